"""The trends: a line for the mean, and a band that holds every extreme."""

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from ...pages import COLOURS, Figure
from .. import en50160
from ..aggregation.events import VoltageEvent
from ..aggregation.trend import Bucket
from ..inputs.entries import FREQUENCY, FUNDAMENTAL, RMS, THD, U2
from ..summary import Summary
from ..wording import utc

Trace = dict[str, Any]

LIMIT_COLOUR = "#b3261e"
_SHORT_S = 120  # up to here, the fundamental shows more than the 10/12-cycle RMS
_MOST_MARKS = 300
_TIME_UNITS = (("h", 3600, 4 * 3600), ("min", 60, 600), ("s", 1, -1))  # each from what length


@dataclass(frozen=True)
class TrendChart:
    title: str
    figure: Figure


def trend_charts(summary: Summary) -> list[TrendChart]:
    axis = _Axis(summary)
    unit, phases = summary.source.unit, summary.phase_names
    volts = [summary.nominal_v * (1 + pct / 100) for pct in _edges(en50160.VOLTAGE_LIMITS[0])]
    hertz = [summary.nominal_hz * (1 + pct / 100) for pct in _edges(en50160.FREQUENCY_LIMITS[0])]
    fundamental = axis.lines(FUNDAMENTAL, phases)
    marks = list(_event_marks(summary, axis))
    if summary.voltages != RMS:
        voltages = [("Voltage, fundamental", unit, fundamental + marks, volts)]
    else:
        voltages = [
            ("Voltage, true RMS over 10/12 cycles", unit, axis.lines(RMS, phases) + marks, volts)
        ]
        if summary.coverage.span_s < _SHORT_S:
            voltages.append(("Voltage, fundamental at each reading", unit, fundamental, volts))
    charts = [
        *voltages,
        ("Frequency", "Hz", axis.lines([FREQUENCY], ["Frequency"]), hertz),
        ("Unbalance", "%", axis.lines([U2], ["u2"]), [en50160.UNBALANCE_LIMIT.high]),
        ("THD", "%", axis.lines(THD, phases), [en50160.THD_LIMIT.high]),
    ]
    return [
        TrendChart(title, axis.figure(unit, traces, limits))
        for title, unit, traces, limits in charts
        if traces
    ]


class _Axis:
    """The time axis that the trends share."""

    def __init__(self, summary: Summary) -> None:
        self._coverage = coverage = summary.coverage
        self._unit, self._unit_s = next(
            (name, size) for name, size, least_s in _TIME_UNITS if coverage.span_s > least_s
        )
        self._pieces = [[summary.buckets[0]]]  # the line is broken between them
        starts = [hole.start_s for hole in coverage.holes]
        width_s = summary.accumulator.trend.width_s
        for before, after in pairwise(summary.buckets):
            has_hole = bisect_left(starts, before.last_s) < bisect_left(
                starts, after.first_s + 1e-6
            )
            if has_hole and after.first_s - before.last_s > width_s / 2:
                self._pieces.append([])
            self._pieces[-1].append(after)

    def x(self, at_s: float) -> str | float:
        if self._coverage.is_utc:  # plotly would show a number in the viewer's time zone
            return utc(at_s, "milliseconds" if self._coverage.span_s < 7200 else "seconds")
        return round(at_s / self._unit_s, 4)

    def lines(self, places: Sequence[int], names: Sequence[str]) -> list[Trace]:
        bands, means = [], []
        for place, name, colour in zip(places, names, COLOURS, strict=False):
            line: list[tuple[Any, float | None]] = []
            band: list[tuple[Any, float | None]] = []
            lone = False
            for piece in self._known(place):
                xs = [self.x(bucket.at_s) for bucket in piece]
                line += [*zip(xs, (_short(each.mean(place)) for each in piece), strict=True)]
                lows, highs = [b.lows[place] for b in piece], [b.highs[place] for b in piece]
                if lows != highs:
                    band += zip(xs + xs[::-1], map(_short, highs + lows[::-1]), strict=True)
                    band.append((None, None))
                line.append((None, None))
                lone |= len(piece) == 1
            if band:
                style = {"fill": "toself", "fillcolor": _faint(colour, 0.18), "hoverinfo": "skip"}
                edge = {"width": 0.5, "color": _faint(colour, 0.45)}
                bands.append(_trace(band, name, line=edge, showlegend=False, **style))
            if line:
                dots = {"mode": "lines+markers", "marker": {"size": 3}} if lone else {}
                means.append(_trace(line, name, line={"color": colour}, **dots))
        return bands + means

    def figure(self, unit: str, traces: list[Trace], limits: list[float]) -> Figure:
        coverage = self._coverage
        ends = [self.x(coverage.start_s), self.x(coverage.end_s)]
        edges = [point for y in limits for point in ((ends[0], y), (ends[1], y), (None, None))]
        dashes = {"color": LIMIT_COLOUR, "dash": "dash", "width": 1}
        limit = _trace(edges, "EN 50160 limit", line=dashes, hoverinfo="skip")
        title = "UTC" if coverage.is_utc else f"Time, {self._unit}"
        kind = "date" if coverage.is_utc else "linear"
        layout = {
            "xaxis": {"title": {"text": title}, "type": kind, "range": ends, "zeroline": False},
            "yaxis": {
                "title": {"text": unit},
                "automargin": False,
                "ticklabelstandoff": 6,
                "exponentformat": "none",
            },
            "yaxis2": {"overlaying": "y", "range": [0, 1], "visible": False, "fixedrange": True},
            "margin": {"l": 90},
            "legend": {"traceorder": "normal"},
            "showlegend": True,
        }
        return {"data": [*traces, limit, *self._gaps()], "layout": layout}

    def _gaps(self) -> Iterator[Trace]:
        corners: list[tuple[Any, float | None]] = []
        for before, after in pairwise(self._pieces):
            start, end = self.x(before[-1].last_s), self.x(after[0].first_s)
            corners += [(start, 0), (start, 1), (end, 1), (end, 0), (None, None)]
        if corners:
            style = {"fill": "toself", "fillcolor": "rgba(90,100,115,0.2)", "hoverinfo": "skip"}
            yield _trace(corners, "Gap", yaxis="y2", line={"width": 0}, **style)

    def _known(self, place: int) -> Iterator[list[Bucket]]:
        for piece in self._pieces:
            known: list[Bucket] = []
            for bucket in piece:
                if bucket.counts[place]:
                    known.append(bucket)
                elif known:
                    yield known
                    known = []
            if known:
                yield known


def _event_marks(summary: Summary, axis: _Axis) -> Iterator[Trace]:
    """The half-cycle extremes, which the 10/12-cycle values smooth over: the worst in each slot."""
    coverage = summary.coverage
    slot_s = max(coverage.span_s, 1) / _MOST_MARKS
    for name, symbol, is_swell in (("Dip", "triangle-down", False), ("Swell", "triangle-up", True)):
        worst: dict[float, VoltageEvent] = {}
        for each in summary.events:
            if (each.kind == "swell") == is_swell and not math.isnan(each.extreme_v):
                slot = (each.start_s - coverage.start_s) // slot_s
                worst[slot] = max(worst.get(slot, each), each, key=lambda one: one.depth)
        if worst:
            points = [(axis.x(each.start_s), each.extreme_v) for each in worst.values()]
            marker = {"symbol": symbol, "size": 9 if len(points) < 50 else 5, "color": "#1d2630"}
            yield _trace(points, name, mode="markers", marker=marker, cliponaxis=False)


def _trace(points: Sequence[tuple[Any, float | None]], name: str, **style: Any) -> Trace:
    x, y = zip(*points, strict=True)
    return {"x": x, "y": y, "name": name, "legendgroup": name, "mode": "lines", **style}


def _edges(limit: en50160.Limit) -> tuple[float, float]:
    return limit.low, limit.high


def _short(value: float) -> float:
    return float(f"{value:.6g}")


def _faint(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour.removeprefix("#"))
    return f"rgba({red},{green},{blue},{opacity})"
