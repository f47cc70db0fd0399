"""Records for people, in 80 columns: readings as a table, and the others as labelled phrases."""

from ..layout import HIGH, LEAST, MOST, RMS, THD, U2
from ..measuring import readings
from ..measuring.aggregates import FREQUENCY_DECIMALS, Aggregate, Frequency, Harmonics
from ..measuring.alarms import Alarm
from ..measuring.clock import Time
from ..measuring.events import Event
from ..measuring.flicker import FLICKER_DECIMALS, Flicker
from ..measuring.readings import FLAG_NAMES, STATUS_NAMES, Reading
from ..measuring.units import PERCENT_DECIMALS, millionths
from ..measuring.waveform import JUMP_DECIMALS
from ..wideband_layout import HIGHEST_WIDE_ORDER, INTERHARMONICS, SIGNALLING
from .line import Line

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..measuring.quality import Record

_HEADING_ROWS = 2
_PAGE_ROWS = 20  # from one heading to the next, so that a screen of 24 seldom lacks one
_INDENT = 12
_PHASES = b"A", b"B", b"C"
_SEQUENCES = b"  V+ ", b"  V- ", b"  V0 "
_COLUMNS = ((b"  rms", HIGH), (b"  min", LEAST), (b"  max", MOST))
_NOTABLE = 10**PERCENT_DECIMALS // 10  # a smaller harmonic is left out


def write(record: "Record", out: Line) -> None:
    if isinstance(record, Reading):
        gap = b" "
        _reading(record, out)
    else:
        gap = b"  "
        _phrases(record, out)
    if record.flags:
        out.text(gap)
        out.names(record.flags, FLAG_NAMES, b"", b" ")
        out.fold(_INDENT)
    out.rows_to_heading = max(0, out.rows_to_heading - out.rows)


def _heading(reading: Reading, out: Line) -> None:
    shift, seconds = 0, reading.time.seconds
    while seconds >= 1000:  # the times have outgrown their column
        shift, seconds = shift + 1, seconds // 10
    out.spaces(shift)
    out.text(b"      time  status   frequency  ")
    out.text(b"   V+    u2  rms A  rms B  rms C")
    out.text(b"   THD flags")
    out.new_row()
    out.text(out.hint)
    out.spaces(28 - len(out.hint))
    out.spaces(shift)
    out.text(b"Hz")
    for column in range(4):
        start = out.length
        out.voltage_unit(reading.window.volt_decimals)
        width, out.length = out.length - start, start
        out.spaces(7 - width)
        out.voltage_unit(reading.window.volt_decimals)
        out.text(b"" if column else b"     %")
    out.text(b" max %")
    out.new_row()
    out.rows_to_heading, out.heading_rows = _PAGE_ROWS, _HEADING_ROWS


def _reading(reading: Reading, out: Line) -> None:
    if not out.rows_to_heading:
        _heading(reading, out)
    values, decimals, shown = reading.values, reading.decimals, reading.window.shown
    scale, status = reading.window.volt_decimals, STATUS_NAMES[reading.status]
    _start(reading.time, out)
    out.text(status)
    hertz = values[readings.FREQUENCY]
    out.figure(b"", hertz, decimals[readings.FREQUENCY], 18 - len(status), 2)
    out.voltage(values[readings.POS], decimals[readings.POS], scale, 7)
    out.percent(values[readings.U2], decimals[readings.U2], 6)
    worst = None
    for phase in range(3):
        out.voltage(shown[RMS + phase], scale, scale, 7)
        if (thd := shown[THD + phase]) is not None:
            worst = max(thd, worst or 0)
    out.percent(worst, PERCENT_DECIMALS, 6)


def _start(time: Time, out: Line) -> None:
    out.time(time, 8)
    out.text(b" s  ")


def _phrases(record: "Record", out: Line) -> None:
    _start(record.time, out)
    if isinstance(record, Event):
        _event(record, out)
    elif isinstance(record, Alarm):
        _alarm(record, out)
    elif isinstance(record, Frequency):
        out.figure(b"frequency  ", record.value, FREQUENCY_DECIMALS)
        _duration(b" Hz over ", record.duration, out)
    elif isinstance(record, Aggregate):
        _aggregate(record, out)
    elif isinstance(record, Harmonics):
        _spectrum(record, out)
    elif isinstance(record, Flicker):
        _severities(b"flicker  Pst", record.pst, out)
        _severities(b"  Plt", record.plt, out)
        _duration(b"  over ", record.duration, out)
    out.fold(_INDENT, 2)


def _event(event: Event, out: Line) -> None:
    scale = event.volt_decimals
    out.text(event.kind)
    out.text(b" on ")
    out.names(event.phases, _PHASES, b"", b" ")
    _voltage(b"  to ", event.extreme, scale, out)
    if event.nominal:
        out.figure(b" (", millionths(event.extreme, event.nominal), 4, 0, 3)
        _voltage(b" % of ", event.nominal, scale, out)
        out.text(b")")
    if event.ended:
        _duration(b"  for ", event.duration, out)
    else:
        out.text(b"  end not seen")
    if event.change_max is not None:
        out.figure(b"  largest change ", event.change_max, PERCENT_DECIMALS, 0, 1)
        out.figure(b" %  lasting ", event.change_steady, PERCENT_DECIMALS, 0, 1)
        out.text(b" %")
    if event.jump is not None:
        out.figure(b"  phase jump ", event.jump, JUMP_DECIMALS)
        out.text(b" deg")
    for n in range(3):
        if event.sequences[n] is not None:
            _voltage(_SEQUENCES[n], event.sequences[n], scale, out)
    if event.category:
        out.text(b"  ")
        out.text(event.category)


def _alarm(alarm: Alarm, out: Line) -> None:
    suffix = b" Hz" if alarm.is_frequency else b" %"
    out.text(b"alarm ")
    out.text(alarm.kind)
    out.figure(b"  reached ", alarm.extreme, alarm.decimals, 0, 1)
    out.text(suffix)
    out.figure(b"  limit ", alarm.limit, alarm.decimals, 0, 1)
    out.text(suffix)
    if alarm.ended:
        _duration(b"  over after ", alarm.duration, out)
    else:
        out.text(b"  raised" if alarm.active else b"  end not seen")


def _aggregate(aggregate: Aggregate, out: Line) -> None:
    scale = aggregate.volt_decimals
    out.text(b"aggregate ")
    out.text(aggregate.interval)
    for name, column in _COLUMNS:
        out.text(name)
        for phase in range(3):
            out.text(b" ")
            out.voltage(aggregate.value(RMS + phase, column), scale, scale)
        out.voltage_unit(scale)
        out.fold(_INDENT, 2)
    out.text(b"  THD")
    for phase in range(3):
        out.figure(b" ", aggregate.value(THD + phase), PERCENT_DECIMALS, 0, 1)
    out.figure(b" %  u2 ", aggregate.value(U2), PERCENT_DECIMALS)
    out.text(b" %")


def _spectrum(record: Harmonics, out: Line) -> None:
    """`h5` is the 5th harmonic, and `i5` lies between that and the 6th."""
    aggregate = record.aggregate
    if aggregate.subgroups and record.type == "interharmonics":
        out.text(b"inter")
        _notable(aggregate, b"  i", 0, INTERHARMONICS, HIGHEST_WIDE_ORDER, out)
        if aggregate.signalling_chz:
            out.figure(b"  signalling ", aggregate.highest(SIGNALLING), PERCENT_DECIMALS, 0, 1)
            out.text(b" %")
    else:
        _notable(aggregate, b"  h", 2, 0, aggregate.orders, out)


def _notable(
    aggregate: Aggregate, label: bytes, first_order: int, first: int, count: int, out: Line
) -> None:
    """The highest of the three phases, for each order that has one worth a mention."""
    out.text(b"harmonics ")
    out.text(aggregate.interval)
    start, known, is_marked = out.length, False, False
    for n in range(count):
        highest = aggregate.highest(first + n)
        known |= highest is not None
        if highest and highest >= _NOTABLE:
            out.figure(label, first_order + n, 0)
            is_marked = first_order + n >= aggregate.aliased_from
            out.figure(b"* " if is_marked else b" ", highest, PERCENT_DECIMALS, 0, 1)
            out.text(b" %")
            out.fold(_INDENT, 2)  # as it goes, since a long rest is slow to move
    if out.length == start:
        out.text(b"  all under 0.1 %" if known else b"  -")
    if is_marked:
        out.text(b"  * may be an alias")


def _severities(before: bytes, by_phase: "list[int | None]", out: Line) -> None:
    out.text(before)
    for value in by_phase:
        out.figure(b" ", value, FLICKER_DECIMALS, 0, 1)


def _voltage(before: bytes, value: "int | None", scale: int, out: Line) -> None:
    out.text(before)
    out.voltage(value, scale, scale)
    out.voltage_unit(scale)


def _duration(before: bytes, duration: Time, out: Line) -> None:
    out.text(before)
    out.time(duration)
    out.text(b" s")
