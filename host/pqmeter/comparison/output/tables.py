"""The results as tables of text, which the terminal, the page and the manual each lay out."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ..experiments.experiment import Below
from ..experiments.runner import Result
from ..on_recording import CLOSING_S

RECORDING_KEY = (
    f"Values are those at the last sample; the mean and the deviation are of the last {CLOSING_S} "
    "s. Voltages are RMS. A dash is a value that the method does not give."
)


def papers_key(seeds: int) -> str:
    runs = f"the median of {seeds} runs" if seeds > 1 else "from one run"
    return (
        "Every figure is simulated, and smaller is better. A figure reproduces if it is within a "
        "factor of 2 of the published one (1.5 for a time or an overshoot, 4 for an MSE), or under "
        "a published bound; “nearly” is over a bound by less than that factor, and “better” is "
        "smaller by more. “Ahead” names the smaller of the reproduced rival and the meter, with "
        "5 % for a tie; “paper” means that only the published figure beats the meter. Errors under "
        "1e-9 count as equal. ∞ is a method that diverged, never settled or gave no value in time. "
        f"Where noise or angles are random, a figure is {runs}."
    )


@dataclass(frozen=True)
class Table:
    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    numbers: range  # the columns to align to the right


def of_recording(figures: Iterable[Mapping[str, Any]], unit: str) -> Table:
    def row(each: Mapping[str, Any]) -> list[str]:
        cells = ["-" if each[key] is None else format(each[key], style) for key, style in styles]
        return [each["method"], each["status"], *cells]

    styles = [
        ("frequency_hz", ".4f"),
        ("frequency_mean_hz", ".4f"),
        ("frequency_std_hz", ".4f"),
        ("v_pos", ".6g"),
        ("v_neg", ".4g"),
    ]
    volts = [f"{name} ({unit})" if unit else name for name in ("V+", "V-")]
    headers = ["Method", "Status", "Hz", "Mean", "Dev.", *volts]
    return Table(headers, [row(each) for each in figures], range(2, 7))


def of_harmonics(figures: Iterable[Mapping[str, Any]]) -> Table:
    rows = [
        [each["method"], ", ".join(f"{order}: {rms:.4g}" for order, rms in harmonics.items())]
        for each in figures
        if (harmonics := each["harmonics"]) and each["status"] == "ok"
    ]
    return Table(["Method", "Harmonics, RMS (a negative order turns backward)"], rows, range(0))


def of_experiment(result: Result) -> Table:
    rows = [
        [
            row.rival.label,
            f"{row.measure.label}, {row.measure.unit}",
            *map(number, (row.published, row.reproduced, row.meter)),
            row.reproduces,
            row.ahead or "-",
        ]
        for row in result.rows
    ]
    headers = ["Method", "Figure", "Published", "Reproduced", "meter", "Reproduces", "Ahead"]
    return Table(headers, rows, range(2, 5))


def tally(results: Mapping[str, Sequence[Result]]) -> Table:
    """How many rows of each paper have each verdict."""

    def row(title: str) -> list[str]:
        rows = [row for result in results[title] for row in result.rows]
        counts = Counter(verdict for row in rows for verdict in (row.reproduces, row.ahead))
        columns = ["yes better", "nearly", "no", "meter", "tie", "rival", "paper"]
        return [title, *(str(sum(counts[key] for key in keys.split())) for keys in columns)]

    headers = ["Paper", "Yes or better", "Nearly", "No", "meter ahead", "Tie"]
    return Table([*headers, "Rival ahead", "Paper ahead"], list(map(row, results)), range(1, 8))


def number(figure: float) -> str:
    if not math.isfinite(figure):
        return "-" if math.isnan(figure) else "∞"
    if figure >= 1000:
        text = f"{figure:.1f}"
    elif figure >= 0.01 or not figure:
        text = f"{figure:.3g}"
    else:
        text = f"{figure:.2e}".replace("e-0", "e-")
    return f"< {text}" if isinstance(figure, Below) else text
