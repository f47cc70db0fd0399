"""Serial injection: samples go through the meter's interrupt, and every bit is compared."""

import re
from collections.abc import Callable, Iterator

from pqmeter_firmware.layout import SAMPLE_RATE_HZ
from pqmeter_firmware.links import frames
from pqmeter_firmware.settings.values import Settings

from ...devices.console import Console
from ...devices.direct import Direct
from ...devices.exchange import Transport
from ...devices.injection import Injector, Stream
from ...scaling import quantise
from ..cases.trial import Stimulus, Trial, parsed
from ..options import WITHOUT_PINS, Setup
from ..route import MeterFault, Route
from . import lockstep

RESUMES_WITHIN_S = 3  # a board may be set to one reading a second

_A_LIVE_READING = re.compile(rb"acquiring|locked|no_signal")  # in any format


class SerialRoute(Route):
    def __init__(self, transport: Transport, setup: Setup) -> None:
        self._transport, self._setup = transport, setup
        self._injector = Injector(transport)
        self._injector.exchange.identify()
        self.facts = {"Route": "serial injection", "Firmware": frames.RELEASE}

    def trial(self, stimulus: Stimulus) -> Trial:
        """A link is too slow for a reading at every sample. Where a case wants those, they are
        the reference's, once the meter has shown the same state and the same lines."""
        rate = stimulus.report_rate or self._setup.report_rate
        settings = stimulus.settings(rate).replace(engine=self._setup.engine)
        codes = [quantise(sample, settings) for sample in stimulus.samples()]
        lines = list(self.compare(lambda: codes, settings))
        if stimulus.report_rate is None and rate != SAMPLE_RATE_HZ:
            lines = list(Direct(settings.replace(report_rate=SAMPLE_RATE_HZ), "json").feed(codes))
        return Trial(stimulus, parsed(lines))

    def compare(self, samples: Callable[[], Stream], settings: Settings) -> Iterator[bytes]:
        """The meter's lines, as JSON. Raises MeterFault where it parts from the reference."""
        try:
            yield from lockstep.run(self._injector, samples, settings)
        finally:
            if repeats := self._injector.exchange.repeats:
                self.facts["Link"] = f"{repeats} frames were damaged or lost, and sent again"

    def resume_s(self) -> float | None:
        """Ends an injection, and times the first reading from the meter's pins, if it has any."""
        if self._setup.device in WITHOUT_PINS:
            return None
        self._injector.begin(Settings(10**9), "json")
        self._injector.close()
        start_s, heard = self._transport.now_s(), b""
        while (waited_s := self._transport.now_s() - start_s) < RESUMES_WITHIN_S:
            heard += self._transport.read()
            if _A_LIVE_READING.search(heard):
                return waited_s
        if Console(self._transport).values("info").get("board") in WITHOUT_PINS:
            return None
        raise MeterFault("no reading came from its own pins after the injection ended")

    def close(self) -> None:
        self._injector.close()
