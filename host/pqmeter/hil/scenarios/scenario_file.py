"""Reads a scenario from a TOML file. docs/hil.md describes the keys."""

import cmath
import math
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from pqmeter_firmware.layout import SAMPLE_RATE_HZ

from ...signals import Grid
from ...toml_table import Table
from ..cases.trial import Profile
from ..options import REPORT_RATE
from .scenario import LIMITS, Change, Scenario

VERSION = 1
LONGEST_S = 120
_HIGHEST_V = 1e6
_PROFILES: tuple[Profile, ...] = ("precise", "fast")
_SEQUENCES = ("pos", "neg", "zero")
_TOP_KEYS = (
    *("version", "name", "seconds", "nominal_hz", "profile", "report_rate", "seed"),
    *("grid", "change", "limits"),
)
_GRID_KEYS = (
    "frequency_hz",
    *(f"v_{name}" for name in _SEQUENCES),
    *(f"angle_{name}_deg" for name in _SEQUENCES),
    *("harmonics_pct", "snr_db"),
)
_CHANGE_KEYS = ("at_s", "over_s", *_GRID_KEYS, "scale", "phases", "jump_deg")


def read(path: Path) -> Scenario:
    top = Table.read(path)
    top.choice("version", (VERSION,))
    top.allow(_TOP_KEYS)
    seconds, nominal_hz = top.number("seconds", 0.05, LONGEST_S), top.choice("nominal_hz", (50, 60))
    first, limits = top.table("grid"), top.table("limits")
    first.allow(_GRID_KEYS)
    limits.allow(("settle_s", *LIMITS))
    grid = _grid(first, Grid(nominal_hz))
    scenario = Scenario(
        name=top.text("name", path.stem),
        seconds=seconds,
        grid=grid,
        changes=list(_changes(top.tables("change"), grid, seconds)),
        targets={
            key: limits.number(key, 0, 1e6, limit.target)
            for key, limit in LIMITS.items()
            if key != "rocof_hz_s" or key in limits
        },
        settle_s=limits.number("settle_s", 0, LONGEST_S, 0.2),
        nominal_hz=nominal_hz,
        profile=top.choice("profile", _PROFILES),
        report_rate=top.whole("report_rate", 1, SAMPLE_RATE_HZ, REPORT_RATE),
        seed=top.whole("seed", 0, 2**32, 0),
    )
    if scenario.highest_v() < 1e-3:
        raise first.mistake("v_pos", "must be at least 0.001 at some time: this grid is dead")
    if not scenario.windows():
        raise limits.mistake(
            "settle_s", f"of {scenario.settle_s:g} leaves no reading to judge; give more seconds"
        )
    return scenario


def _changes(tables: list[Table], grid: Grid, seconds: float) -> Iterator[Change]:
    """`scale` is of the grid as it would be unscaled, so that `scale = 1` ends a dip."""
    free_s, unscaled, scale, phases = 0.0, grid, 1.0, "abc"
    for table in tables:
        table.allow(_CHANGE_KEYS)
        at_s = table.number("at_s", round(free_s, 9), seconds)
        over_s = table.number("over_s", 0, LONGEST_S, 0)
        for key in ("jump_deg", "angle_pos_deg"):
            if over_s and key in table:
                raise table.mistake(key, "cannot be gradual: that is a change of frequency_hz")
        if "scale" in table:
            scale, phases = table.number("scale", 0, 10), table.text("phases", "abc").lower()
            if not set(phases) <= set("abc"):
                raise table.mistake("phases", f'must be such as "a" or "bc", not {phases!r}')
        elif "phases" in table:
            raise table.mistake("phases", "needs a scale beside it")
        unscaled = _grid(table, unscaled).turned(table.number("jump_deg", -360, 360, 0))
        grid = unscaled.scaled(scale, phases)
        if set(phases) == set("abc"):
            grid = replace(grid, harmonics=tuple((n, scale * v) for n, v in grid.harmonics))
        free_s = at_s + over_s
        yield Change(at_s, over_s, grid)


def _grid(table: Table, before: Grid) -> Grid:
    """What the table does not name stays as it was."""
    pos, neg, zero = (_phasor(table, name, getattr(before, name)) for name in _SEQUENCES)
    hz = table.number("frequency_hz", 40, 70, before.frequency_hz)
    grid = replace(before, frequency_hz=hz, pos=pos, neg=neg, zero=zero)
    size = max(map(abs, (pos, neg, zero)))
    if "harmonics_pct" in table:
        grid = replace(grid, harmonics=tuple(_harmonics(table.table("harmonics_pct"), size, hz)))
    if "snr_db" in table:
        grid = replace(grid, noise_rms=size * 10 ** (-table.number("snr_db", 0, 200) / 20))
    return grid


def _phasor(table: Table, name: str, before: complex) -> complex:
    degrees = table.number(f"angle_{name}_deg", -360, 360, math.degrees(cmath.phase(before)))
    return cmath.rect(table.number(f"v_{name}", 0, _HIGHEST_V, abs(before)), math.radians(degrees))


def _harmonics(table: Table, size: float, hz: float) -> Iterator[tuple[int, complex]]:
    orders = range(2, math.ceil(SAMPLE_RATE_HZ / 2 / hz))
    for key in table:
        if key not in map(str, orders):
            raise table.mistake(key, f"is not an order from 2 to {orders[-1]}")
        yield int(key), size * table.number(key, 0, 100) / 100
