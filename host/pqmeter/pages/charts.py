"""Charts, drawn in the browser by the copy of plotly.js that the page carries."""

import html
import math
from collections.abc import Iterable, Mapping
from importlib.resources import files
from typing import Any

from jinja2.utils import htmlsafe_json_dumps
from markupsafe import Markup

# As plotly.js takes it: {"data": [trace, ...], "layout": {...}}. See plotly.com/javascript.
Figure = Mapping[str, Any]

COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#6b4c9a", "#7f7f7f")

_AXIS = {
    "automargin": True,
    "gridcolor": "#e6e9ed",
    "zerolinecolor": "#c5cbd3",
    "exponentformat": "e",
    "title": {"standoff": 8},
}
# In groups of one, entries wrap by their own widths; else a phone gets a row for each.
_LEGEND = {
    "orientation": "h",
    "traceorder": "grouped",
    "tracegroupgap": 0,
    "x": 0,
    "y": 1.02,
    "yanchor": "bottom",
}
_STYLE = {
    "layout": {
        "colorway": COLOURS,
        "font": {"family": "system-ui, sans-serif", "size": 13, "color": "#1d2630"},
        "margin": {"l": 60, "r": 20, "t": 36, "b": 44},
        "legend": _LEGEND,
        "hoverlabel": {"namelength": -1},
        "xaxis": _AXIS,
        "yaxis": _AXIS,
    },
    "data": {"scatter": [{"line": {"width": 1.5}}]},
}
_CONFIG = {
    "responsive": True,
    "displaylogo": False,
    "showSendToCloud": False,
    "modeBarButtonsToRemove": ["select2d", "lasso2d"],
}


class Charts:
    """The charts of one page. A page without any is spared the library's 5 MB."""

    def __init__(self) -> None:
        self.used = False

    def __call__(self, figure: Figure, height: int = 340) -> Markup:
        self.used = True
        layout = {"template": _STYLE, **figure.get("layout", {})}
        data = [{"legendgroup": trace.get("name", ""), **trace} for trace in figure["data"]]
        described = _inert({"data": data, "layout": layout, "config": _CONFIG})
        return Markup(
            '<div class="chart" style="height: {}px"></div>'
            '<script type="application/json">{}</script>'
        ).format(height, htmlsafe_json_dumps(described, separators=(",", ":")))

    @staticmethod
    def library() -> Markup:
        return Markup((files("plotly") / "package_data" / "plotly.min.js").read_text("utf-8"))


def _inert(value: Any) -> Any:
    """As plain JSON. plotly reads tags and links in any label, so only `Markup` keeps them."""
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, str):
        return str(value) if isinstance(value, Markup) else html.escape(value, quote=False)
    if isinstance(value, Mapping):
        return {key: _inert(item) for key, item in value.items()}
    if isinstance(value, Iterable):
        return [_inert(item) for item in value]
    return value
