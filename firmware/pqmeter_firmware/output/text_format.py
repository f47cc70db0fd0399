"""Each record as a line for people. It names its values, for a terminal that joins in late."""

from ..layout import HARMONICS, HIGH, LEAST, MOST, ORDERS, RMS, THD, U2
from ..measuring import readings
from ..measuring.aggregates import FREQUENCY_DECIMALS, Aggregate, Frequency, Harmonics
from ..measuring.alarms import Alarm
from ..measuring.clock import Time
from ..measuring.events import PHASE_NAMES, Event
from ..measuring.readings import FLAG_NAMES, STATUS_NAMES, Reading
from ..measuring.units import PERCENT_DECIMALS
from ..measuring.waveform import JUMP_DECIMALS
from .line import Line

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..measuring.quality import Record

_READING = (  # what goes before, the value, its width, and how many of its decimals are dropped
    (b"  ", readings.FREQUENCY, 7, 2),
    (b" Hz  V+ ", readings.POS, 6, 3),
    (b" @", readings.ANGLE_POS, 6, 3),
    (b"  V- ", readings.NEG, 6, 3),
    (b" @", readings.ANGLE_NEG, 6, 3),
    (b"  V0 ", readings.ZERO, 6, 3),
    (b" @", readings.ANGLE_ZERO, 6, 3),
    (b"  u2 ", readings.U2, 6, 1),
    (b" %  u0 ", readings.U0, 6, 1),
)
_SEQUENCES = b"  V+ ", b"  V- ", b"  V0 "
_COLUMNS = ((b"  rms", HIGH), (b"  min", LEAST), (b"  max", MOST))
_NOTABLE = 10**PERCENT_DECIMALS // 10  # a smaller harmonic is left out


def write(record: "Record", out: Line) -> None:
    out.time(record.time, 9)
    out.text(b" s  ")
    if isinstance(record, Reading):
        _reading(record, out)
    elif isinstance(record, Event):
        _event(record, out)
    elif isinstance(record, Alarm):
        _alarm(record, out)
    elif isinstance(record, Frequency):
        _value(b"frequency  ", record.value, FREQUENCY_DECIMALS, 0, 0, out)
        _duration(b" Hz over ", record.duration, out)
    elif isinstance(record, Aggregate):
        _aggregate(record, out)
    elif isinstance(record, Harmonics):
        _harmonics(record.aggregate, out)
    if record.flags:
        out.text(b"  ")
        out.names(record.flags, FLAG_NAMES, b"", b" ")


def _reading(reading: Reading, out: Line) -> None:
    out.text(STATUS_NAMES[reading.status])
    out.spaces(9 - len(STATUS_NAMES[reading.status]))
    for before, place, width, dropped in _READING:
        _value(before, reading.values[place], reading.decimals[place], width, dropped, out)
    window = reading.window
    out.text(b" %  rms")
    for phase in range(3):
        _value(b" ", window.shown[RMS + phase], window.volt_decimals, 6, 1, out)
    out.text(b"  thd")
    for phase in range(3):
        _value(b" ", window.shown[THD + phase], PERCENT_DECIMALS, 4, 1, out)
    out.text(b" %")


def _event(event: Event, out: Line) -> None:
    out.text(event.kind)
    out.text(b" on ")
    out.names(event.phases, PHASE_NAMES, b"", b" ")
    _value(b"  to ", event.extreme, event.volt_decimals, 0, 1, out)
    _value(b" of nominal ", event.nominal, event.volt_decimals, 0, 1, out)
    if event.ended:
        _duration(b"  for ", event.duration, out)
    else:
        out.text(b"  end not seen")
    if event.jump is not None:
        _value(b"  phase jump ", event.jump, JUMP_DECIMALS, 0, 0, out)
        out.text(b" deg")
    for n in range(3):
        if event.sequences[n] is not None:
            _value(_SEQUENCES[n], event.sequences[n], event.volt_decimals, 0, 1, out)
    if event.category:
        out.text(b"  ")
        out.text(event.category)


def _alarm(alarm: Alarm, out: Line) -> None:
    unit = b" Hz" if alarm.is_frequency else b" %"
    out.text(b"alarm ")
    out.text(alarm.kind)
    _value(b"  reached ", alarm.extreme, alarm.decimals, 0, 1, out)
    out.text(unit)
    _value(b"  limit ", alarm.limit, alarm.decimals, 0, 1, out)
    out.text(unit)
    if alarm.ended:
        _duration(b"  over after ", alarm.duration, out)
    else:
        out.text(b"  raised" if alarm.active else b"  end not seen")


def _aggregate(aggregate: Aggregate, out: Line) -> None:
    _interval(b"aggregate ", aggregate, out)
    for name, column in _COLUMNS:
        out.text(name)
        for phase in range(3):
            _value(b" ", aggregate.value(RMS + phase, column), aggregate.volt_decimals, 0, 1, out)
    out.text(b"  thd")
    for phase in range(3):
        _value(b" ", aggregate.value(THD + phase), PERCENT_DECIMALS, 0, 1, out)
    _value(b" %  u2 ", aggregate.value(U2), PERCENT_DECIMALS, 0, 0, out)
    out.text(b" %")


def _harmonics(aggregate: Aggregate, out: Line) -> None:
    """The highest of the three phases, for each notable order."""
    _interval(b"harmonics ", aggregate, out)
    start, known = out.length, False
    for n in range(ORDERS):
        highest = 0
        for phase in range(3):
            value = aggregate.value(HARMONICS + phase * ORDERS + n)
            if value is not None:
                highest, known = max(highest, value), True
        if highest >= _NOTABLE:
            _value(b"  h", n + 2, 0, 0, 0, out)
            _value(b" ", highest, PERCENT_DECIMALS, 0, 1, out)
            out.text(b" %")
    if out.length == start:
        out.text(b"  all under 0.1 %" if known else b"  -")


def _interval(name: bytes, aggregate: Aggregate, out: Line) -> None:
    out.text(name)
    out.text(aggregate.interval)


def _duration(before: bytes, duration: Time, out: Line) -> None:
    out.text(before)
    out.time(duration)
    out.text(b" s")


def _value(
    before: bytes, value: "int | None", decimals: int, width: int, dropped: int, out: Line
) -> None:
    out.text(before)
    if value is None:
        out.spaces(width - 1)
        out.text(b"-")
    else:
        out.number(value, decimals, width, dropped)
