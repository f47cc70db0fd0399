"""Each record as a JSON object."""

from ..layout import (
    FREQUENCY,
    FUNDAMENTAL,
    HARMONICS,
    HIGH,
    LEAST,
    LINE,
    MOST,
    RMS,
    THD,
    U0,
    U2,
)
from ..measuring.aggregates import FREQUENCY_DECIMALS, Aggregate, Frequency
from ..measuring.alarms import Alarm
from ..measuring.events import PHASE_NAMES, Event
from ..measuring.flicker import FLICKER_DECIMALS, Flicker
from ..measuring.readings import BOUND_NAMES, FLAG_NAMES, POS, STATUS_NAMES, VALUE_NAMES, Reading
from ..measuring.units import HERTZ_DECIMALS, PERCENT_DECIMALS
from ..measuring.waveform import JUMP_DECIMALS
from ..wideband_layout import HIGHEST_WIDE_ORDER, INTERHARMONICS, SIGNALLING, WIDE_ORDERS
from .line import Line

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..measuring.quality import Record

_KEYS = tuple(b',"%s":' % name for name in VALUE_NAMES + BOUND_NAMES)
_BY_PHASE = ((b',"v_rms":', RMS), (b',"thd_pct":', THD), (b',"v_line":', LINE))
_AGGREGATED = (  # the key's opening, the first place, and how many
    (b',"v_rms', RMS, 3),
    (b',"v_line', LINE, 3),
    (b',"thd_pct', THD, 3),
    (b',"u2_pct', U2, 1),
    (b',"u0_pct', U0, 1),
    (b',"frequency_hz', FREQUENCY, 1),
)
_COLUMNS = ((b'":', HIGH), (b'_min":', LEAST), (b'_max":', MOST))
_SPECTRA = (b',"a_pct":', b',"b_pct":', b',"c_pct":')
_HARMONIC_DIGITS_DROPPED = 1


def write(record: "Record", version: int, out: Line) -> None:
    if isinstance(record, Reading):
        _reading(record, out)
    elif isinstance(record, Event):
        _event(record, out)
    elif isinstance(record, Alarm):
        _alarm(record, out)
    elif isinstance(record, Frequency):
        _frequency(record, out)
    elif isinstance(record, Aggregate):
        _aggregate(record, out)
    elif isinstance(record, Flicker):
        _flicker(record, out)
    elif record.aggregate.subgroups and record.type == "interharmonics":
        _interharmonics(record.aggregate, out)
    else:
        _harmonics(record.aggregate, out)
    _number(b',"version":', version, 0, out)
    out.text(b"}")


def _reading(reading: Reading, out: Line) -> None:
    out.text(b'{"type":"reading","t_s":')
    out.time(reading.time)
    _word(b',"status":', STATUS_NAMES[reading.status], out)
    _names(b',"flags":[', reading.flags, FLAG_NAMES, out)
    for place in range(len(_KEYS)):
        _number(_KEYS[place], reading.values[place], reading.decimals[place], out)
    for key, first in _BY_PHASE:
        decimals = PERCENT_DECIMALS if first == THD else reading.window.volt_decimals
        _three(key, reading.window.shown, first, decimals, out)


def _event(event: Event, out: Line) -> None:
    _word(b'{"type":"event","kind":', event.kind, out)
    _times(event, event.ended, out)
    _number(b',"extreme_v":', event.extreme, event.volt_decimals, out)
    _names(b',"phases":[', event.phases, PHASE_NAMES, out)
    _word(b',"category":', event.category, out)
    _number(b',"phase_jump_deg":', event.jump, JUMP_DECIMALS, out)
    _number(b',"nominal_v":', event.nominal, event.volt_decimals, out)
    for n in range(3):
        _number(_KEYS[POS + n], event.sequences[n], event.volt_decimals, out)
    _number(b',"change_max_pct":', event.change_max, PERCENT_DECIMALS, out)
    _number(b',"change_steady_pct":', event.change_steady, PERCENT_DECIMALS, out)
    _names(b',"flags":[', event.flags, FLAG_NAMES, out)


def _alarm(alarm: Alarm, out: Line) -> None:
    _word(b'{"type":"alarm","kind":', alarm.kind, out)
    out.text(b',"active":true' if alarm.active else b',"active":false')
    _times(alarm, alarm.ended, out)
    _number(b',"extreme":', alarm.extreme, alarm.decimals, out)
    _number(b',"limit":', alarm.limit, alarm.decimals, out)
    _names(b',"flags":[', alarm.flags, FLAG_NAMES, out)


def _frequency(frequency: Frequency, out: Line) -> None:
    out.text(b'{"type":"frequency"')
    _times(frequency, True, out)
    _names(b',"flags":[', frequency.flags, FLAG_NAMES, out)
    _number(b',"frequency_hz":', frequency.value, FREQUENCY_DECIMALS, out)
    _number(b',"nominal_hz":', frequency.nominal_hz, 0, out)


def _aggregate(aggregate: Aggregate, out: Line) -> None:
    _interval(b'{"type":"aggregate","interval":', aggregate, out)
    _number(b',"nominal_v":', aggregate.nominal.volts, aggregate.volt_decimals, out)
    _number(b',"nominal_hz":', aggregate.nominal_hz, 0, out)
    _word(b',"nominal_source":', b"setting" if aggregate.nominal.is_set else b"signal", out)
    _word(b',"connection":', aggregate.connection, out)
    for opening, first, count in _AGGREGATED:
        for closing, column in _COLUMNS:
            out.text(opening)
            if count == 1:
                decimals = HERTZ_DECIMALS if first == FREQUENCY else PERCENT_DECIMALS
                _number(closing, aggregate.value(first, column), decimals, out)
            else:
                out.text(closing)
                _list(aggregate, first, count, column, out)


def _harmonics(aggregate: Aggregate, out: Line) -> None:
    _interval(b'{"type":"harmonics","interval":', aggregate, out)
    out.text(b',"v_fundamental":')
    _list(aggregate, FUNDAMENTAL, 3, HIGH, out)
    _spectra(aggregate, 0, aggregate.orders, WIDE_ORDERS, out)
    order = aggregate.aliased_from
    _number(b',"aliased_from":', order if order <= HIGHEST_WIDE_ORDER else None, 0, out)


def _interharmonics(aggregate: Aggregate, out: Line) -> None:
    out.text(b'{"type":"interharmonics"')
    _interval(b',"interval":', aggregate, out)
    _spectra(aggregate, INTERHARMONICS, HIGHEST_WIDE_ORDER, HIGHEST_WIDE_ORDER, out)
    _number(b',"signalling_hz":', aggregate.signalling_chz or None, 2, out)
    out.text(b',"signalling_pct":')
    _list(aggregate, HARMONICS + SIGNALLING, 3, HIGH, out, aggregate.spectrum_places)


def _spectra(aggregate: Aggregate, first: int, count: int, printed: int, out: Line) -> None:
    """Those beyond the meter's `count` are null, so that a list is as long from every meter."""
    for phase in range(3):
        out.text(_SPECTRA[phase])
        if _list(
            aggregate, HARMONICS + phase * aggregate.spectrum_places + first, count, HIGH, out
        ):
            out.length -= 1
            for _ in range(count, printed):
                out.text(b",null")
            out.text(b"]")


def _flicker(flicker: Flicker, out: Line) -> None:
    out.text(b'{"type":"flicker"')
    _times(flicker, True, out)
    _names(b',"flags":[', flicker.flags, FLAG_NAMES, out)
    _three(b',"pst":', flicker.pst, 0, FLICKER_DECIMALS, out)
    _three(b',"plt":', flicker.plt, 0, FLICKER_DECIMALS, out)
    _three(b',"pinst_max":', flicker.pinst_max, 0, FLICKER_DECIMALS, out)
    _number(b',"lamp_v":', flicker.lamp_v, 0, out)


def _three(key: bytes, values: "list[int | None]", first: int, decimals: int, out: Line) -> None:
    out.text(key)
    if values[first] is None and values[first + 1] is None and values[first + 2] is None:
        out.text(b"null")
    else:
        for phase in range(3):
            _number(b"," if phase else b"[", values[first + phase], decimals, out)
        out.text(b"]")


def _interval(opening: bytes, aggregate: Aggregate, out: Line) -> None:
    _word(opening, aggregate.interval, out)
    _times(aggregate, True, out)
    _names(b',"flags":[', aggregate.flags, FLAG_NAMES, out)


def _list(
    aggregate: Aggregate, first: int, count: int, column: int, out: Line, apart: int = 1
) -> bool:
    """Returns whether any of them is known. If not, it is a plain null."""
    start, known = out.length, False
    decimals = aggregate.volt_decimals if first < THD or first == FUNDAMENTAL else PERCENT_DECIMALS
    dropped = _HARMONIC_DIGITS_DROPPED if first >= HARMONICS else 0
    for n in range(count):
        out.text(b"," if n else b"[")
        value = aggregate.value(first + n * apart, column)
        if value is None:
            out.text(b"null")
        else:
            out.number(value, decimals, 0, dropped)
            known = True
    if not known:
        out.length = start
    out.text(b"]" if known else b"null")
    return known


def _times(
    record: "Event | Alarm | Frequency | Aggregate | Flicker", ended: bool, out: Line
) -> None:
    out.text(b',"t_s":')
    out.time(record.time)
    out.text(b',"duration_s":')
    if ended:
        out.time(record.duration)
    else:
        out.text(b"null")


def _number(key: bytes, value: "int | None", decimals: int, out: Line) -> None:
    out.text(key)
    if value is None:
        out.text(b"null")
    else:
        out.number(value, decimals)


def _word(key: bytes, word: "bytes | None", out: Line) -> None:
    out.text(key)
    if word is None:
        out.text(b"null")
    else:
        out.text(b'"')
        out.text(word)
        out.text(b'"')


def _names(opening: bytes, bits: int, names: "tuple[bytes, ...]", out: Line) -> None:
    out.text(opening)
    out.names(bits, names, b'"', b",")
    out.text(b"]")
