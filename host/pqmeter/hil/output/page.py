"""A report as an HTML page, with each check's errors plotted."""

import math
from pathlib import Path

from ... import pages
from ..results import Outcome, Report, number

_LIMITED = {"Frequency error, mHz": ("frequency", "mHz"), "Voltage error, %": ("voltages", "%")}
_MOST_DECADES = 6


def as_html(report: Report) -> str:
    template = Path(__file__).with_name("page.html")
    return pages.render(template, "Hardware in the loop", report=report, number=number, plot=_plot)


def _plot(outcome: Outcome, axis: str) -> pages.Figure:
    traces = outcome.plots[axis]
    data: list[dict[str, object]] = [
        {
            "x": trace.t_s,
            "y": trace.values,
            "name": name,
            "mode": "lines+markers" if len(trace.t_s) < 100 else "lines",
            "marker": {"size": 4},
        }
        for name, trace in traces.items()
    ]
    limits = [f.limit for f in outcome.figures if (f.limit.label, f.limit.unit) == _LIMITED[axis]]
    shown = [value for trace in traces.values() for value in trace.values if 0 < value < math.inf]
    for limit in limits if outcome.judged_s else []:
        shown.append(limit.target)
        data.append(
            {
                "x": [t for span in outcome.judged_s for t in (*span, None)],
                "y": [limit.target, limit.target, None] * len(outcome.judged_s),
                "name": "limit",
                "mode": "lines",
                "line": {"color": "#b3261e", "dash": "dash"},
            }
        )
    layout = {
        "xaxis": {"title": {"text": "Time, s"}, "rangemode": "tozero"},
        "yaxis": {"title": {"text": axis}, "type": "log", "dtick": 1, "range": _decades(shown)},
        "showlegend": True,
    }
    return {"data": data, "layout": layout}


def _decades(values: list[float]) -> list[float]:
    """Whole ones, so that the axis always has numbers."""
    powers = [math.log10(value) for value in values if value > 0] or [0]
    top = math.floor(max(powers)) + 1
    return [max(math.floor(min(powers)), top - _MOST_DECADES) - 0.1, top + 0.1]
