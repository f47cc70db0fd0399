"""The bodies of the full-screen view. Each has at most 19 rows of 79 columns."""

from ..layout import HARMONICS, LINE, RMS, THD
from ..measuring.flicker import FLICKER_DECIMALS
from ..measuring.readings import (
    ANGLE_POS,
    FLAG_NAMES,
    FREQUENCY,
    FREQUENCY_BOUND,
    POS,
    ROCOF,
    U2,
    V_BOUND,
)
from ..measuring.units import PERCENT_DECIMALS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any as View  # services/view.py has it

    from ..measuring.aggregates import Harmonics
    from ..measuring.flicker import Flicker
    from ..measuring.readings import Reading

_LABEL, _CELL = 18, 9
_SEQUENCES = b"Positive, V+", b"Negative, V-", b"Zero, V0"
_GROUPS = 3  # of orders, side by side


def overview(view: "View", reading: "Reading") -> None:
    line, values, decimals = view.line, reading.values, reading.decimals
    view.label(b"Frequency", _LABEL)
    line.figure(b"", values[FREQUENCY], decimals[FREQUENCY], _CELL, 2)
    line.figure(b" Hz  +/- ", values[FREQUENCY_BOUND], decimals[FREQUENCY_BOUND])
    view.row(b" Hz")
    _sequence(view, reading, 0)
    _voltage_bound(view, b"  +/- ", reading)
    _unbalance(view, b"Unbalance, u2", reading, 0)
    view.row()
    _phase_names(view)
    _voltages(view, b"RMS", reading, RMS)
    view.label(b"THD", _LABEL)
    for phase in range(3):
        line.percent(reading.window.shown[THD + phase], PERCENT_DECIMALS, _CELL)
    view.row(b" %")
    view.row()
    view.row(b"Latest event")


def phasors(view: "View", reading: "Reading") -> None:
    line, values, decimals = view.line, reading.values, reading.decimals
    for n in range(3):
        _sequence(view, reading, n)
        line.figure(b"  at", values[ANGLE_POS + n], decimals[ANGLE_POS + n], 8, 2)
        view.row(b" deg")
    _voltage_bound(view, b"Each is within +/- ", reading)
    view.row()
    _unbalance(view, b"Unbalance, u2", reading, 0)
    _unbalance(view, b"Zero sequence, u0", reading, 1)
    view.label(b"Frequency change", _LABEL)
    line.figure(b"", values[ROCOF], decimals[ROCOF], _CELL, 1)
    view.row(b" Hz/s")
    view.row()
    view.label(b"", _LABEL)
    view.row(b"       AB       BC       CA")
    _voltages(view, b"Line voltage", reading, LINE)


def harmonics(view: "View", record: "Harmonics | None") -> None:
    """There is room for 51 orders."""
    line = view.line
    if not record:
        view.row(b"waiting for the next spectrum")
        return
    aggregate = record.aggregate
    line.text(b"% of the fundamental, over ")
    line.text(aggregate.interval)
    if aggregate.aliased_from < aggregate.orders + 2:
        line.text(b"; * may be an alias")
    line.text(b"  ")
    line.names(record.flags, FLAG_NAMES, b"", b" ")
    view.row()
    for _ in range(_GROUPS):
        line.text(b"order     A     B     C   ")
    view.row()
    rows = (aggregate.orders + _GROUPS - 1) // _GROUPS
    for first in range(rows):
        for group in range(_GROUPS):
            n = first + group * rows
            if n < aggregate.orders:
                line.number(n + 2, 0, 7 if group else 4)
                line.text(b"*" if n + 2 >= aggregate.aliased_from else b" ")
                for phase in range(3):
                    value = aggregate.value(HARMONICS + phase * aggregate.spectrum_places + n)
                    line.percent(value, PERCENT_DECIMALS, 6)
        view.row()


def flicker(view: "View", record: "Flicker | None") -> None:
    if not record:
        view.row(b"it takes 10 minutes to measure")
        return
    view.line.figure(b"Latest 10 minutes, ", record.lamp_v, 0)
    view.line.text(b" V lamp  ")
    view.line.names(record.flags, FLAG_NAMES, b"", b" ")
    view.row()
    view.row()
    _phase_names(view)
    _severities(view, b"Pst", record.pst)
    _severities(view, b"Plt, of 2 hours", record.plt)
    _severities(view, b"Highest Pinst", record.pinst_max)


def _severities(view: "View", label: bytes, by_phase: "list[int | None]") -> None:
    view.label(label, _LABEL)
    for value in by_phase:
        view.line.figure(b" ", value, FLICKER_DECIMALS, _CELL - 1, 1)
    view.row()


def _phase_names(view: "View") -> None:
    view.label(b"", _LABEL)
    view.row(b"        A        B        C")


def _sequence(view: "View", reading: "Reading", n: int) -> None:
    scale = reading.window.volt_decimals
    view.label(_SEQUENCES[n], _LABEL)
    view.line.voltage(reading.values[POS + n], reading.decimals[POS + n], scale, _CELL)
    view.line.voltage_unit(scale)


def _voltage_bound(view: "View", before: bytes, reading: "Reading") -> None:
    """With every digit, so that it is never rounded down."""
    line, scale = view.line, reading.window.volt_decimals
    line.figure(before, reading.values[V_BOUND], reading.decimals[V_BOUND] + line.exponent(scale))
    line.voltage_unit(scale)
    view.row()


def _unbalance(view: "View", label: bytes, reading: "Reading", n: int) -> None:
    view.label(label, _LABEL)
    view.line.percent(reading.values[U2 + n], reading.decimals[U2 + n], _CELL)
    view.row(b" %")


def _voltages(view: "View", label: bytes, reading: "Reading", first: int) -> None:
    scale = reading.window.volt_decimals
    view.label(label, _LABEL)
    for phase in range(3):
        view.line.voltage(reading.window.shown[first + phase], scale, scale, _CELL)
    view.line.voltage_unit(scale)
    view.row()
