"""A rig and a meter, each on its own link, with the meter measuring live as it always does."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from ... import records
from ...devices.console import Console
from ...devices.exchange import Exchange, Transport
from ...errors import DeviceError
from ...records import Reading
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
        self._in_demo = self._console.values("info").get("source") == "demo"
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
        return Response(readings, delay_s)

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
        self._set(
            {
                "format": "json",
                "rate": str(report_rate),
                "connection": "four-wire",
                "nominal_hz": str(stimulus.nominal_hz),
                "profile": stimulus.profile,
            }
        )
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
        while not (readings := list(_readings(self._console.lines()))):
            if self._meter.now_s() > deadline:
                self._console.answering = False
                raise DeviceError("the meter stopped printing; was it unplugged, or reset?")
        return readings


def _readings(lines: list[bytes]) -> Iterator[Reading]:
    for line in lines:
        with suppress(ValueError):  # a damaged line shows as a gap
            yield from records.readings([line])
