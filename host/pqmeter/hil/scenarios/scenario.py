"""A scenario: a grid, changes to it, and limits that hold wherever the meter has had time."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ... import signals
from ...signals import Grid
from ..cases.trial import Bench, Case, Limit, Profile, Series, Stimulus, Trial

HEADROOM = 1.1
DEAD = 0.02  # of the highest voltage: below it, the meter need not lock
_FORESIGHT_S = {"precise": 0.003, "fast": 0.035}  # how soon before a change a reading may show it

# By their keys in a file, with the targets that hold unless it gives others.
LIMITS = {
    "frequency_mhz": Limit("frequency", 10, "mHz"),
    "voltage_pct": Limit("voltages", 0.2, "%"),
    "unbalance_points": Limit("u2 and u0", 0.15, "points"),
    "tve_pct": Limit("TVE", 1, "%"),
    "rocof_hz_s": Limit("ROCOF", 0.4, "Hz/s"),
}
_STATUS = Limit("wrong status", 0, "readings")
_NEED_V_POS = ("unbalance_points", "tve_pct")


@dataclass(frozen=True)
class Change:
    at_s: float
    over_s: float
    grid: Grid  # as it is afterwards


@dataclass(frozen=True)
class Scenario:
    name: str
    seconds: float
    grid: Grid
    changes: Sequence[Change]
    targets: Mapping[str, float]  # by the keys of LIMITS
    settle_s: float
    nominal_hz: int
    profile: Profile
    report_rate: int
    seed: int

    def case(self) -> Case:
        limits = [replace(LIMITS[key], target=self.targets[key]) for key in self._keys()]
        return Case(self.name, self._figures, [_STATUS, *limits], "once")

    def signal(self, t_s: float) -> Grid:
        grid = self.grid
        for change in self.changes:
            if t_s < change.at_s:
                break
            if t_s < change.at_s + change.over_s:
                return signals.ramp(grid, change.at_s, change.over_s, change.grid)(t_s)
            grid = change.grid
        return grid

    def windows(self) -> list[tuple[float, float]]:
        """The stretches that are judged: all but the wake of the start and of each corner."""
        corners = sorted({t for c in self.changes for t in (c.at_s, c.at_s + c.over_s)})
        ends = [min(t - _FORESIGHT_S[self.profile], self.seconds) for t in corners]
        spans = zip([0, *corners], [*ends, self.seconds], strict=True)
        shortest = 1 / self.report_rate
        return [(t + self.settle_s, end) for t, end in spans if end - t - self.settle_s > shortest]

    def _grids(self) -> list[Grid]:
        return [self.grid, *(change.grid for change in self.changes)]

    def highest_v(self) -> float:
        return max(abs(phase) for grid in self._grids() for phase in grid.phases())

    def _keys(self) -> list[str]:
        """Ratios to V+ mean nothing where there is none, as when the rotation is reversed."""
        has_v_pos = any(abs(grid.pos) > DEAD * self.highest_v() for grid in self._grids())
        return [key for key in self.targets if has_v_pos or key not in _NEED_V_POS]

    def _figures(self, bench: Bench, _seed: int) -> list[float]:
        full_scale_v = float(f"{HEADROOM * max(grid.peak() for grid in self._grids()):.3g}")
        trial = bench.run(
            Stimulus(
                self.signal,
                self.seconds,
                self.seed,
                self.nominal_hz,
                self.profile,
                full_scale_v,
                report_rate=self.report_rate,
            )
        )
        return self._judged(trial)

    def _judged(self, t: Trial) -> list[float]:
        highest_v, size = self.highest_v(), abs(t.true).max(0)
        judged = np.any([(t.t >= start) & (t.t < end) for start, end in self.windows()], 0)
        live, has_v_pos = size > DEAD * highest_v, abs(t.true[0]) > DEAD * highest_v
        errors: dict[str, Series] = {
            "frequency_mhz": t.mhz,
            "voltage_pct": 100 * np.max([t.pos, t.neg, t.zero, t.phase], 0) / highest_v,
            "unbalance_points": np.maximum(t.u2, t.u0),
            "tve_pct": t.tve,
            "rocof_hz_s": t.rfe,
        }
        wrong = judged & np.where(live, ~t.locked, t.locked & (size == 0))
        figures = [float(wrong.sum()) if judged.any() else np.inf]
        for key in self._keys():
            where = judged & (has_v_pos if key in _NEED_V_POS else live)
            figures.append(float(errors[key][where].max()) if where.any() else np.inf)
        return figures
