"""Every method on one recording."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import groupby
from typing import Any

import numpy as np

from pqmeter_firmware.layout import SAMPLE_RATE_HZ

from .methods import METHODS, Method, Setup
from .methods.ekf3 import waveforms
from .trace import Curve, Series, Trace, record, thinned

CLOSING_S = 0.2  # the span of the closing mean and spread
REBUILT_S = 0.06


@dataclass(frozen=True)
class Outcome:
    """What a method made of a recording. Voltages are RMS, in the recording's unit."""

    figures: dict[str, Any]  # as `--format jsonl` prints them
    curves: dict[str, Curve]  # of frequency_hz, v_pos and v_neg
    rebuilt: tuple[Series, Series]  # the last few cycles: their times, and `ekf3.waveforms`


class RecordingComparison:
    """Holds the samples of a recording at 2 kHz. Among them an `int` is a gap of that length."""

    def __init__(
        self,
        volts: Iterable[Sequence[float] | int],
        nominal_hz: int,
        full_scale_v: float,
        given_hz: float | None = None,
    ) -> None:
        self._setup = Setup(SAMPLE_RATE_HZ, nominal_hz)
        self.stretches: dict[int, Series] = {}  # of unbroken samples, by their first's number
        position = 0
        for is_gap, items in groupby(volts, lambda item: isinstance(item, int)):
            values = np.fromiter(items, int if is_gap else np.dtype((float, 3)))
            if not is_gap:
                self.stretches[position] = values
            position += int(values.sum()) if is_gap else len(values)
        self._peak_v = _usual_peak(np.concatenate(list(self.stretches.values())))
        self._settings: dict[str, dict[str, Any]] = {
            "meter": {"full_scale": full_scale_v / self._peak_v},
            "kf2": {"given_hz": lambda t_s: given_hz or nominal_hz},
            "mo-adaline": {"given_hz": given_hz},
        }

    def run(self, name: str) -> Outcome:
        """The method starts afresh after each gap. Its figures are those of the last stretch."""
        method: Method = partial(METHODS[name], **self._settings.get(name, {}))
        rms = self._peak_v / math.sqrt(2)
        length = max(start + len(volts) for start, volts in self.stretches.items())
        curves: dict[str, Curve] = {"frequency_hz": [], "v_pos": [], "v_neg": []}
        for start, volts in self.stretches.items():
            samples = ((sample / self._peak_v).tolist() for sample in volts)
            trace = record(method, samples, len(volts), self._setup)
            t_s = (start + np.arange(len(volts))) / SAMPLE_RATE_HZ
            values = trace.frequency_hz, rms * abs(trace.pos), rms * abs(trace.neg)
            for curve, series in zip(curves.values(), values, strict=True):
                curve += [*thinned(t_s, series, length), (t_s[-1], math.nan)]

        last = slice(-round(REBUILT_S * SAMPLE_RATE_HZ), None)
        rebuilt = self._peak_v * waveforms(trace.pos[last], trace.neg[last], trace.zero[last])
        return Outcome({"method": name, **_figures(trace, rms)}, curves, (t_s[last], rebuilt))


def _figures(trace: Trace, rms: float) -> dict[str, Any]:
    def known(value: float) -> float | None:
        return None if trace.status == "diverged" or math.isnan(value) else float(f"{value:.9g}")

    closing = trace.frequency_hz[-round(CLOSING_S * SAMPLE_RATE_HZ) :]
    harmonics = {f"{order:+d}": known(rms * peaks[-1]) for order, peaks in trace.harmonics.items()}
    return {
        "status": trace.status,
        "frequency_hz": known(trace.frequency_hz[-1]),
        "v_pos": known(rms * abs(trace.pos[-1])),
        "v_neg": known(rms * abs(trace.neg[-1])),
        "frequency_mean_hz": known(closing.mean()),
        "frequency_std_hz": known(closing.std()),
        "harmonics": harmonics or None,
    }


def _usual_peak(volts: Series) -> float:
    """Of the largest phase, over the cycles that have a supply, and whatever a few spikes do."""
    cycle = min(len(volts), SAMPLE_RATE_HZ // 50)
    cycles = volts[: len(volts) // cycle * cycle].reshape(-1, cycle, 3)
    peaks = np.sort(math.sqrt(2) * cycles.std(axis=1).max(axis=1))
    loud = peaks[-7:][0] or peaks[-1]
    usual = float(np.median(peaks[peaks >= loud / 4]))
    return max(usual, 1e-6 * float(np.abs(volts).max())) or 1.0
