"""A report as text: each limit against what was measured."""

import json
import math
from collections.abc import Iterator
from typing import Any

from ...spreadsheets import csv_text
from ...terminal import WIDTH, folded
from ..results import Outcome, Report, number

_FIELDS = ("suite", "check", "figure", "unit", "limit", "measured", "beyond_budget", "verdict")
_BETWEEN_HEADINGS = 16  # rows; so a screen of 24 seldom lacks one


def for_people(report: Report) -> str:
    heads = ["Limit", "Measured", *["Beyond budget"] * report.has_budget]
    widths = [max(9, len(head)) for head in heads]
    labels = [figure.label for outcome in report.outcomes for figure in outcome.figures]
    room = WIDTH - sum(width + 2 for width in widths) - len("  FAIL")
    indent = min(6 + max(map(len, labels), default=0), room)

    def row(label: str, cells: list[str], verdict: str) -> str:
        label = f"      {label}"
        start = label.ljust(indent) if len(label) <= indent else f"{label}\n{'':{indent}}"
        numbers = (cell.rjust(width) for cell, width in zip(cells, widths, strict=False))
        return "  ".join([start, *numbers, verdict]).rstrip()

    lines = [*(folded(value, f"{name}: ") for name, value in report.facts.items()), ""]
    heading_at = -_BETWEEN_HEADINGS
    for outcome in report.outcomes:
        if outcome.figures and len(lines) >= heading_at + _BETWEEN_HEADINGS:
            heading_at = len(lines)
            lines.append(row("", heads, ""))
        lines.append(folded(f"{outcome.suite}: {outcome.name}", f"{outcome.verdict.upper():6}"))
        for figure in outcome.figures:
            values = figure.limit.target, figure.measured, figure.beyond_budget
            cells = [number(value) for value in values if value is not None]
            lines.append(row(figure.label, cells, "ok" if figure.met else "FAIL"))
        if note := _note(outcome):
            lines.append(folded(note, " " * 6))
    return "\n".join([*lines, "", folded(report.summary), ""])


def as_csv(report: Report) -> str:
    return csv_text((*_FIELDS, "note"), _rows(report))


def as_jsonl(report: Report) -> str:
    return "".join(
        json.dumps({"type": "check", **row, "version": 1}) + "\n" for row in _rows(report)
    )


def _rows(report: Report) -> Iterator[dict[str, Any]]:
    """One for each figure, or one with a note for a check that has none."""
    for outcome in report.outcomes:
        blank = dict.fromkeys(_FIELDS) | {"suite": outcome.suite, "check": outcome.name}
        if not outcome.figures:
            yield blank | {"verdict": outcome.verdict, "note": _note(outcome)}
        for figure in outcome.figures:
            yield blank | {
                "figure": figure.limit.label,
                "unit": figure.limit.unit,
                "limit": figure.limit.target,
                "measured": _finite(figure.measured),
                "beyond_budget": _finite(figure.beyond_budget),
                "verdict": "pass" if figure.met else "fail",
                "note": None,
            }


def _note(outcome: Outcome) -> str:
    return outcome.error or outcome.fault or outcome.skipped


def _finite(value: float | None) -> float | None:
    return value if value is not None and math.isfinite(value) else None
