"""The main loop's view of the decimating filter (wideband/decimator.py)."""

from array import array

from .. import wideband
from ..layout import HEAD, LONGEST_COAST, RING_CAPACITY, RING_MASK, TAIL
from ..wideband_layout import CENTRE, DECIMATION, REACH, SCANNED

# The outputs that it may owe: those of the samples that it holds, and what stands in for a gap.
_OWED = (REACH + 1) // DECIMATION + LONGEST_COAST


class Decimator:
    def __init__(self, wide: "array[int]", samples: "array[int]", memory: "array[int]") -> None:
        self.wide, self._samples, self._memory = wide, samples, memory
        self.ended = 0  # then it gives out what it holds. The interrupt is never told.
        self.decimate = wideband.decimate

    def advance(self) -> bool:
        """Returns whether there was any work for it, or is for the kernel."""
        wide = self.wide
        if self.waiting() or (self.ended and wide[CENTRE] != wide[SCANNED]):
            self.decimate(wide, self._samples, self._memory, self.ended)
            return True
        return False

    def waiting(self) -> int:
        """Without the few samples that wait for later ones."""
        wide = self.wide
        unseen = self._samples[HEAD] - wide[SCANNED] & RING_MASK
        return unseen + (wide[HEAD] != wide[TAIL])

    def room(self, outputs: int) -> int:
        """In samples, if the kernel has room for so many."""
        free = RING_CAPACITY - (self._samples[HEAD] - self._samples[TAIL] & RING_MASK)
        return max(0, min(free, DECIMATION * (outputs - _OWED)))
