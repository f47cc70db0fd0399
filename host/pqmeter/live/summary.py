"""What a run of records comes to, for people: the range of each quantity, and the events."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator

from ..records import Alarm, ByPhase, Event, Flicker, Reading, Record
from ..terminal import folded
from .text import decimals_for, describe, number

_DOUBTS = ("clipped", "samples_lost", "reversed")


class _Range:
    def __init__(self) -> None:
        self.least, self.most, self.total, self.count = math.inf, -math.inf, 0.0, 0

    def add(self, value: float) -> None:
        self.least, self.most = min(self.least, value), max(self.most, value)
        self.total, self.count = self.total + value, self.count + 1


class Summary:
    """`inputs` name the three voltages: A, B and C, or AB, BC and CA."""

    def __init__(self, unit: str, inputs: tuple[str, str, str]) -> None:
        self._unit, self._inputs = unit, inputs
        self._ranges: defaultdict[tuple[str, str], _Range] = defaultdict(_Range)
        self._readings: Counter[str] = Counter()  # by status, and by flag
        self._events: Counter[str] = Counter()
        self._alarms: set[str] = set()
        self._worst: dict[str, Event] = {}
        self._count, self._end_s = 0, 0.0

    def add(self, record: Record | None) -> None:
        match record:
            case Reading():
                self._add_reading(record)
            case Event():
                self._events[record.kind] += 1
                worst = self._worst.get(record.kind, record)
                self._worst[record.kind] = max(worst, record, key=_size)
            case Alarm(active=True):
                self._alarms.add(record.kind)
            case Flicker():
                self._add_phases("Pst", "", record.pst)

    def lines(self) -> Iterator[str]:
        counts = [f"{self._readings['locked']} of {self._count} readings are in lock"]
        counts += (f"{self._readings[f]} flagged {f}" for f in _DOUBTS if self._readings[f])
        yield folded(f"{self._end_s:g} s; {', '.join(counts)}", "Summary of ")
        if self._ranges:
            yield f"{'':<12}{'least':>12}{'mean':>12}{'most':>12}"
        volts = [span.most for (_, unit), span in self._ranges.items() if unit == "V"]
        decimals = {"Hz": 4, "V": decimals_for(max(volts, default=0))}
        for (name, unit), span in self._ranges.items():
            values = span.least, span.total / span.count, span.most
            cells = "".join(f"{number(value, decimals.get(unit, 2)):>12}" for value in values)
            yield f"  {name:<10}{cells} {self._unit if unit == 'V' else unit}".rstrip()
        yield folded(_counted(self._events), "Events: ")
        for kind, event in self._worst.items():
            words = f"at {event.t_s:.4f} s, {describe(event, self._unit)}"
            yield folded(words, "  worst " if self._events[kind] > 1 else "  ")
        yield folded(", ".join(sorted(self._alarms)) or "none", "Alarms: ")

    def _add_reading(self, reading: Reading) -> None:
        """The RMS of a supply that has failed counts too."""
        self._count, self._end_s = self._count + 1, reading.t_s
        self._readings.update([reading.status, *reading.flags])
        if reading.status == "locked":
            self._add("frequency", "Hz", reading.frequency_hz)
            self._add("V+", "V", reading.v_pos)
            self._add("u2", "%", reading.u2_pct)
            self._add("u0", "%", reading.u0_pct)
        self._add_phases("rms", "V", reading.v_rms)
        self._add_phases("THD", "%", reading.thd_pct)

    def _add_phases(self, name: str, unit: str, values: ByPhase | None) -> None:
        for phase, value in zip(self._inputs, values or (), strict=False):
            self._add(f"{name} {phase}", unit, value)

    def _add(self, name: str, unit: str, value: float | None) -> None:
        if value is not None:
            self._ranges[name, unit].add(value)


def _size(event: Event) -> float:
    return abs(event.change_max_pct or event.extreme_v - event.nominal_v)


def _counted(counts: Counter[str]) -> str:
    return ", ".join(f"{n} {kind}{'s' * (n > 1)}" for kind, n in counts.items()) or "none"
