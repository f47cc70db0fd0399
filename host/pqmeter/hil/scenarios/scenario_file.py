"""Reads a scenario from a TOML file. docs/reference/scenarios.md describes the keys."""

import cmath
import math
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from pqmeter_firmware.layout import SAMPLE_RATE_HZ
from pqmeter_firmware.wideband_layout import HIGHEST_WIDE_ORDER, WIDE_RATE_HZ

from ...signals import Grid
from ...toml_table import Table
from ..cases.trial import Profile
from ..options import REPORT_RATE
from .fluctuations import Modulation, RapidChange
from .scenario import LIMITS, Change, Scenario

VERSION = 1
LONGEST_S = 120
FLICKER_S = 60, 610  # a meter gives no Pst for less, and a live one none before ten minutes
_HIGHEST_V = 1e6
_PROFILES: tuple[Profile, ...] = ("precise", "fast")
_SEQUENCES = ("pos", "neg", "zero")
_TOP_KEYS = (
    *("version", "name", "seconds", "nominal_hz", "profile", "report_rate", "seed"),
    *("sample_rate_hz", "signalling_hz"),
    *("grid", "change", "tone", "flicker", "rapid_change", "limits"),
)
_GRID_KEYS = (
    "frequency_hz",
    *(f"v_{name}" for name in _SEQUENCES),
    *(f"angle_{name}_deg" for name in _SEQUENCES),
    *("harmonics_pct", "snr_db"),
)
_CHANGE_KEYS = ("at_s", "over_s", *_GRID_KEYS, "scale", "phases", "jump_deg")


def read(path: Path, sample_rate_hz: int | None = None) -> Scenario:
    """The rate is for a file that names none."""
    top = Table.read(path)
    top.choice("version", (VERSION,))
    top.allow(_TOP_KEYS)
    seconds = top.number("seconds", *(FLICKER_S if "flicker" in top else (0.05, LONGEST_S)))
    nominal_hz = top.choice("nominal_hz", (50, 60))
    named_hz = top.choice("sample_rate_hz", (SAMPLE_RATE_HZ, WIDE_RATE_HZ))
    rate_hz = named_hz if "sample_rate_hz" in top else sample_rate_hz or named_hz
    first, limits = top.table("grid"), top.table("limits")
    first.allow(_GRID_KEYS)
    limits.allow(("settle_s", *LIMITS))
    grid = _grid(first, Grid(nominal_hz), rate_hz)
    scenario = Scenario(
        name=top.text("name", path.stem),
        seconds=seconds,
        grid=grid,
        changes=list(_changes(top.tables("change"), grid, seconds, rate_hz)),
        targets=_targets(top, limits, named_hz),
        settle_s=limits.number("settle_s", 0, LONGEST_S, 0.2),
        nominal_hz=nominal_hz,
        profile=top.choice("profile", _PROFILES),
        report_rate=top.whole("report_rate", 1, SAMPLE_RATE_HZ, REPORT_RATE),
        seed=top.whole("seed", 0, 2**32, 0),
        sample_rate_hz=rate_hz,
        tones=[_tone(table, grid, rate_hz) for table in top.tables("tone")],
        signalling_hz=top.number("signalling_hz", 0, 3000, 0),
        flicker=_flicker(top.table("flicker"), nominal_hz) if "flicker" in top else None,
        rapid_changes=[_rapid_change(table, seconds) for table in top.tables("rapid_change")],
    )
    if scenario.highest_v() < 1e-3:
        raise first.mistake("v_pos", "must be at least 0.001 at some time: this grid is dead")
    if not scenario.windows():
        raise limits.mistake(
            "settle_s", f"of {scenario.settle_s:g} leaves no reading to judge; give more seconds"
        )
    return scenario


def _targets(top: Table, limits: Table, rate_hz: int) -> dict[str, float]:
    """Those that the file names, and those that go with what it plays."""
    is_wide, is_steady = rate_hz == WIDE_RATE_HZ, "flicker" not in top
    needs = {
        "signalling_points": ("signalling_hz" in top, "signalling_hz"),
        "interharmonic_points": (is_wide, f"sample_rate_hz = {WIDE_RATE_HZ}"),
        "pst_pct": (not is_steady, "a table [flicker]"),
    }
    for key, (is_met, what) in needs.items():
        if key in limits and not is_met:
            raise limits.mistake(key, f"needs {what}")
    if "signalling_hz" in top and not (is_wide and top.number("signalling_hz", 1, 3000)):
        raise top.mistake("signalling_hz", f"needs sample_rate_hz = {WIDE_RATE_HZ}")
    usual = {
        "rocof_hz_s": False,
        "signalling_points": "signalling_hz" in top,
        "pst_pct": not is_steady,
        "rapid_change_points": "rapid_change" in top,
    }
    for key in "harmonic_points", "thd_points", "interharmonic_points":
        usual[key] = is_wide and is_steady
    return {
        key: limits.number(key, 0, 1e6, limit.target)
        for key, limit in LIMITS.items()
        if key in limits or usual.get(key, is_steady)
    }


def _tone(table: Table, grid: Grid, rate_hz: int) -> tuple[float, complex]:
    table.allow(("hz", "pct"))
    size = max(map(abs, (grid.pos, grid.neg, grid.zero)))
    return table.number("hz", 1, rate_hz / 2 - 1), size * table.number("pct", 0, 100) / 100


def _flicker(table: Table, nominal_hz: int) -> Modulation:
    table.allow(("changes_per_minute", "change_pct", "pst", "lamp_v"))
    return Modulation(
        table.number("changes_per_minute", 1, 4800),
        table.number("change_pct", 0, 20),
        table.number("pst", 0.1, 20),
        table.choice("lamp_v", (230, 120) if nominal_hz == 50 else (120, 230)),
    )


def _rapid_change(table: Table, seconds: float) -> RapidChange:
    table.allow(("at_s", "max_pct", "steady_pct"))
    most = table.number("max_pct", 0, 100)
    return RapidChange(
        table.number("at_s", 0, seconds), most, table.number("steady_pct", 0, 100, most)
    )


def _changes(tables: list[Table], grid: Grid, seconds: float, rate_hz: int) -> Iterator[Change]:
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
        unscaled = _grid(table, unscaled, rate_hz).turned(table.number("jump_deg", -360, 360, 0))
        grid = unscaled.scaled(scale, phases)
        if set(phases) == set("abc"):
            grid = replace(grid, harmonics=tuple((n, scale * v) for n, v in grid.harmonics))
        free_s = at_s + over_s
        yield Change(at_s, over_s, grid)


def _grid(table: Table, before: Grid, rate_hz: int) -> Grid:
    """What the table does not name stays as it was."""
    pos, neg, zero = (_phasor(table, name, getattr(before, name)) for name in _SEQUENCES)
    hz = table.number("frequency_hz", 40, 70, before.frequency_hz)
    grid = replace(before, frequency_hz=hz, pos=pos, neg=neg, zero=zero)
    size = max(map(abs, (pos, neg, zero)))
    if "harmonics_pct" in table:
        highest = min(math.ceil(rate_hz / 2 / hz) - 1, HIGHEST_WIDE_ORDER)
        grid = replace(
            grid, harmonics=tuple(_harmonics(table.table("harmonics_pct"), size, highest))
        )
    if "snr_db" in table:
        grid = replace(grid, noise_rms=size * 10 ** (-table.number("snr_db", 0, 200) / 20))
    return grid


def _phasor(table: Table, name: str, before: complex) -> complex:
    degrees = table.number(f"angle_{name}_deg", -360, 360, math.degrees(cmath.phase(before)))
    return cmath.rect(table.number(f"v_{name}", 0, _HIGHEST_V, abs(before)), math.radians(degrees))


def _harmonics(table: Table, size: float, highest: int) -> Iterator[tuple[int, complex]]:
    for key in table:
        if key not in map(str, range(2, highest + 1)):
            hint = f"; sample_rate_hz = {WIDE_RATE_HZ} takes more" * (highest < HIGHEST_WIDE_ORDER)
            raise table.mistake(key, f"is not an order from 2 to {highest}{hint}")
        yield int(key), size * table.number(key, 0, 100) / 100
