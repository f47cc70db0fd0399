"""The HTML pages, with the methods' traces laid over each other."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ... import pages
from ..experiments import PAPERS, measures
from ..experiments.runner import Result
from ..methods import METHODS
from ..on_recording import Outcome
from ..trace import Curve, Series, thinned
from . import tables

_HERE = Path(__file__).parent
_START_S = 0.1
_METER_LINE = {"color": "black", "width": 2.5}
_TRUTH_LINE = {"color": "#7f7f7f", "dash": "dot"}


def of_recording(name: str, unit: str, notes: Sequence[str], outcomes: Sequence[Outcome]) -> str:
    def overlay(quantity: str, label: str) -> pages.Figure:
        curves = {each.figures["method"]: each.curves[quantity] for each in outcomes}
        lines = {name: _line(list(METHODS).index(name) - 1) for name in curves}
        return _figure(curves, lines, label)

    figures = [outcome.figures for outcome in outcomes]
    charts = {
        "Frequency": overlay("frequency_hz", "Hz"),
        "Positive sequence": overlay("v_pos", f"{unit} RMS"),
        "Negative sequence": overlay("v_neg", f"{unit} RMS"),
    }
    rebuilt = [each.rebuilt for each in outcomes if each.figures["method"] == "ekf3"]
    for t_s, sequences in rebuilt:
        for which, phases in zip(("Positive", "Negative", "Zero"), sequences, strict=True):
            curves = {p: thinned(t_s, volts) for p, volts in zip("ABC", phases, strict=True)}
            title = f"{which} sequence as ekf3 rebuilds it, at the end"
            charts[title] = _figure(curves, {}, unit, trimmed=False)
    return pages.render(
        _HERE / "recording.html",
        f"Estimators on {name}",
        notes=notes,
        key=tables.RECORDING_KEY,
        finals=tables.of_recording(figures, unit),
        harmonics=tables.of_harmonics(figures),
        charts={title: figure for title, figure in charts.items() if figure["data"]},
    )


def of_papers(results: Mapping[str, Sequence[Result]], seeds: int) -> str:
    sections = [
        (PAPERS[name], [(r.experiment, tables.of_experiment(r), _runs(r)) for r in results[name]])
        for name in results
    ]
    return pages.render(
        _HERE / "papers.html",
        "The papers' experiments",
        key=tables.papers_key(seeds),
        tally=tables.tally(results),
        sections=sections,
    )


def _runs(result: Result) -> pages.Figure:
    """The frequency, or V+ in an experiment that measures none."""
    of_frequency = result.experiment.measures[0].error is measures.frequency
    _, truth = result.runs["meter"]
    curves = {
        label: thinned(run.t_s, trace.frequency_hz if of_frequency else np.abs(trace.pos))
        for label, (trace, run) in result.runs.items()
    }
    lines = {label: _line(index - 1) for index, label in enumerate(curves)} | {"true": _TRUTH_LINE}
    curves["true"] = thinned(truth.t_s, truth.frequency_hz if of_frequency else np.abs(truth.pos))
    return _figure(curves, lines, "Hz" if of_frequency else "V+, pu")


def _line(rival: int) -> Mapping[str, Any]:
    """The meter is -1."""
    rounds, colour = divmod(rival, len(pages.COLOURS))
    dashed = {"color": pages.COLOURS[colour], "dash": "dash" if rounds else "solid"}
    return _METER_LINE if rival < 0 else dashed


def _figure(
    curves: Mapping[str, Curve], lines: Mapping[str, Any], label: str, trimmed: bool = True
) -> pages.Figure:
    series = {name: np.array(curve).T for name, curve in curves.items()}
    series = {name: each for name, each in series.items() if not np.isnan(each[1]).all()}
    data = [
        {
            "name": name,
            "x": t_s.round(5),
            "y": [float(f"{value:.9g}") for value in values],
            "mode": "lines",
            "line": lines.get(name, {}),
            "legendrank": rank,
        }
        for rank, (name, (t_s, values)) in enumerate(series.items(), 1)
    ]
    y_axis: dict[str, Any] = {"title": {"text": label}}
    if trimmed and series:
        y_axis["range"] = _settled_range(list(series.values()))
    # Reversed, so that the meter is drawn on top and still listed first.
    layout = {"xaxis": {"title": {"text": "s"}}, "yaxis": y_axis}
    return {"data": data[::-1], "layout": layout}


def _settled_range(series: Sequence[Series]) -> list[float]:
    """The first swings, or one method that ran away, would flatten all the rest. So this holds
    most of most traces, and all of the first one after its start, however brief an event is."""
    lows, highs = np.array([np.nanpercentile(values, [5, 95]) for _, values in series]).T
    t_s, first = series[0]
    shown = [np.percentile(lows, 25), np.percentile(highs, 75), *first[t_s > _START_S]]
    low, high = float(np.nanmin(shown)), float(np.nanmax(shown))
    margin = max((high - low) / 4, 1e-6 * abs(high))
    return [low - margin, high + margin]
