"""Runs a method, and keeps what it said at every sample."""

import cmath
import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .methods import Method, Setup
from .methods.interface import Samples

Series = NDArray[np.floating[Any]]
Phasors = NDArray[np.complexfloating[Any, Any]]
Curve = list[tuple[float, float]]  # times and values; NaN breaks the line

PLAUSIBLE = (0.5, 1.5)  # a final frequency, over the nominal one
RUNAWAY = 1e6  # per unit
BUCKETS = 600  # of a curve that is thinned for drawing


@dataclass
class Trace:
    """The fields of `Estimate` against time. What a method did not give is NaN."""

    frequency_hz: Series
    pos: Phasors
    neg: Phasors
    zero: Series
    harmonics: dict[int, Series] = field(default_factory=dict)
    status: str = "ok"  # at the end: also diverged, no_estimate, and the meter's own two


def record(method: Method, samples: Samples, count: int, setup: Setup) -> Trace:
    """A method that diverges leaves its trace up to that sample."""

    def blank() -> Series:
        return np.full(count, np.nan)

    trace = Trace(blank(), blank() + 0j, blank() + 0j, blank())
    columns = trace.frequency_hz, trace.pos, trace.neg, trace.zero
    try:
        with np.errstate(all="raise", under="ignore"):
            for k, estimate in enumerate(method(samples, setup)):
                _check(estimate[:3])
                for column, value in zip(columns, estimate[:4], strict=True):
                    if value is not None:
                        column[k] = value
                for order, peak in estimate.harmonics:
                    if order not in trace.harmonics:
                        trace.harmonics[order] = blank()
                    trace.harmonics[order][k] = peak
                trace.status = estimate.status
    except (ArithmeticError, np.linalg.LinAlgError):
        trace.status = "diverged"

    if trace.status == "ok":
        ratio = trace.frequency_hz[-1] / setup.nominal_hz
        if ratio < PLAUSIBLE[0] or ratio > PLAUSIBLE[1]:
            trace.status = "diverged"
        elif np.isnan(ratio) and np.isnan(trace.pos[-1]):
            trace.status = "no_estimate"
    return trace


def _check(values: Iterable[complex | None]) -> None:
    for value in values:
        if value is not None and not (cmath.isfinite(value) and abs(value) < RUNAWAY):
            raise OverflowError


def thinned(t_s: Series, values: Series, whole_length: int | None = None) -> Curve:
    """The least and the greatest value of each bucket, in their order. `whole_length` is that of
    the series that this one is a part of."""
    size = math.ceil((whole_length or len(values)) / BUCKETS)
    kept = []
    for start in range(0, len(values), size):
        bucket = values[start : start + size]
        ends = [0] if np.isnan(bucket).all() else [np.nanargmin(bucket), np.nanargmax(bucket)]
        kept += [start + index for index in np.unique(ends).tolist()]
    return list(zip(t_s[kept].tolist(), values[kept].tolist(), strict=True))
