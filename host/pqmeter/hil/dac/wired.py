"""A rig and a meter, each on its own link, with the meter measuring live as it always does."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from pqmeter_firmware.settings.values import FIELDS

from ... import records
from ...devices.console import Console
from ...devices.exchange import Exchange, Transport
from ...errors import DeviceError
from ...records import Reading, Record
from ...scaling import Codes
from ..cases.trial import Stimulus
from ..route import MeterFault
from .alignment import Response
from .rig import Rig

PATIENCE_S = 2  # for a reading, and for the meter to notice silence
_TOP_UP_S = 0.25


class WiredLoop:
    def __init__(
        self, meter: Transport, rig: Rig, span_v: Sequence[float] | None, description: str
    ) -> None:
        Exchange(meter).identify()
        self._meter, self._console, self._rig = meter, Console(meter), rig
        self._as_found = self._console.values("get")
        self._changed: dict[str, str] = {}
        self._others: list[Record] = []
        self._in_demo = self._console.values("info").get("source") == "demo"
        self.sample_rate_hz = self._console.sample_rate_hz()
        self.description, self.span_v = description, span_v
        self.full_scale_v = float(self._as_found["full_scale_v"])

    def play(
        self, codes: Sequence[Codes], stimulus: Stimulus, report_rate: int, seconds: float
    ) -> Response:
        silence = codes[-1][0]
        self._rig.hold(silence)
        self._rig.load(codes, silence)
        self._configure(stimulus, report_rate)
        readings = [self._quiet_reading()]
        self._others = []
        told_s = self._meter.now_s()
        self._rig.play()
        delay_s = self._meter.now_s() - told_s
        topped_up_s = told_s
        while readings[-1].t_s < readings[0].t_s + delay_s + seconds:
            readings += self._next_readings()
            if readings[-1].t_s < readings[0].t_s:
                raise MeterFault("it restarted in the middle of a signal")
            if self._meter.now_s() > topped_up_s + _TOP_UP_S:
                topped_up_s = self._meter.now_s()
                self._rig.top_up()
        self._rig.top_up()
        return Response(readings, delay_s, self._others)

    def close(self) -> None:
        """Puts the meter's settings back. None was saved, so a reset does that too."""
        if self._console.answering:
            with suppress(DeviceError):
                self._set({name: self._as_found[name] for name in self._changed})
                if self._in_demo:
                    self._console.ask("demo on")

    def _configure(self, stimulus: Stimulus, report_rate: int) -> None:
        if self._in_demo and not self._changed:
            self._console.ask("demo off")
        named = {
            f.name: f.show(stimulus.more[f.attribute])
            for f in FIELDS
            if f.attribute in stimulus.more
        }
        # The rig stands in the place of the anti-alias filter, but a converter keeps its own.
        is_own = self._as_found["filter"] == "ads131m03"
        self._set(
            {name: self._as_found[name] for name in self._changed}
            | ({} if is_own else {"filter": "none"})
            | named
            | {
                "format": "json",
                "rate": str(report_rate),
                "connection": "four-wire",
                "nominal_hz": str(stimulus.nominal_hz),
                "profile": stimulus.profile,
            }
        )
        if stimulus.needs.flicker:
            self._console.ask("demo off")  # which starts the meter's ten minutes again
        self._console.ask("resume")  # its answer also marks the end of what was printed before
        self._console.lines()

    def _set(self, values: dict[str, str]) -> None:
        for name, value in values.items():
            if (self._as_found | self._changed)[name] != value:
                self._console.ask(f"set {name} {value}")
            self._changed[name] = value

    def _quiet_reading(self) -> Reading:
        deadline = self._meter.now_s() + PATIENCE_S
        while (latest := self._next_readings()[-1]).status != "no_signal":
            if self._meter.now_s() > deadline:
                raise MeterFault("it finds a signal while the rig is silent; check the wires")
        return latest

    def _next_readings(self) -> list[Reading]:
        deadline = self._meter.now_s() + PATIENCE_S
        while not (readings := list(self._readings())):
            if self._meter.now_s() > deadline:
                self._console.answering = False
                raise DeviceError("the meter stopped printing; was it unplugged, or reset?")
        return readings

    def _readings(self) -> Iterator[Reading]:
        for line in self._console.lines():
            with suppress(ValueError):  # a damaged line shows as a gap
                if isinstance(record := records.parse(line), Reading):
                    yield record
                elif record:
                    self._others.append(record)
