"""The results on standard output."""

import json
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import rich.box
import rich.table
from rich.console import Console

from ..comparison.experiments import PAPERS
from ..comparison.experiments.experiment import Below
from ..comparison.experiments.runner import Result
from ..comparison.output.tables import Table, of_experiment
from ..spreadsheets import csv_text
from ..terminal import WIDTH, printable
from .output import print_result

WIDE_ENOUGH = 1000  # no longer used, but released


def print_table(table: Table) -> None:
    """Only the first two columns, which hold words, may be folded to fit."""
    laid_out = rich.table.Table(
        box=rich.box.SIMPLE_HEAD, show_edge=False, padding=(0, 1, 0, 0), pad_edge=False
    )
    for index, header in enumerate(table.headers):
        is_number = index in table.numbers
        laid_out.add_column(
            printable(header),
            justify="right" if is_number else "left",
            no_wrap=is_number or index > 1,
            overflow="fold",
        )
    for row in table.rows:
        laid_out.add_row(*row)
    _print(laid_out)
    print_result(b"\n")


def print_text(text: str, style: str = "") -> None:
    _print(text, style)


def print_papers(results: Mapping[str, Sequence[Result]]) -> None:
    for name, of_paper in results.items():
        print_text(f"{PAPERS[name].title}. {PAPERS[name].note}\n", "bold")
        for result in of_paper:
            print_text(f"{result.experiment.title}. {result.experiment.note}")
            print_table(of_experiment(result))


def print_records(records: Sequence[Mapping[str, Any]], output_format: str) -> None:
    if output_format == "jsonl":
        for record in records:
            print_result(json.dumps(record, allow_nan=False).encode() + b"\n")
        return
    flat = [dict(_flattened(record)) for record in records]
    columns = list(dict.fromkeys(key for record in flat for key in record))
    print_result(csv_text(columns, flat).encode())


def records_of(results: Mapping[str, Sequence[Result]]) -> Iterator[dict[str, Any]]:
    def finite(figure: float) -> float | None:
        return float(f"{figure:.6g}") if math.isfinite(figure) else None

    rows = [(p, result, row) for p in results for result in results[p] for row in result.rows]
    for paper, result, row in rows:
        yield {
            "paper": paper,
            "experiment": result.experiment.title,
            "method": row.rival.name,
            "variant": row.rival.variant or None,
            "figure": row.measure.label,
            "unit": row.measure.unit,
            "published": finite(row.published),
            "published_is_bound": isinstance(row.published, Below),
            "reproduced": finite(row.reproduced),
            "meter": finite(row.meter),
            "reproduces": row.reproduces,
            "ahead": row.ahead,
        }


def _flattened(record: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    for key, value in record.items():
        if key == "harmonics":
            yield from ((f"harmonic{order}", rms) for order, rms in (value or {}).items())
        else:
            yield key, value


def _print(what: rich.table.Table | str, style: str = "") -> None:
    """As UTF-8, whatever the locale; and names from a file are not markup."""
    console = Console(width=WIDTH, markup=False, highlight=False, emoji=False)
    with console.capture() as captured:
        console.print(what, style=style)
    print_result(captured.get().encode())
