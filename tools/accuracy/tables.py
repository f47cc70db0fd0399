"""The report's tables, in Markdown."""

import math
from collections.abc import Container, Iterable, Mapping, Sequence

import numpy as np

from pqmeter.hil.cases import papers
from pqmeter.hil.cases.trial import Profile, Row

from . import cramer_rao
from .coverage import Coverage, Verdict


def targets(
    title: str, rows: Mapping[tuple[Profile, int], list[Row]], obliged: Sequence[Profile]
) -> str:
    """`rows` are by profile and sample rate."""

    def figure(row: Row, profile: Profile) -> str:
        miss = " **MISSED**" if profile in obliged else " ✗"
        worst = row.case.over_seeds == "median" and profile == "precise"
        text = _number(row.figure) + ("" if row.met else miss)
        return text + f" ({_number(max(row.by_seed))})" * worst

    lines = [
        [
            each[0].case.name if each[0].limit == each[0].case.limits[0] else "",
            f"{each[0].limit.label}, {each[0].limit.unit}".removesuffix(", "),
            _number(each[0].limit.target),
            *(figure(row, profile) for row, (profile, _) in zip(each, rows, strict=True)),
        ]
        for each in zip(*rows.values(), strict=True)
    ]
    names = [f"`{profile}`, {hz // 1000} kHz" for profile, hz in rows]
    met = [
        "Rows met",
        "",
        str(len(lines)),
        *(str(sum(r.met for r in each)) for each in rows.values()),
    ]
    return f"## {title}\n\n" + _table(["Case", "Figure", "Target", *names], [*lines, met], 2)


def beside_cramer_rao(rows: list[Row]) -> str:
    lines = []
    for label, case, index, bound in (
        ("Frequency MSE, Hz²", papers.NOISY_LOCK, 1, cramer_rao.frequency_mse()),
        ("V+ MSE", papers.NOISY_AMPLITUDES, 0, cramer_rao.amplitude_mse()),
        ("V- MSE", papers.NOISY_AMPLITUDES, 1, cramer_rao.amplitude_mse()),
    ):
        mse = float(np.mean([row for row in rows if row.case.name == case.name][index].by_seed))
        lines.append([label, _number(mse), _number(bound), f"{(mse / bound) ** 0.5:.1f}"])
    heading = ["`precise` at 30 dB", "Mean over the seeds", "Cramér-Rao bound", "RMS error over it"]
    return "\n" + _table(heading, lines, 1)


def error_bounds(
    cases: Mapping[str, Mapping[Profile, list[Verdict]]], excused: Container[str], hz: int
) -> str:
    def cell(name: str, v: Verdict, scale: float) -> str:
        held = math.floor(10 * v.held_pct) / 10
        text = f"{held:g} %, {_number(scale * v.median)} of {_number(scale * v.allowed)}"
        miss = " ✗" if name in excused else " **MISSED**"
        return text if v.holds and v.is_of_use else text + miss

    def cells(name: str, verdicts: list[Verdict]) -> list[str]:
        return [cell(name, *pair) for pair in zip(verdicts, (1, 100), strict=False)] or ["", ""]

    lines = [
        [name, *cells(name, found["precise"]), *cells(name, found["fast"])]
        for name, found in cases.items()
        if any(found.values())
    ]
    heading = ["Case", "`precise`, mHz", "`precise`, % of V+", "`fast`, mHz", "`fast`, % of V+"]
    return (
        f"## The error bounds at {hz // 1000} kHz\n\nEach cell gives the share of the locked "
        "readings within their bound, then the median bound, of the widest that is of use.\n\n"
    ) + _table(heading, lines, 1)


def grid_by_grid(drawn: Mapping[Profile, Coverage]) -> str:
    lines = []
    for profile, coverage in drawn.items():
        each = [Coverage([trial]).verdicts() for trial in coverage.trials]
        for n, name in enumerate(("frequency", "volts")):
            held = [verdicts[n].held_pct for verdicts in each]
            holding = sum(verdicts[n].holds for verdicts in each)
            lines.append([f"`{profile}`, {name}", str(holding), f"{min(held):.1f} %"])
    return "\n" + _table(["The random grids, one by one", "Held at 99 %", "The worst"], lines, 1)


def _table(heading: list[str], lines: Iterable[list[str]], text_columns: int) -> str:
    rule = ["---"] * text_columns + ["--:"] * (len(heading) - text_columns)
    rows = [f"| {' | '.join(cells)} |" for cells in (heading, *lines)]
    return "\n".join([rows[0], f"|{'|'.join(rule)}|", *rows[1:]]) + "\n"


def _number(value: float) -> str:
    text = f"{value:,.0f}" if 1000 <= value < np.inf else f"{value:.3g}".replace("e-0", "e-")
    return "never" if value == np.inf else text
