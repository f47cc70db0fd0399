"""The chosen voltages of a file, and their time base."""

from collections.abc import Sequence
from dataclasses import dataclass

from pqmeter_firmware.settings.values import Settings

from .column import Column
from .mains import MainsEstimate
from .source import Channel
from .timebase.sections import Section


@dataclass(frozen=True)
class Recording:
    channels: Sequence[Channel]  # three, or one for a single phase
    phases: Sequence[Column]
    connection: str
    timeline: Sequence[Section]  # as the file's clock has it, with slow sections
    sections: Sequence[Section]  # the waveform in it that has every value
    largest_v: float
    mains: MainsEstimate | None
    notes: Sequence[str]
    nominal_hz: int | None  # as the file declares it
    settings: Settings | None  # of the board that captured it

    @property
    def biases_v(self) -> Sequence[float]:
        """What the meter is spared, by phase. A capture is replayed as the board measured it."""
        found = self.mains.biases_v if self.mains and not self.settings else ()
        return found or [0.0] * len(self.phases)

    @property
    def names(self) -> list[str]:
        return [channel.name for channel in self.channels]

    @property
    def unit(self) -> str:
        return next((channel.unit for channel in self.channels if channel.unit), "")

    @property
    def duration_s(self) -> float:
        return self.timeline[-1].end_s
