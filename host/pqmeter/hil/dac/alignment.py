"""Sets the meter's time against the rig's. No wire joins their clocks, so the signal must.

The host knows roughly when the rig began. The signal's angle gives the rest: an offset, and a rate
that is held to what two crystals can differ by. Frequencies and sizes are left as they are.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ...records import Reading, Record
from ..cases.trial import Series, Stimulus
from .budget import CRYSTAL_PPM

LATENCY_S = 0.1  # the most from the instant that a reading describes, to the host's having it

_USUAL_LATENCY_S = {"precise": 0.02, "fast": 0.045}
_SEQUENCES = ("pos", "neg", "zero")
_COST_OF_A_CYCLE = 0.002  # where all fit alike, as on a steady signal, the usual latency wins
_MOST_FITTED = 100

Phasors = NDArray[np.complex128]


@dataclass(frozen=True)
class Response:
    readings: Sequence[Reading]  # from the last that came before the rig was told to play
    delay_s: float  # from then until the rig said that it was playing
    others: Sequence[Record] = ()  # the records that came among the readings


def aligned(response: Response, stimulus: Stimulus) -> list[Reading]:
    """The readings in the rig's time."""
    earliest_s = response.readings[0].t_s
    start_s, rate = earliest_s + response.delay_s / 2 + _USUAL_LATENCY_S[stimulus.profile], 0.0
    locked = [
        r for r in response.readings if r.status == "locked" and r.t_s < start_s + stimulus.seconds
    ]
    if locked:
        fitted = locked[:: 1 + len(locked) // _MOST_FITTED]
        cycle_s = 1 / stimulus.instants[0].grid.frequency_hz
        starts = earliest_s + np.arange(0, response.delay_s + LATENCY_S, cycle_s / 2)
        _, start_s, rate = min(
            (cost + _COST_OF_A_CYCLE * abs(at_s - start_s) / cycle_s, at_s, slope)
            for cost, at_s, slope in (_fit(fitted, stimulus, guess_s) for guess_s in starts)
        )
    return [_at(r, (r.t_s - start_s) * (1 + rate), stimulus.nominal_hz) for r in response.readings]


def _fit(readings: list[Reading], stimulus: Stimulus, start_s: float) -> tuple[float, float, float]:
    """The misfit, start and rate that are best within half a cycle of that start."""
    t = np.array([r.t_s for r in readings])
    measured = np.array([_phasors(r, stimulus.nominal_hz) for r in readings])

    def truth(times: Series) -> tuple[Phasors, Series]:
        instants = [stimulus.truth(t_s) for t_s in times]
        omega = [math.tau * instant.grid.frequency_hz for instant in instants]
        return np.array([instant.phasors(0) for instant in instants]), np.array(omega)

    true, omega = truth(t - start_s)
    start_s -= np.angle(np.vdot(true, measured)) / omega.mean()
    true, omega = truth(t - start_s)
    ahead_s = np.angle((measured * true.conj()).sum(1)) / omega
    # Medians, so that the readings in the wake of a step have no say.
    first, second = np.triu_indices(len(t), 1)
    slopes = (ahead_s[second] - ahead_s[first]) / (t[second] - t[first])
    most = 2e-6 * CRYSTAL_PPM
    rate = float(np.clip(np.median(slopes), -most, most)) if len(slopes) else 0.0
    start_s -= np.median(ahead_s - rate * (t - start_s))
    true, _ = truth((t - start_s) * (1 + rate))
    return float(abs(measured - true).sum() / max(abs(true).sum(), 1e-12)), float(start_s), rate


def _phasors(reading: Reading, nominal_hz: int) -> Phasors:
    """As they stand at the reading's instant, rather than against the nominal cosine."""
    sizes = [getattr(reading, f"v_{name}") or 0 for name in _SEQUENCES]
    angles = np.radians([getattr(reading, f"angle_{name}_deg") or 0 for name in _SEQUENCES])
    return np.array(sizes * np.exp(1j * (angles + math.tau * nominal_hz * reading.t_s)))


def _at(reading: Reading, t_s: float, nominal_hz: int) -> Reading:
    turn = 360 * nominal_hz * (reading.t_s - t_s)

    def turned(degrees: float | None) -> float | None:
        return None if degrees is None else math.remainder(degrees + turn, 360)

    return replace(
        reading,
        t_s=t_s,
        angle_pos_deg=turned(reading.angle_pos_deg),
        angle_neg_deg=turned(reading.angle_neg_deg),
        angle_zero_deg=turned(reading.angle_zero_deg),
    )
