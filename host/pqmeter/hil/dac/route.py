"""Plays each signal through the rig, and judges the meter's live readings against the truth."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Protocol

from pqmeter_firmware.layout import SAMPLE_RATE_HZ

from ...errors import DeviceError, PqmeterError
from ...records import Reading
from ...scaling import Codes
from ..cases.trial import Stimulus, Trial
from ..options import HIGHEST_LIVE_RATE, Setup
from ..route import MeterFault, Route, UnseenError
from . import alignment, budget, circuit, waveform

_TAIL_S = 0.07  # of signal beyond what is judged: the window of `fast`, and the doubt of the start
_OF_FULL_SCALE = 0.92  # leaves room for the two boards' supplies to differ
LIVE_FLICKER_S = 602  # a live meter gives its Pst ten minutes after it starts
_RECORD_S = 3.3  # and a spectrum every 3 s, of whole windows
_MOST_TRUTHS = 250_000  # instants that are kept of a signal


class Loop(Protocol):
    """A rig wired to a meter."""

    description: str
    full_scale_v: float  # the meter's
    sample_rate_hz: int  # the meter's too
    span_v: Sequence[float] | None  # the rig's, if it was measured

    def play(
        self, codes: Sequence[Codes], stimulus: Stimulus, report_rate: int, seconds: float
    ) -> alignment.Response:
        """Listens to the meter for so many seconds from the rig's start."""


class DacRoute(Route):
    def __init__(self, loop: Loop, setup: Setup) -> None:
        self._loop, self._setup = loop, setup
        rail_v = min(setup.bias_v, circuit.SUPPLY_V - setup.bias_v) - circuit.RAIL_MARGIN_V
        self._peak_v = min(rail_v, _OF_FULL_SCALE * loop.full_scale_v / setup.ratio)
        if loop.full_scale_v / setup.ratio > 4 * rail_v:
            raise PqmeterError(
                f"the meter's full scale is {loop.full_scale_v:g} V, far beyond the rig's "
                f"{rail_v:g} V; give the ratio of the front end that it is set for, with --ratio"
            )
        self._gain = budget.MEASURED_GAIN if loop.span_v else budget.UNMEASURED_GAIN
        self.facts = {
            "Route": f"DAC: {loop.description}",
            "Rig's budget": budget.Budget(self._gain, 1 / self._rate(None)).describe(),
        }
        if not loop.span_v:
            self.facts["Warning"] = (
                "the rig is not measured, so a gain error of 4 % can pass; "
                "run `pqmeter rig measure`"
            )

    def trial(self, stimulus: Stimulus) -> Trial:
        self._check(stimulus)
        truths_hz = min(SAMPLE_RATE_HZ, round(_MOST_TRUTHS / stimulus.seconds))
        if stimulus.sample_rate_hz != truths_hz:
            stimulus = replace(stimulus, sample_rate_hz=truths_hz)
        rate, volts_per_unit = self._rate(stimulus.report_rate), self._volts_per_unit(stimulus)
        more = dict(stimulus.more)
        if "nominal_nv" in more:
            more["nominal_nv"] = round(int(more["nominal_nv"]) * volts_per_unit * self._setup.ratio)
        codes = waveform.codes(
            stimulus.with_tones(circuit.gain),
            stimulus.seconds + _TAIL_S,
            stimulus.seed,
            volts_per_unit,
            waveform.code_of(self._setup.bias_v),
            self._loop.span_v or [circuit.NOMINAL_SPAN_V] * 3,
        )
        seconds = stimulus.seconds + alignment.LATENCY_S
        response = self._loop.play(codes, replace(stimulus, more=more), rate, seconds)
        readings = response.readings
        if lost := [r.t_s for r in readings[1:] if "samples_lost" in r.flags]:
            raise MeterFault(f"it lost samples, in {len(lost)} readings, from t_s = {lost[0]:g}")
        if any(not 0 < later.t_s - r.t_s < 1.5 / rate for r, later in pairwise(readings)):
            raise DeviceError("the meter's readings have a gap; try a lower --report-rate")
        scaled = [_scaled(r, 1 / volts_per_unit / self._setup.ratio) for r in readings]
        aligned = alignment.aligned(replace(response, readings=scaled), stimulus)
        ahead_s = readings[0].t_s - aligned[0].t_s
        others = [replace(record, t_s=record.t_s - ahead_s) for record in response.others]
        return Trial(stimulus, [*aligned, *others])

    def discounted(self, trial: Trial) -> Trial:
        interval_s = 1 / self._rate(trial.stimulus.report_rate)
        allowed = budget.Budget(self._gain, interval_s, self._loop.sample_rate_hz)
        return allowed.discounted(trial, self._volts_per_unit(trial.stimulus))

    def _check(self, stimulus: Stimulus) -> None:
        needs = stimulus.needs
        if needs.wideband and self._loop.sample_rate_hz == SAMPLE_RATE_HZ:
            raise UnseenError("it needs 8 kHz, and this meter samples at 2 kHz")
        if needs.highest_hz > circuit.HIGHEST_HZ:
            raise UnseenError(
                f"the rig plays nothing above {circuit.HIGHEST_HZ} Hz; use --via serial"
            )
        # A record may begin in the silence before the signal, but not before a change.
        if needs.still and all(end - at < _RECORD_S * (2 if at else 1) for at, end in needs.still):
            raise UnseenError(f"a live spectrum needs {_RECORD_S} s with no change at the start")
        if needs.flicker and stimulus.seconds < LIVE_FLICKER_S:
            raise UnseenError(f"a live Pst needs {LIVE_FLICKER_S} s of signal")

    def _rate(self, wanted: int | None) -> int:
        return min(wanted or self._setup.report_rate, HIGHEST_LIVE_RATE)

    def _volts_per_unit(self, stimulus: Stimulus) -> float:
        """Less, if high harmonics need so much raising that the DAC would clip."""
        peak = max(waveform.emphasised(instant.grid).peak() for instant in stimulus.instants[::20])
        peak += sum(2**0.5 * abs(v) * (1 / circuit.gain(hz) - 1) for hz, v in stimulus.tones)
        return self._peak_v / max(stimulus.full_scale_v, peak)


def _scaled(reading: Reading, factor: float) -> Reading:
    """Every voltage, whatever fields a reading has."""

    def times(value: float | tuple[float, ...] | None) -> object:
        return tuple(map(times, value)) if isinstance(value, tuple) else value and value * factor

    volts = {name: times(value) for name, value in vars(reading).items() if name.startswith("v_")}
    return replace(reading, **volts)  # type: ignore[arg-type]
