"""A recording's entries: what the meter makes of it, and then the samples around each event.

Those are at 2 kHz, as a board's are.
"""

import json
from array import array
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import replace

from pqmeter_firmware.layout import SAMPLE_RATE_HZ
from pqmeter_firmware.settings.values import Settings

from ... import analysis
from ...devices import compiled
from .entries import Entry, Event, Waveform, entry_from

MARGIN_S = 0.1  # of a waveform, before its event and after
LONGEST_WAVEFORM_S = 10

Samples = Iterable[tuple[float, float, float] | int]  # an int stands for missing ones


class RecordingReader:
    def __init__(self, waveform: analysis.Waveform, settings: Settings) -> None:
        self._waveform, self._settings = waveform, settings
        self.reached_s = 0.0

    def __iter__(self) -> Iterator[Entry]:
        events = []
        for line in compiled.run(self._waveform.codes(), self._settings, "json"):
            members = json.loads(line)
            self.reached_s = max(self.reached_s, members["t_s"])
            if entry := entry_from(members):
                yield entry
                if isinstance(entry, Event):
                    events.append(entry)
        phases = len(self._waveform.recording.names)
        drawn = replace(
            self._waveform, settings=self._settings.replace(sample_rate_hz=SAMPLE_RATE_HZ)
        )
        yield from _excerpts(drawn.volts(), sorted(map(_window, events)), phases)


def _window(event: Event) -> tuple[int, int]:
    """Its first sample, and the one after its last."""
    first_s = max(0, event.t_s - MARGIN_S)
    duration_s = LONGEST_WAVEFORM_S if event.duration_s is None else event.duration_s
    stop_s = min(event.t_s + duration_s + MARGIN_S, first_s + LONGEST_WAVEFORM_S)
    return round(first_s * SAMPLE_RATE_HZ), round(stop_s * SAMPLE_RATE_HZ)


def _excerpts(samples: Samples, windows: list[tuple[int, int]], phases: int) -> Iterator[Waveform]:
    """A gap parts a window in two."""
    waiting, number = deque(windows), 0
    filling: list[tuple[int, list[tuple[float, float, float]]]] = []  # each with where it stops

    def taken(rows: list[tuple[float, float, float]]) -> Iterator[Waveform]:
        if rows:
            volts = [array("d", phase) for phase in zip(*rows, strict=True)][:phases]
            yield Waveform((number - len(rows)) / SAMPLE_RATE_HZ, (), SAMPLE_RATE_HZ, volts)
            rows.clear()

    for sample in samples if windows else ():
        while waiting and waiting[0][0] <= number:
            filling.append((waiting.popleft()[1], []))
        if filling:
            for stop, rows in filling:
                if isinstance(sample, int) or number >= stop:
                    yield from taken(rows)
                else:
                    rows.append(sample)
            filling = [window for window in filling if number < window[0]]
        elif not waiting:
            return
        number += sample if isinstance(sample, int) else 1
    for _, rows in filling:
        yield from taken(rows)
