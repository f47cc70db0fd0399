"""A loop with no chips in it: models of the rig and of a Pico's ADC, before any device's meter."""

import math
from collections.abc import Sequence
from dataclasses import replace

from pqmeter_firmware.layout import SAMPLE_BITS, SAMPLE_RATE_HZ
from pqmeter_rig.protocol import RATE_HZ

from ....devices import Run
from ....records import Reading
from ....scaling import Codes
from ...cases.trial import Stimulus, parsed
from .. import circuit
from ..alignment import Response
from . import analog

_QUIET_S = 0.12  # for the meter to notice silence
_LATENCY_S = 0.0343  # at no particular tick of the meter


class ModelledLoop:
    description = "models of the rig, the filter and a 12-bit ADC"
    full_scale_v = circuit.SUPPLY_V / 2

    def __init__(
        self,
        run: Run,
        meter_fast_ppm: float = analog.METER_FAST_PPM,
        sample_rate_hz: int = SAMPLE_RATE_HZ,
    ) -> None:
        self.span_v: Sequence[float] | None = [channel.span_v() for channel in analog.CHANNELS]
        self._run, self.sample_rate_hz = run, sample_rate_hz
        self._period_s = 1 / sample_rate_hz / (1 + meter_fast_ppm / 1e6)

    def play(
        self, codes: Sequence[Codes], stimulus: Stimulus, report_rate: int, seconds: float
    ) -> Response:
        quiet = math.ceil(_QUIET_S * report_rate)  # which reading the host waits for
        pins, silence_s = analog.Analog(), quiet / report_rate + _LATENCY_S
        pins.latch(0, codes[-1])
        for n, sample in enumerate(codes):
            pins.latch(silence_s + n / RATE_HZ, sample)
        count = round((silence_s + seconds) * self.sample_rate_hz)
        samples = (_converted(pins.volts(n * self._period_s)) for n in range(count))
        own = replace(stimulus, full_scale_v=self.full_scale_v, sample_rate_hz=self.sample_rate_hz)
        every = parsed(self._run(samples, own.settings(report_rate), "json"))
        readings = [record for record in every if isinstance(record, Reading)]
        return Response(readings[quiet:], 0, [r for r in every if not isinstance(r, Reading)])


def _converted(volts: Sequence[float]) -> Codes:
    codes = (round(v / circuit.SUPPLY_V * circuit.CODES) for v in volts)
    a, b, c = (
        min(max(0, x), circuit.CODES - 1) - circuit.MIDDLE << SAMPLE_BITS - 11 for x in codes
    )
    return a, b, c
