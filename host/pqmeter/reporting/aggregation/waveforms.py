"""The events' waveforms. They wait in a temporary file, since a log may hold thousands."""

import math
import os
import weakref
from array import array
from bisect import bisect_right, insort
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, takewhile
from tempfile import TemporaryFile
from typing import IO, NamedTuple

from ..inputs.entries import Waveform
from ..inputs.recording import LONGEST_WAVEFORM_S, MARGIN_S
from .timeline import Run

LATE_S = 0.015  # a board places a waveform by half cycles, so it may begin just after its event


class _Stored(NamedTuple):
    t_s: float
    rate_hz: float
    length: int  # in samples
    phases: int
    position: int

    @property
    def end_s(self) -> float:
        return self.t_s + self.length / self.rate_hz


@dataclass(frozen=True, slots=True)
class EventWaveform:
    lead_s: float  # from the first sample to the event's start
    rate_hz: float
    length: int
    _stored: _Stored
    _store: "WaveformStore"

    def volts(self) -> list["array[float]"]:
        """By phase."""
        return self._store.read(self._stored)


class WaveformStore:
    def __init__(self) -> None:
        self._by_run: dict[Run, list[_Stored]] = {}

    def add(self, run: Run, waveform: Waveform) -> None:
        volts, position = waveform.volts, self._file.seek(0, os.SEEK_END)
        for phase in volts:
            array("d", phase).tofile(self._file)
        stored = _Stored(waveform.t_s, waveform.rate_hz, len(volts[0]), len(volts), position)
        insort(self._by_run.setdefault(run, []), stored)

    def find(self, run: Run, t_s: float, duration_s: float) -> EventWaveform | None:
        """Of those that hold the event's start, the one that shows the most of it."""
        stored = self._by_run.get(run, [])
        stop = bisect_right(stored, t_s + LATE_S, key=lambda each: each.t_s)
        earlier = (stored[n] for n in reversed(range(stop)))
        near = takewhile(lambda each: each.t_s > t_s - LONGEST_WAVEFORM_S, earlier)
        best = max(
            (each for each in near if each.end_s > t_s),
            key=lambda each: round(
                min(each.end_s - t_s, duration_s + MARGIN_S) + min(t_s - each.t_s, MARGIN_S), 2
            ),
            default=None,
        )
        return best and EventWaveform(t_s - best.t_s, best.rate_hz, best.length, best, self)

    def read(self, stored: _Stored) -> list["array[float]"]:
        self._file.seek(stored.position)
        phases = [array("d") for _ in range(stored.phases)]
        for phase in phases:
            phase.fromfile(self._file, stored.length)
        return phases

    @cached_property
    def _file(self) -> IO[bytes]:
        file = TemporaryFile()  # noqa: SIM115
        weakref.finalize(self, file.close)
        return file


def cycle_rms(volts: Sequence[float], cycle: float) -> list[float]:
    """Over one cycle of that many samples, each half cycle. The first is of the first cycle."""
    sums = list(accumulate((value * value for value in volts), initial=0.0))

    def sum_to(place: float) -> float:
        whole = min(int(place), len(volts) - 1)
        return sums[whole] + (place - whole) * volts[whole] ** 2

    starts = (half * cycle / 2 for half in range(int(2 * len(volts) / cycle) - 1))
    return [math.sqrt(max(0, sum_to(start + cycle) - sum_to(start)) / cycle) for start in starts]
