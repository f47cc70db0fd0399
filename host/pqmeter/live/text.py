"""Records as plain lines for people, within 80 columns."""

import math
from datetime import datetime

from ..records import Alarm, ByPhase, Event, Flicker, Reading, Record
from ..terminal import folded

BETWEEN_HEADINGS = 18  # rows; so a screen of 24 seldom lacks one

_TIME_WIDTH = len("00:00:00.00  ")
_NAMES = "status    frequency     V+    u2  rms A  rms B  rms C   THD flags"
_UNITS = "                 Hz      V     %      V      V      V max %"


class Lines:
    """A live meter's records by the local time, under a heading that repeats."""

    def __init__(self) -> None:
        self._rows_to_heading = 0

    def of(self, record: Record | None, time: datetime) -> str:
        """Whole lines, or nothing."""
        if not (words := describe(record)):
            return ""
        text = timed(words, time) + "\n"
        if isinstance(record, Reading) and self._rows_to_heading <= 0:
            self._rows_to_heading = BETWEEN_HEADINGS + 2
            local = time.astimezone()
            date, zone = f"{local:%Y-%m-%d}", f"UTC{local:%z}".removesuffix("+0000")
            text = f"{date:<{_TIME_WIDTH}}{_NAMES}\n{zone:<{_TIME_WIDTH}}{_UNITS}\n{text}"
        self._rows_to_heading -= text.count("\n")
        return text


def timed(words: str, time: datetime) -> str:
    local = time.astimezone()
    return folded(words, f"{local:%H:%M:%S}.{local.microsecond // 10_000:02}  ")


def describe(record: Record | None, unit: str = "V") -> str:
    """A reading's row, or an event, an alarm or flicker in words. Empty for the rest."""
    match record:
        case Reading():
            return _row(record)
        case Event():
            return _event(record, unit)
        case Alarm():
            over = "still on at the end" if record.duration_s is None else "over"
            state = "raised" if record.active else over
            unit = "%" if record.kind == "unbalance" else "Hz"
            return (
                f"{record.kind} alarm {state}: "
                f"reached {record.extreme:g} {unit}, limit {record.limit:g} {unit}"
            )
        case Flicker():
            values = f"flicker: Pst {_by_phase(record.pst)}, Plt {_by_phase(record.plt)}"
            return ", ".join([values, *record.flags])
    return ""


def number(value: float | None, decimals: int) -> str:
    return "-" if value is None else f"{value:z.{decimals}f}"


def decimals_for(volts: float) -> int:
    """Five digits of a voltage of this size."""
    return max(0, 4 - math.floor(math.log10(volts or 230)))


def _row(reading: Reading) -> str:
    rms = reading.v_rms or (None,) * 3
    decimals = min(4, decimals_for(max(v or 0 for v in (reading.v_pos, reading.v_neg, *rms))))
    thd = max((pct for pct in reading.thd_pct or () if pct is not None), default=None)
    cells = [
        f"{reading.status:<10}{number(reading.frequency_hz, 4):>9}",
        f"{number(reading.v_pos, decimals):>6} {_percent(reading.u2_pct):>5}",
        *(f"{number(volts, decimals):>6}" for volts in rms),
        f"{_percent(thd):>5}",
    ]
    return " ".join([*cells, *reading.flags])


def _event(event: Event, unit: str) -> str:
    def volts(value: float) -> str:
        return f"{value:.{decimals_for(event.nominal_v or value)}f} {unit}".rstrip()

    size = f"to {volts(event.extreme_v)}"
    if event.nominal_v:
        size += f" ({100 * event.extreme_v / event.nominal_v:.1f} %)"
    if event.change_max_pct is not None:
        size = f"of {event.change_max_pct:.2f} %, {size}"
    phrases = [
        f"{event.kind} on {' '.join(event.phases).upper()} {size}",
        "end not seen" if event.duration_s is None else f"for {event.duration_s:g} s",
    ]
    if event.change_steady_pct is not None:
        phrases.append(f"lasting change {event.change_steady_pct:.2f} %")
    sequences = ("V+", event.v_pos), ("V-", event.v_neg), ("V0", event.v_zero)
    phrases += (f"{name} {volts(value)}" for name, value in sequences if value is not None)
    return ", ".join([*phrases, *(flag for flag in event.flags if flag != "event")])


def _percent(value: float | None) -> str:
    return number(value, 2 if (value or 0) < 99.995 else 0)


def _by_phase(values: ByPhase | None) -> str:
    return " ".join(number(value, 2) for value in values or (None,))
