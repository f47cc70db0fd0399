"""A record as text, or as one line of CSV or JSON. docs/reference/records.md describes the fields.

`write` allocates nothing, so it and all that it calls keep to bytes constants, plain loops and
small integers.
"""

from ..layout import LINE, RMS, THD
from ..measuring.readings import BOUND_NAMES, FLAG_NAMES, STATUS_NAMES, VALUE_NAMES, Reading
from ..measuring.units import PERCENT_DECIMALS
from . import json_format, text_format
from .line import Line

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..measuring.quality import Record

RECORD_VERSION = 1
# A style is "csv", "json", or one of these: text, with its voltages in the unit of the same place.
TEXT_STYLES = "text", "text:kV", "text:mV", "text:pu", "text:"
_UNITS = b"V", b"kV", b"mV", b"pu", b""

_BY_PHASE = (RMS, THD, LINE)
_CSV_HEADER = (
    b"t_s,status,flags,%s,v_rms_a,v_rms_b,v_rms_c,thd_pct_a,thd_pct_b,thd_pct_c,"
    b"v_line_ab,v_line_bc,v_line_ca,version,%s\n"
) % (b",".join(VALUE_NAMES), b",".join(BOUND_NAMES))


def header(style: str) -> bytes:
    """What goes before the first record; only CSV has a header."""
    return _CSV_HEADER if style == "csv" else b""


def write(record: "Record", style: str, out: Line) -> None:
    """Replaces what `out` held. A CSV is one table, so there all but a reading leave it empty."""
    out.clear()
    if style == "json":
        json_format.write(record, RECORD_VERSION, out)
    elif style != "csv":
        n = 0
        while style != TEXT_STYLES[n]:
            n += 1
        out.unit = _UNITS[n]
        text_format.write(record, out)
    elif isinstance(record, Reading):
        _csv(record, out)
    else:
        return
    out.text(b"\n")


def line(record: "Record", style: str, out: "Line | None" = None) -> bytes:
    """Text has its headings only if the same `out` serves for all the records."""
    if out is None:
        out = Line()
        out.rows_to_heading = 1
    write(record, style, out)
    return out.contents()


def _csv(reading: Reading, out: Line) -> None:
    out.time(reading.time)
    out.text(b",")
    out.text(STATUS_NAMES[reading.status])
    out.text(b",")
    out.names(reading.flags, FLAG_NAMES, b"", b" ")
    for place in range(len(VALUE_NAMES)):
        _cell(reading.values[place], reading.decimals[place], out)
    for first in _BY_PHASE:
        decimals = PERCENT_DECIMALS if first == THD else reading.window.volt_decimals
        for phase in range(3):
            _cell(reading.window.shown[first + phase], decimals, out)
    _cell(RECORD_VERSION, 0, out)
    for place in range(len(VALUE_NAMES), len(reading.values)):  # last, so that no column moves
        _cell(reading.values[place], reading.decimals[place], out)


def _cell(value: "int | None", decimals: int, out: Line) -> None:
    out.text(b",")
    if value is not None:
        out.number(value, decimals)
