"""A scenario: a grid, changes to it, and limits that hold wherever the meter has had time."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from pqmeter_firmware.layout import SAMPLE_RATE_HZ

from ... import signals
from ...scaling import nanovolts
from ...signals import Grid
from ..cases.trial import Bench, Case, Limit, Needs, Profile, Series, Stimulus, Trial
from . import spectrum
from .fluctuations import Modulation, RapidChange, rapid_change_errors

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
    "harmonic_points": Limit("harmonics", 0.05, "points"),
    "thd_points": Limit("THD", 0.05, "points"),
    "interharmonic_points": Limit("interharmonics", 0.05, "points"),
    "signalling_points": Limit("signalling", 0.05, "points"),
    "pst_pct": Limit("Pst", 2, "%"),
    "rapid_change_points": Limit("rapid changes", 0.2, "points"),
}
_OF_THE_SPECTRUM = {
    "harmonic_points": spectrum.harmonics,
    "thd_points": spectrum.thd,
    "interharmonic_points": spectrum.interharmonics,
    "signalling_points": spectrum.signalling,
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
    sample_rate_hz: int = SAMPLE_RATE_HZ
    tones: Sequence[tuple[float, complex]] = ()
    signalling_hz: float = 0
    flicker: Modulation | None = None
    rapid_changes: Sequence[RapidChange] = ()

    def case(self) -> Case:
        limits = [replace(LIMITS[key], target=self.targets[key]) for key in self._keys()]
        return Case(self.name, self._figures, [_STATUS, *limits], "once")

    def signal(self, t_s: float) -> Grid:
        grid = self._changed(t_s)
        if not self.flicker:
            return grid
        by = self.flicker.factor(t_s)
        return replace(grid, pos=by * grid.pos, neg=by * grid.neg, zero=by * grid.zero)

    def is_wideband(self) -> bool:
        """Whether a meter at 2 kHz would miss some of it, or take it for something else."""
        only_there = {"interharmonic_points", "signalling_points"} & {*self.targets}
        return bool(only_there) or self._highest_hz() >= SAMPLE_RATE_HZ / 2

    def _highest_hz(self) -> float:
        harmonics = (n * g.frequency_hz for g in self._grids() for n, _ in g.harmonics)
        return max([*harmonics, *(hz for hz, _ in self.tones)], default=0)

    def still(self) -> list[tuple[float, float]]:
        """The stretches between the changes."""
        starts = [0, *(change.at_s + change.over_s for change in self.changes)]
        ends = [*(change.at_s for change in self.changes), self.seconds]
        return [(start, end) for start, end in zip(starts, ends, strict=True) if start < end]

    def _changed(self, t_s: float) -> Grid:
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
        peak_v = max(grid.peak() for grid in self._grids())
        peak_v *= self.flicker.factor(0) if self.flicker else 1
        peak_v += 2**0.5 * sum(abs(phasor) for _, phasor in self.tones)
        in_records = _OF_THE_SPECTRUM.keys() - {"thd_points"} & {*self.targets}
        still = self.still() if in_records else ()
        trial = bench.run(
            Stimulus(
                self.signal,
                self.seconds,
                self.seed,
                self.nominal_hz,
                self.profile,
                float(f"{HEADROOM * peak_v:.3g}"),
                report_rate=self.report_rate,
                sample_rate_hz=self.sample_rate_hz,
                tones=self.tones,
                more=self._settings(),
                needs=Needs(self._highest_hz(), self.is_wideband(), still, bool(self.flicker)),
            )
        )
        return self._judged(trial)

    def _settings(self) -> dict[str, int | str]:
        more: dict[str, int | str] = {}
        if self.signalling_hz:
            more["signalling_chz"] = round(100 * self.signalling_hz)
        if self.flicker:
            more["lamp"] = str(self.flicker.lamp_v)
        if "rapid_change_points" in self.targets:
            more["nominal_nv"] = nanovolts(max(map(abs, self.grid.phases())))
        return more

    def _of_the_records(self, key: str, t: Trial) -> Iterable[float]:
        if key in _OF_THE_SPECTRUM:
            return _OF_THE_SPECTRUM[key](t, self.still())
        if key == "pst_pct":
            return self.flicker.errors_pct(t) if self.flicker else ()
        return rapid_change_errors(t, self.rapid_changes)

    def _judged(self, t: Trial) -> list[float]:
        highest_v, size = self.highest_v(), abs(t.true).max(0)
        windows = [(start, end - t.blur_s * (end < self.seconds)) for start, end in self.windows()]
        judged = np.any([(t.t >= start) & (t.t < end) for start, end in windows], 0)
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
            found = errors[key][where] if key in errors else self._of_the_records(key, t)
            figures.append(float(max(found, default=np.inf)))
        return figures
