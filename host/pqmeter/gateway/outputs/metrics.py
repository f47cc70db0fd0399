"""The gateway's metrics, for Prometheus. A value that is not known has no sample."""

from collections.abc import Iterator, Sequence

from prometheus_client import Metric, generate_latest
from prometheus_client.registry import Collector

from ...records import RELEASED_ALIASED_FROM
from ..health import Health
from ..history.journal import Journal
from ..live_meter import LiveMeter
from ..quantities import QUANTITIES, is_number, known_harmonics

CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8"

_HELP = {
    "up": "Whether the meter is giving readings.",
    "locked": "Whether the meter has settled on a signal.",
    "demo": "Whether the values are of the built-in signal, and of no real supply.",
    "frequency_hertz": "Frequency.",
    "frequency_bound_hertz": "The true frequency is within this of the reading, 99 times in 100.",
    "rocof_hertz_per_second": "The frequency's rate of change.",
    "sequence_volts": "RMS of a sequence of the fundamental.",
    "sequence_bound_volts": "Each true sequence is within this of the reading, 99 times in 100.",
    "unbalance_percent": "A sequence as a share of the positive one.",
    "rms_volts": "True RMS of an input over 10/12 cycles.",
    "line_volts": "True RMS between two phases over 10/12 cycles.",
    "thd_percent": "Total harmonic distortion of an input.",
    "harmonic_percent": "A harmonic of an input over 3 s, as a share of the fundamental.",
    "aliased_from_order": "An alias may have raised every harmonic from this order up.",
    "signalling_percent": "Mains signalling over 3 s, as a share of the fundamental.",
    "flicker_pst": "Short-term flicker severity, over the last whole 10 minutes.",
    "flicker_plt": "Long-term flicker severity, over 2 hours.",
    "alarm_active": "Whether the meter has raised this alarm.",
    "events_total": "Voltage events since the gateway started.",
    "readings_total": "Readings since the gateway started.",
    "part_up": "Whether this part of the gateway is working.",
    "backlog_records": "Records that this output has yet to deliver.",
    "dropped_total": "What a part of the gateway has had to drop.",
}

Sample = tuple[str, dict[str, str], float]


class Metrics(Collector):
    def __init__(self, meters: Sequence[LiveMeter], journal: Journal, health: Health) -> None:
        self._meters, self._journal, self._health = meters, journal, health

    def text(self) -> bytes:
        return generate_latest(self)

    def collect(self) -> Iterator[Metric]:
        families = {name: _family(name, text) for name, text in _HELP.items()}
        for name, labels, value in self._of_the_gateway():
            families[name].add_sample(f"pqmeter_{name}", labels, value)
        for meter in self._meters:
            for name, labels, value in _of_a_meter(meter):
                families[name].add_sample(f"pqmeter_{name}", {"meter": meter.name} | labels, value)
        return iter(families.values())

    def _of_the_gateway(self) -> Iterator[Sample]:
        meters = {meter.part for meter in self._meters}
        for part, fault in self._health.faults().items():
            if part not in meters:
                yield "part_up", {"part": part}, not fault
        for part, count in self._journal.backlogs().items():
            yield "backlog_records", {"part": part}, count
        for (part, what), count in self._health.dropped().items():
            yield "dropped_total", {"part": part, "what": what}, count


def _family(name: str, text: str) -> Metric:
    stem = name.removesuffix("_total")
    return Metric(f"pqmeter_{stem}", text, "gauge" if stem == name else "counter")


def _of_a_meter(meter: LiveMeter) -> Iterator[Sample]:
    reading = meter.reading
    yield "up", {}, reading is not None
    yield "readings_total", {}, meter.readings
    for kind, count in meter.events.items():
        yield "events_total", {"kind": kind}, count
    if reading:
        yield "locked", {}, reading["status"] == "locked"
        yield "demo", {}, "demo" in reading["flags"]
        for kind, active in meter.alarms.items():
            if active is not None:
                yield "alarm_active", {"kind": kind}, active
        values = meter.values()
        yield from ((q.metric, q.labels, values[q.key]) for q in QUANTITIES if q.key in values)
    if harmonics := meter.current("harmonics"):
        for phase, order, percent in known_harmonics(harmonics):
            yield "harmonic_percent", {"phase": phase, "order": str(order)}, percent
        if is_number(order := harmonics.get("aliased_from", RELEASED_ALIASED_FROM)):
            yield "aliased_from_order", {}, order
