"""A section is a stretch of samples with no gap and no change of rate."""

from dataclasses import dataclass, replace
from typing import Self

from ...errors import RecordingError
from .. import limits
from ..column import Column


@dataclass(frozen=True, slots=True)
class Section:
    first: int
    stop: int
    start_s: float  # from the recording's first sample
    rate_hz: float  # 0 for stray samples that give none
    stamps: Column | None = None  # of the whole recording; only where the rate wanders
    tick_s: float = 1

    @property
    def end_s(self) -> float:
        return self.time_s(self.stop - 1)

    @property
    def is_waveform(self) -> bool:
        return self.rate_hz >= limits.LOWEST_RATE_HZ * (1 - 1e-3)

    def time_s(self, index: int) -> float:
        if self.stamps is None:
            return self.start_s + (index - self.first) / self.rate_hz
        return self.start_s + (self.stamps[index] - self.stamps[self.first]) * self.tick_s

    def part(self, first: int, stop: int) -> Self:
        return replace(self, first=first, stop=stop, start_s=self.time_s(first))

    def runs_into(self, after: "Section") -> bool:
        """Only the rate changes between the two."""
        step_s = after.start_s - self.end_s
        return self.stop == after.first and step_s * min(self.rate_hz, after.rate_hz) < 1.4


def check_count(sections: int) -> None:
    if sections > limits.SECTIONS:
        raise RecordingError(f"it has over {limits.SECTIONS} gaps and changes of rate")
