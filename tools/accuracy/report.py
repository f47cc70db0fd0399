"""Runs the cases, and sets their figures beside their targets as Markdown."""

from collections.abc import Iterator, Sequence
from multiprocessing import Pool

import numpy as np

from pqmeter.hil.cases import abnormal_inputs, p_class, papers
from pqmeter.hil.cases.trial import Case, Profile, Row, judge

from . import bounds, endurance, field, lost_ticks

TABLES: list[tuple[str, Profile, list[Case]]] = [
    ("Profile `precise`", "precise", papers.CASES),
    ("Profile `precise` on field recordings", "precise", field.CASES),
    ("Profile `fast`", "fast", p_class.CASES),
]
ABNORMAL = abnormal_inputs.CASES + lost_ticks.CASES + endurance.CASES


def sections(seeds: Sequence[int]) -> Iterator[tuple[str, bool]]:
    """Each part of the report, and whether it meets its targets."""
    with Pool() as pool:

        def rows(cases: list[Case], profile: Profile) -> list[Row]:
            judged = pool.starmap(judge, [(case, profile, seeds) for case in cases], chunksize=1)
            return [row for rows in judged for row in rows]

        for title, profile, cases in TABLES:
            if not cases:
                yield (
                    f"## {title}\n\nSkipped: the recordings are not in ../shared/recordings.\n",
                    True,
                )
                continue
            other: Profile = "fast" if profile == "precise" else "precise"
            own, others = rows(cases, profile), rows(cases, other)
            text = _table(title, profile, own, other, others)
            text += (
                f"\n`{other}` meets {sum(row.met for row in others)} of these {len(own)} rows.\n"
            )
            if cases is papers.CASES:
                text += _bounds(own)
            yield text, all(row.met for row in own)

        precise, fast = rows(ABNORMAL, "precise"), rows(ABNORMAL, "fast")
        text = _table("Never a confident wrong number", "precise", precise, "fast", fast)
        yield text, all(row.met for row in precise + fast)

        precise, fast = rows(papers.NOISY_MOVEMENT, "precise"), rows(papers.NOISY_MOVEMENT, "fast")
        title = "Beyond the targets: the moving voltages with 60 dB of noise"
        yield _table(title, "precise", precise, "fast", fast), True


def _table(title: str, profile: str, own: list[Row], other: str, others: list[Row]) -> str:
    lines = [
        f"## {title}\n",
        f"| Case | Figure | Target | `{profile}` | Verdict | Worst seed | `{other}` |",
        "|---|---|--:|--:|---|--:|--:|",
    ]
    for row, rival in zip(own, others, strict=True):
        cells = [
            row.case.name if row.limit == row.case.limits[0] else "",
            f"{row.limit.label}, {row.limit.unit}".removesuffix(", "),
            _number(row.limit.target),
            _number(row.figure),
            "met" if row.met else "**MISSED**",
            _number(max(row.by_seed)) if row.case.over_seeds == "median" else "",
            _number(rival.figure) + ("" if rival.met else " ✗"),
        ]
        lines.append(f"| {' | '.join(cells)} |")
    return "\n".join(lines) + "\n"


def _bounds(rows: list[Row]) -> str:
    lines = [
        "\n| At 30 dB | Mean over the seeds | Cramér-Rao bound | RMS error over the bound's |",
        "|---|--:|--:|--:|",
    ]
    for label, case, index, bound in (
        ("Frequency MSE, Hz²", papers.NOISY_LOCK, 1, bounds.frequency_mse()),
        ("V+ MSE", papers.NOISY_AMPLITUDES, 0, bounds.amplitude_mse()),
        ("V- MSE", papers.NOISY_AMPLITUDES, 1, bounds.amplitude_mse()),
    ):
        mse = float(np.mean([row for row in rows if row.case.name == case.name][index].by_seed))
        lines.append(
            f"| {label} | {_number(mse)} | {_number(bound)} | {(mse / bound) ** 0.5:.1f} |"
        )
    return "\n".join(lines) + "\n"


def _number(value: float) -> str:
    return "never" if value == np.inf else f"{value:.3g}".replace("e-0", "e-")
