"""The 3 s levels of mains signalling, packed, since a week has 200,000 for each phase."""

from array import array
from dataclasses import dataclass, field

from ..inputs.entries import PHASES, Mean
from .timeline import Run

SLOT_S = 600


@dataclass(slots=True)
class SignalLevels:
    start_s: float
    levels: list["array[float]"] = field(default_factory=lambda: [array("d") for _ in PHASES])
    flagged: int = 0  # how many more were left out, for an event or clipping


class Signalling:
    def __init__(self) -> None:
        self._slots: dict[tuple[float, Run, float], SignalLevels] = {}

    def add(self, run: Run, offset_s: float, mean: Mean) -> None:
        """A level over 10 min hides the bursts, so it tells only of the frequency."""
        if not mean.signalling:
            return
        key = mean.signalling.hz, run, mean.t_s // SLOT_S
        if not (slot := self._slots.get(key)):
            slot = self._slots[key] = SignalLevels(key[2] * SLOT_S + offset_s)
        if mean.length_s != 3:
            return
        if "event" in mean.flags or "clipped" in mean.flags:
            slot.flagged += 1
            return
        for levels, percent in zip(slot.levels, mean.signalling.percents, strict=True):
            if percent == percent:
                levels.append(percent)

    def by_frequency(self) -> dict[float, list[SignalLevels]]:
        """Each in order of time."""
        found: dict[float, list[SignalLevels]] = {}
        for (hz, *_), slot in sorted(self._slots.items(), key=lambda item: item[1].start_s):
            found.setdefault(hz, []).append(slot)
        return found
