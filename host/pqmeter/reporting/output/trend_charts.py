"""The trends: a line for the mean, and a band that holds every extreme."""

import math
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from ...pages import COLOURS, Figure
from .. import limits
from ..aggregation.events import VoltageEvent
from ..aggregation.trend import Bucket
from ..inputs.entries import FREQUENCY, FUNDAMENTAL, PLT, PST, RMS, THD, U2
from ..inputs.source import MOST_BUCKETS
from ..local_time import local
from ..summary import Summary

Trace = dict[str, Any]
Point = tuple[Any, float | None]

LIMIT_COLOUR = "#b3261e"
EVENT_COLOURS = {
    "dip": COLOURS[0],
    "swell": COLOURS[1],
    "interruption": LIMIT_COLOUR,
    "undervoltage": COLOURS[6],
    "overvoltage": COLOURS[3],
}
_SYMBOLS = {"dip": "triangle-down", "swell": "triangle-up", "interruption": "x"}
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
    hertz = _edges(limits.FREQUENCY_LIMITS[0], summary.nominal_hz)
    volts = (
        [] if summary.is_nominal_guessed else _edges(limits.VOLTAGE_LIMITS[0], summary.nominal_v)
    )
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
        ("Unbalance", "%", axis.lines([U2], ["u2"]), [limits.UNBALANCE_LIMIT.high]),
        ("THD", "%", axis.lines(THD, phases), [limits.THD_LIMIT.high]),
        ("Flicker over 10 min", "Pst", _flicker(summary, axis, PST), []),
        ("Flicker over 2 h", "Plt", _flicker(summary, axis, PLT), [limits.FLICKER_LIMIT.high]),
        *_signalling(summary, axis),
    ]
    return [
        TrendChart(title, axis.figure(unit, traces, levels))
        for title, unit, traces, levels in charts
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
        self._gaps: list[tuple[float, float]] = []
        self.outages = _spans(summary.interruptions, coverage.span_s / _MOST_MARKS)
        starts = [hole.start_s for hole in coverage.holes]
        width_s = summary.accumulator.trend.width_s
        for before, after in pairwise(summary.buckets):
            has_hole = bisect_left(starts, before.last_s) < bisect_left(
                starts, after.first_s + 1e-6
            )
            if has_hole and after.first_s - before.last_s > width_s / 2:
                self._pieces.append([])
                self._gaps.append((before.last_s, after.first_s))
            elif self._clocks_change(before.at_s, after.at_s):
                self._pieces.append([])
            self._pieces[-1].append(after)

    def x(self, at_s: float) -> str | float:
        if self._coverage.is_utc:  # plotly would show a number in the viewer's time zone
            return self._coverage.wall_clock(at_s, precisely=self._coverage.span_s < 7200)
        return round(at_s / self._unit_s, 4)

    def lines(self, places: Sequence[int], names: Sequence[str]) -> list[Trace]:
        bands, means = [], []
        for place, name, colour in zip(places, names, COLOURS, strict=False):
            line: list[Point] = []
            band: list[Point] = []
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

    def steps(self, name: str, colour: str, values: Iterable[tuple[float, float]]) -> list[Trace]:
        """Values of 10 min, each with its start. Of many, the highest in each of the buckets."""
        highest: dict[float, tuple[float, float]] = {}
        width_s = max(600, self._coverage.span_s / MOST_BUCKETS)
        for at_s, value in values:
            if not math.isnan(value):
                slot = (at_s - self._coverage.start_s + 300) // width_s
                highest[slot] = max(highest.get(slot, (value, at_s)), (value, at_s))
        points: list[Point] = []
        before_s = math.inf
        for value, at_s in highest.values():
            if points and (at_s - before_s > 2.5 * width_s or self._clocks_change(before_s, at_s)):
                points.append((None, None))
            points.append((self.x(min(at_s + 300, self._coverage.end_s)), round(value, 3)))
            before_s = at_s
        dots = {"mode": "lines+markers", "cliponaxis": False} if len(points) < 50 else {}
        return [_trace(points, name, line={"color": colour}, **dots)] if points else []

    def figure(self, unit: str, traces: list[Trace], levels: list[float]) -> Figure:
        coverage = self._coverage
        ends = [self.x(coverage.start_s), self.x(coverage.end_s)]
        edges = [point for y in levels for point in ((ends[0], y), (ends[1], y), (None, None))]
        dashes = {"color": LIMIT_COLOUR, "dash": "dash", "width": 1}
        limit = [_trace(edges, "EN 50160 limit", line=dashes, hoverinfo="skip")] if edges else []
        title = ", then ".join(coverage.zone_names) if coverage.is_utc else f"Time, {self._unit}"
        kind = "date" if coverage.is_utc else "linear"
        layout = {
            "xaxis": {"title": {"text": title}, "type": kind, "range": ends, "zeroline": False},
            "yaxis": {
                "title": {"text": unit},
                "ticklabelstandoff": 6,
                "exponentformat": "none",
            },
            "yaxis2": {"overlaying": "y", "range": [0, 1], "visible": False, "fixedrange": True},
            "margin": {"l": 72},
            "showlegend": True,
        }
        shades = [
            *self._shade(self._gaps, "Gap", "rgba(90,100,115,0.2)"),
            *self._shade(self.outages, "Interruption", "rgba(179,38,30,0.15)"),
        ]
        return {"data": [*traces, *limit, *shades], "layout": layout}

    def _shade(self, spans: list[tuple[float, float]], name: str, colour: str) -> Iterator[Trace]:
        corners: list[Point] = []
        for start, end in (map(self.x, span) for span in spans):
            corners += [(start, 0), (start, 1), (end, 1), (end, 0), (None, None)]
        if corners:
            style = {"fill": "toself", "fillcolor": colour, "hoverinfo": "skip"}
            yield _trace(corners, name, yaxis="y2", line={"width": 0}, **style)

    def _clocks_change(self, before_s: float, after_s: float) -> bool:
        if len(self._coverage.zone_names) < 2:
            return False
        before, after = (local(each, self._coverage.zone) for each in (before_s, after_s))
        return before.utcoffset() != after.utcoffset()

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
    for name in EVENT_COLOURS:
        worst: dict[float, VoltageEvent] = {}
        for each in summary.events:
            if each.name == name and not math.isnan(each.extreme_v):
                slot = (each.start_s - coverage.start_s) // slot_s
                worst[slot] = max(worst.get(slot, each), each, key=lambda one: one.depth)
        if worst:
            points = [(axis.x(each.start_s), each.extreme_v) for each in worst.values()]
            symbol, size = _SYMBOLS[next(iter(worst.values())).kind], 9 if len(points) < 50 else 5
            style = {
                "marker": {"symbol": symbol, "size": size, "color": "#1d2630"},
                "showlegend": name != "interruption" or not axis.outages,  # their shade has it
            }
            yield _trace(points, name.capitalize(), mode="markers", cliponaxis=False, **style)


def _spans(events: list[VoltageEvent], least_s: float) -> list[tuple[float, float]]:
    """Of those that are long enough to see."""
    return [(each.start_s, each.end_s) for each in events if each.duration_s >= least_s]


def _flicker(summary: Summary, axis: _Axis, places: range) -> list[Trace]:
    return [
        trace
        for place, name, colour in zip(places, summary.phase_names, COLOURS, strict=False)
        for trace in axis.steps(
            name, colour, ((each.start_s, each.values[place]) for each in summary.flicker)
        )
    ]


def _signalling(
    summary: Summary, axis: _Axis
) -> Iterator[tuple[str, str, list[Trace], list[float]]]:
    for hz, slots in summary.accumulator.signalling.by_frequency().items():
        traces = []
        for phase, name in enumerate(summary.phase_names):
            highs = ((each.start_s, max(each.levels[phase], default=math.nan)) for each in slots)
            traces += axis.steps(name, COLOURS[phase], highs)
        title = f"Mains signalling at {hz:g} Hz: the highest 3 s in each 10 min"
        yield title, "%", traces, [limits.signalling_limit(hz).high]


def _trace(points: Sequence[Point], name: str, **style: Any) -> Trace:
    x, y = zip(*points, strict=True)
    return {"x": x, "y": y, "name": name, "mode": "lines", **style}


def _edges(limit: limits.Limit, nominal: float) -> list[float]:
    return [nominal * (1 + percent / 100) for percent in (limit.low, limit.high)]


def _short(value: float) -> float:
    return float(f"{value:.6g}")


def _faint(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour.removeprefix("#"))
    return f"rgba({red},{green},{blue},{opacity})"
