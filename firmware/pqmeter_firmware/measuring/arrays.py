"""A meter's large arrays. A small heap fragments, so a board makes them once and keeps them."""

from array import array

from .. import heap
from ..layout import (
    CLASSES,
    MEMORY_WORDS,
    RING_HEADER,
    RING_SLOTS,
    SAMPLE_WORDS,
    SNAPSHOT_WORDS,
    TAP_HEADER,
)
from .units import clear, words
from .waveform import LENGTH

FEW_SNAPSHOTS, MANY_SNAPSHOTS = 32, 64
_SHORT_TAP = 512  # samples
assert TAP_HEADER + 3 * _SHORT_TAP >= RING_HEADER + MANY_SNAPSHOTS * SNAPSHOT_WORDS


class Arrays:
    def __init__(self, long_captures: "tuple[int, ...]" = ()) -> None:
        """`long_captures` are the sizes of tap, in samples, that the first capture may try for."""
        self.memory = words(MEMORY_WORDS)
        # Only an injection needs the long ring, and it allows no capture. So this is a tap too.
        self.long_ring = self._tap = words(TAP_HEADER + 3 * _SHORT_TAP)
        self.levels = words(3 * LENGTH, "h")
        self.pinst_counts = bytearray(3 * 2 * CLASSES)
        self.samples = words(RING_HEADER + RING_SLOTS * SAMPLE_WORDS)
        self.short_ring = words(RING_HEADER + FEW_SNAPSHOTS * SNAPSHOT_WORDS)
        self._long_captures = long_captures

    def clear(self) -> None:
        for each in (self.memory, self.long_ring, self.samples, self.short_ring):
            clear(each)
        clear(self.pinst_counts, "b")

    def tap(self) -> "array[int]":
        sizes, self._long_captures = self._long_captures, ()
        for samples in sizes:
            try:
                with heap.unlocked:
                    self._tap = words(TAP_HEADER + 3 * samples)
                break
            except MemoryError:
                pass
        return self._tap
