"""Judges a meter's subgroups and THD against the tones that were played.

Each error is in points, or for a true value above 1 % in points for each percent of it. So a limit
of 0.05 is 0.05 points or 5 %, whichever is more.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from pqmeter_firmware.layout import WINDOWS_IN_A_SECOND

from ...records import FIRST_ORDER, Harmonics, Interharmonics
from ...signals import Grid
from ..cases.trial import BEYOND_S, Series, Trial

Stretches = Sequence[tuple[float, float]]  # of time, in each of which the grid stands still

THD_ORDERS = range(FIRST_ORDER, 41)
WINDOW_S = 1 / WINDOWS_IN_A_SECOND


class Spectrum:
    """Of one phase, by the lines of a window's transform."""

    def __init__(self, trial: Trial, grid: Grid, phase: int) -> None:
        self._cycles = trial.stimulus.nominal_hz // WINDOWS_IN_A_SECOND
        self._line_hz, rig = grid.frequency_hz / self._cycles, trial.rig
        played = [(n * grid.frequency_hz, v) for n, v in grid.harmonics] + [*trial.stimulus.tones]
        size = max(abs(grid.phases()[phase]), 1e-12)
        tones = [(hz, 100 * abs(phasor) / size) for hz, phasor in played]
        images = [
            (at_hz, pct * share)
            for hz, pct in [(grid.frequency_hz, 100), *tones]
            for at_hz, share in rig.images(hz)
        ]
        self._tones, self._images = (np.reshape(each, (-1, 2)).T for each in (tones, images))
        self._floor, self._spread = 100 * rig.floor_v / size, rig.spread

    def harmonic(self, *orders: int) -> list[int]:
        return [order * self._cycles + side for order in orders for side in (-1, 0, 1)]

    def above(self, order: int) -> range:
        return range(order * self._cycles + 2, (order + 1) * self._cycles - 1)

    def around(self, hz: float) -> range:
        below = math.floor(hz / self._line_hz)
        return range(below - 1, below + 3)

    def error(self, measured: float | None, lines: Sequence[int]) -> float:
        """A tone between two lines leaks. Anything from no leak to a rectangular window's passes.

        A value may be missing only where nothing was played.
        """
        hz, pct = self._tones
        is_inside = np.isin(np.round(hz / self._line_hz), lines)
        true = float(np.linalg.norm(pct[is_inside]))
        if measured is None:
            return math.inf if true else 0
        low, high = sorted((true, self._leaked(self._tones, lines)))
        doubt = self._floor + true * self._spread(max(hz[is_inside], default=0))
        high = math.hypot(high, self._leaked(self._images, lines))
        return max(0, low - doubt - measured, measured - high - doubt) / max(1, true)

    def _leaked(self, tones: Series, lines: Sequence[int]) -> float:
        hz, pct = tones
        return float(np.linalg.norm(pct * np.sinc(np.subtract.outer(lines, hz / self._line_hz))))


def harmonics(trial: Trial, stretches: Stretches) -> Iterator[float]:
    for spectrum, values, _ in _phases(trial, Harmonics, stretches):
        for order, value in enumerate(values, FIRST_ORDER):
            yield spectrum.error(value, spectrum.harmonic(order))


def interharmonics(trial: Trial, stretches: Stretches) -> Iterator[float]:
    for spectrum, values, _ in _phases(trial, Interharmonics, stretches):
        for order, value in enumerate(values):
            yield spectrum.error(value, spectrum.above(order))


def signalling(trial: Trial, stretches: Stretches) -> Iterator[float]:
    hz = int(trial.stimulus.more["signalling_chz"]) / 100
    for spectrum, _, level in _phases(trial, Interharmonics, stretches):
        yield math.inf if level is None else spectrum.error(level, spectrum.around(hz))


def thd(trial: Trial, stretches: Stretches) -> Iterator[float]:
    """A reading has that of the last whole window."""
    for start_s, end_s in stretches:
        settled_s = start_s + 2.5 * WINDOW_S * (start_s > 0)
        readings = [r for r in trial.readings if settled_s <= r.t_s < end_s]
        for phase in range(3):
            spectrum = Spectrum(trial, trial.stimulus.signal(start_s), phase)
            for value in {r.thd_pct[phase] for r in readings if r.thd_pct} - {None}:
                yield spectrum.error(value, spectrum.harmonic(*THD_ORDERS))


def _phases(
    trial: Trial, kind: type[Harmonics | Interharmonics], stretches: Stretches
) -> Iterator[tuple[Spectrum, Sequence[float | None], float | None]]:
    """Of each 3 s record within a stretch, with the signalling level. One may begin in the silence
    before the signal, since that gives it no values."""
    for record in (r for r in trial.records if isinstance(r, kind) and r.interval == "3s"):
        first_s, last_s = max(0, record.t_s), record.t_s + record.duration_s
        beyond_s = BEYOND_S * (last_s > trial.stimulus.seconds)
        if any(start_s <= first_s and last_s <= end_s + beyond_s for start_s, end_s in stretches):
            levels = getattr(record, "signalling_pct", None) or [None] * 3
            for phase, values in enumerate((record.a_pct, record.b_pct, record.c_pct)):
                if any(value is not None for value in values or ()):
                    spectrum = Spectrum(trial, trial.stimulus.signal(first_s), phase)
                    yield spectrum, values or (), levels[phase]
