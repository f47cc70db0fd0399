"""The phasor diagram, the spectra and the ITIC curve."""

import cmath
import math
from dataclasses import dataclass

from ...pages import COLOURS, Figure
from ...records import FIRST_ORDER
from .. import itic
from ..aggregation.accumulator import Placed
from ..aggregation.events import VoltageEvent
from ..aggregation.intervals import Interval
from ..en50160 import Assessment
from ..inputs.entries import ORDERS, Reading, phase_phasors
from ..judging import percentiles
from ..summary import Summary
from ..verdict import lasted
from ..wording import UNKNOWN, fixed, volts
from .trend_charts import EVENT_COLOURS, LIMIT_COLOUR, Trace

_SEQUENCE_NAMES = "V+", "V\N{MINUS SIGN}", "V0"
_FIRST_INTERHARMONIC = 1.5  # it lies between the orders 1 and 2
_DECADES = {-3: "1 ms", -2: "10 ms", -1: "0.1 s", 0: "1 s", 1: "10 s", 2: "100 s", 3: "1000 s"}


@dataclass(frozen=True)
class PhasorDiagram:
    title: str
    figure: Figure
    rows: list[tuple[str, str, str]]  # name, size, angle


def phasor_diagrams(summary: Summary) -> list[PhasorDiagram]:
    offered = {
        "Last steady reading": summary.accumulator.steady,
        "Worst in an event": summary.accumulator.disturbed,
    }
    chosen = {title: placed for title, placed in offered.items() if placed}
    sizes = [abs(v) for each in chosen.values() for v in phase_phasors(each.entry.sequences)]
    largest_v = max(sizes, default=0) or 1
    return [_phasor_diagram(title, each, largest_v, summary) for title, each in chosen.items()]


def _phasor_diagram(
    title: str, placed: Placed[Reading], largest_v: float, summary: Summary
) -> PhasorDiagram:
    turn = cmath.rect(1, -cmath.phase(max(placed.entry.sequences[:2], key=abs)))
    sequences = [phasor * turn for phasor in placed.entry.sequences]
    phases = list(zip(summary.phase_names, phase_phasors(sequences), strict=False))
    arrows = [
        {
            "type": "scatterpolar",
            "name": name,
            "r": [0, abs(phasor)],
            "theta": [_degrees(phasor)] * 2,
            "mode": "lines+markers",
            "line": {"width": 3, "color": colour},
            "marker": {"symbol": "arrow", "angleref": "previous", "size": [0, 14], "opacity": 1},
        }
        for (name, phasor), colour in zip(phases, COLOURS, strict=False)
    ]
    angles = range(-150, 181, 30)
    polar = {
        "radialaxis": {"range": [0, 1.08 * largest_v], "angle": 90, "tickangle": 90, "nticks": 4},
        "angularaxis": {
            "tickvals": [a % 360 for a in angles],
            "ticktext": [f"{a}°" for a in angles],
        },
    }
    named = phases + list(zip(_SEQUENCE_NAMES, sequences, strict=False)) * (len(phases) > 1)
    rows = [
        (
            name,
            volts(abs(phasor), summary.source.unit, largest_v),
            fixed(_degrees(phasor), 1) + "°" if abs(phasor) > largest_v / 1000 else UNKNOWN,
        )
        for name, phasor in named
    ]
    layout = {"polar": polar, "margin": {"l": 40, "r": 40, "t": 50, "b": 30}, "showlegend": True}
    title = f"{title}, at {summary.coverage.when(placed.at_s)}"
    return PhasorDiagram(title, {"data": arrows, "layout": layout}, rows)


def spectrum(summary: Summary, assessment: Assessment) -> Figure | None:
    if not (findings := assessment.harmonics):
        return None
    traces = _bars(summary, summary.harmonics, FIRST_ORDER)
    last = max(bar["x"][-1] for bar in traces)
    traces.append(
        {
            "name": "EN 50160 limit",
            "x": [x for order in findings for x in (order - 0.45, order + 0.45, None)],
            "y": [y for f in findings.values() for y in (f.limit.high, f.limit.high, None)],
            "mode": "lines",
            "line": {"color": LIMIT_COLOUR},
            "hoverinfo": "y",
        }
    )
    shapes = []
    if (first := min(each.aliased_from for each in summary.harmonics)) <= last:
        area = {"x0": first - 0.5, "x1": last + 0.5, "yref": "paper", "y0": 0, "y1": 1}
        style = {"fillcolor": "rgba(90,100,115,0.12)", "line": {"width": 0}, "layer": "below"}
        shapes.append(
            {
                **area,
                **style,
                "name": "May hold aliases",
                "legendgroup": "aliases",
                "showlegend": True,
            }
        )
    return _spectrum_figure(traces, "Harmonic order", shapes)


def interharmonic_spectrum(summary: Summary) -> Figure | None:
    bars = _bars(summary, summary.interharmonics, _FIRST_INTERHARMONIC)
    return _spectrum_figure(bars, "Between harmonic orders", []) if bars else None


def _bars(summary: Summary, spectra: list[Interval], first: float) -> list[Trace]:
    levels, bars = percentiles(spectra), []
    for phase, name in enumerate(summary.phase_names):
        known = {
            first + place: round(level, 3)
            for place, level in enumerate(levels[phase * ORDERS : (phase + 1) * ORDERS])
            if not math.isnan(level) and first + place <= summary.nyquist_order
        }
        if known:
            style = {"type": "bar", "name": name, "marker": {"color": COLOURS[phase]}}
            bars.append({**style, "x": list(known), "y": list(known.values())})
    return bars


def _spectrum_figure(traces: list[Trace], title: str, shapes: list[Trace]) -> Figure:
    layout = {
        "xaxis": {"title": {"text": title}, "tickangle": 0},
        "yaxis": {"title": {"text": "% of the fundamental"}, "rangemode": "tozero"},
        "shapes": shapes,
        "showlegend": True,
    }
    return {"data": traces, "layout": layout}


def itic_curve(summary: Summary, events: list[VoltageEvent]) -> Figure:
    sized = [each for each in events if not math.isnan(each.percent)]
    last_s = 3 * max([100, *(each.duration_s for each in sized)])
    top = 1.05 * max([200, *(each.percent for each in sized)])
    traces = [
        _region(itic.UPPER, last_s, top, "May do damage", "rgba(179,38,30,0.10)"),
        _region(itic.LOWER, last_s, 0, "May drop out", "rgba(230,159,0,0.14)"),
    ]
    for name, colour in EVENT_COLOURS.items():
        if points := [each for each in sized if each.name == name]:
            symbols = ["circle" if p.ended and not p.estimated else "circle-open" for p in points]
            few = len(sized) < 100
            traces.append(
                {
                    "name": name.capitalize(),
                    "x": [round(max(each.duration_s, itic.UPPER[0][0]), 4) for each in points],
                    "y": [round(each.percent, 1) for each in points],
                    "text": [f"{summary.coverage.when(p.start_s)}, {lasted(p)}" for p in points],
                    "hoverinfo": "y+text",
                    "mode": "markers",
                    "marker": {"color": colour, "symbol": symbols, "size": 10 if few else 4},
                }
            )
    decades = range(-3, math.ceil(math.log10(last_s)))
    layout = {
        "xaxis": {
            "title": {"text": "Duration"},
            "type": "log",
            "range": [-3, math.log10(last_s)],
            "tickvals": [10.0**n for n in decades],
            "ticktext": [_DECADES.get(n) or f"{10**n:,} s" for n in decades],
        },
        "yaxis": {"title": {"text": "% of nominal"}, "range": [-5, top], "ticklabelstandoff": 6},
    }
    return {"data": traces, "layout": layout}


def _region(curve: itic.Curve, last_s: float, edge: float, name: str, fill: str) -> Trace:
    x, y = zip(*curve, (last_s, curve[-1][1]), (last_s, edge), (curve[0][0], edge), strict=True)
    line = {"color": "#5b6673", "width": 1}
    style = {"mode": "lines", "fill": "toself", "fillcolor": fill, "hoverinfo": "skip"}
    return {"name": name, "x": x, "y": y, "line": line, **style}


def _degrees(phasor: complex) -> float:
    return round(math.degrees(cmath.phase(phasor)), 2)
