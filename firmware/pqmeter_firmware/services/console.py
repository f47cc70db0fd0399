"""The commands that a person types. Their words are matched, never evaluated.

Every answer ends with a line that is `ok`, or that begins with `error:`. A command returns its
error, since raising one would allocate.
"""

import sys
from collections import deque

from .. import VERSION, heap
from ..heap import as_bytes
from ..links.link import LONGEST_COMMAND, Link
from ..output import formats
from ..settings.board import FIELDS, FORMAT, NO_SUCH_SETTING, field
from ..settings.fields import Field
from . import capture
from .instrument import Instrument

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from ..measuring.quality import Pending

    Word = bytearray  # empty if it was left out
    Command = Callable[[Instrument, Link, Word, Word], str | None]

_HELP = (
    "help                  this list",
    "info                  the board, its versions, and any warning",
    "stats                 interrupt time, what was lost or dropped, free heap, last reset",
    "events                the latest dips, swells, interruptions and alarms",
    "format text|csv|json  how readings are printed",
    "rate N                readings a second, 1 to 60",
    "pause, resume         stop and start the readings on this connection",
    "get [NAME]            show settings",
    "set NAME VALUE        change one; with no value, say what it may be",
    "defaults              put all settings back",
    "save                  keep the settings through a power cut",
    "demo on|off           measure a built-in signal, with nothing wired",
    "Ctrl-C                on USB: stop, and go to the MicroPython prompt",
)
_MICROPYTHON = ".".join(str(part) for part in sys.implementation.version[:3])
_NO_MEMORY = "there is not enough free memory for that, so nothing was changed"
_RATE = field("rate")
_MOST_EVENTS = 16
_MOST_DIGITS = 9  # a longer number would be an object
_SAID = "said"  # in place of an error that the command has written out itself

_words = tuple(heap.reserved(LONGEST_COMMAND) for _ in range(3))
_listed: "Pending" = deque((), _MOST_EVENTS)  # noqa: RUF037, as MicroPython needs it


def answer(app: Instrument, link: Link, line: "str | bytes | bytearray") -> None:
    style = app.setup.values["format"]
    count = _split(line.encode() if isinstance(line, str) else line)
    link.outbox.begin_answer()
    try:
        error = _obey(app, link, count)
    except ValueError as refusal:
        with heap.unlocked:
            error = str(refusal)
    except MemoryError:
        error = _NO_MEMORY
    if error is not _SAID:
        _say(app, link, "error: " if error else "ok", error or "")
    link.outbox.end_answer()
    if not error and (_words[0] == b"format" or app.setup.values["format"] != style):
        app.announce_header()


def _split(line: "bytes | bytearray") -> int:
    """Into `_words`, in lower case. Returns how many words the line has."""
    for word in _words:
        heap.empty(word)
    count, before = 0, 32
    for byte in line:
        count += before == 32 and byte != 32
        if byte != 32 and count <= len(_words):
            _words[count - 1].append(byte + 32 if 65 <= byte <= 90 else byte)
        before = byte
    return count


def _obey(app: Instrument, link: Link, count: int) -> "str | None":
    typed, first, second = _words
    for name, command, least, most in _COMMANDS:
        if typed == as_bytes(name):
            if not least <= count - 1 <= most:
                _say(app, link, "error: ", name, " has the wrong number of words; try help")
                return _SAID
            return command(app, link, first, second)
    return "unknown command; try help" if count else None


def _say(
    app: Instrument, link: Link, first: str, second: "str | int" = "", third: str = ""
) -> None:
    app.line.clear()
    app.line.put(first, second)
    app.line.put(third)
    _send(app, link)


def _send(app: Instrument, link: Link) -> None:
    app.line.text(b"\n")
    link.outbox.send_line(app.line)


def _number(word: "Word") -> int:
    """Negative unless it is a whole number."""
    if not word.isdigit() or len(word) > _MOST_DIGITS:
        return -1
    number = 0
    for digit in word:
        number = 10 * number + digit - 48
    return number


def _field(name: "Word") -> "Field | None":
    for each in FIELDS:
        if name == as_bytes(each.name):
            return each
    return None


def _value(app: Instrument, setting: Field, text: "Word") -> "Any":
    if setting.name in app.decimals and text == as_bytes(app.decimals[setting.name]):
        return app.setup.values[setting.attribute]
    try:
        return setting.read(text)
    except MemoryError:  # a voltage, which is a large number of nanovolts
        with heap.unlocked:
            return setting.read(text)


def _help(app: Instrument, link: Link, _: "Word", __: "Word") -> None:
    for text in _HELP:
        _say(app, link, text)


def _info(app: Instrument, link: Link, _: "Word", __: "Word") -> None:
    line = app.line
    line.clear()
    line.put("pqmeter=", VERSION)
    line.put(" board=", app.storage.board)
    line.put(" micropython=", _MICROPYTHON)
    line.put(" ", app.sampler.describe())
    line.put(" source=", app.source)
    _send(app, link)
    if app.storage.warning:
        _say(app, link, "warning: ", app.storage.warning)
    if app.sampler.fault:
        _say(app, link, "warning: ", app.sampler.fault)


def _stats(app: Instrument, link: Link, _: "Word", __: "Word") -> None:
    line = app.line
    line.clear()
    line.put("lost_samples=", app.meter.lost_samples())
    line.put(" dropped_readings=", app.meter.dropped_readings())
    for each in app.links:
        line.put(" dropped_lines_", each.name)
        line.put("=", each.dropped_lines())
    for name, value in app.sampler.statistics():
        line.put(" ", name)
        line.put("=", value)
    line.put(" last_reset=", app.last_reset)
    _send(app, link)


def _events(app: Instrument, link: Link, _: "Word", __: "Word") -> None:
    style = "json" if app.setup.values["format"] == "json" else "text"  # CSV has no events
    if not app.meter.latest_events(_listed):
        _say(app, link, "no events yet")
    while _listed:
        formats.write(_listed.popleft(), style, app.line)
        link.outbox.send_line(app.line)


def _pause(app: Instrument, link: Link, _: "Word", __: "Word") -> None:
    link.paused = _words[0] == b"pause"


def _get(app: Instrument, link: Link, name: "Word", _: "Word") -> "str | None":
    if name and not _field(name):
        return NO_SUCH_SETTING
    for each in FIELDS:
        if not name or name == as_bytes(each.name):
            app.line.clear()
            app.line.put(each.name, "=")
            app.line.put("", app.decimals.get(each.name) or app.setup.values[each.attribute])
            _send(app, link)
    return None


def _set(app: Instrument, link: Link, name: "Word", text: "Word") -> "str | None":
    setting = _field(name)
    if setting is None:
        return NO_SUCH_SETTING
    value = _value(app, setting, text)
    if value is None:
        app.line.clear()
        app.line.put("error: ", setting.label if text else "give a value: ")
        app.line.put(" must be " if text else "", setting.allowed)
        _send(app, link)
        return _SAID
    if objection := app.setup.objection(setting, value):
        return objection
    if setting is FORMAT:
        app.set_format(value)
    elif setting is _RATE:
        app.set_rate(value)
    elif value != app.setup.values[setting.attribute]:
        with heap.unlocked:
            app.change(app.setup.changed({setting.name: str(text, "ascii")}))
    return None


def _set_by_name(app: Instrument, link: Link, text: "Word", _: "Word") -> "str | None":
    return _set(app, link, _words[0], text)


def _defaults(app: Instrument, link: Link, _: "Word", __: "Word") -> None:
    app.change(app.storage.defaults)


def _save(app: Instrument, link: Link, _: "Word", __: "Word") -> "str | None":
    with heap.unlocked:
        try:
            app.storage.save(app.setup)
        except OSError as error:
            return f"the settings were not saved ({error}); is the flash full?"
    app.sampler.collect_garbage()
    return None


def _demo(app: Instrument, link: Link, state: "Word", _: "Word") -> "str | None":
    if state != b"on" and state != b"off":
        return "demo is on or off"
    app.set_demo(state == b"on")
    return None


def _capture(app: Instrument, link: Link, word: "Word", _: "Word") -> "str | None":
    """For the host: start, stop, or how many samples it has so far."""
    app.hear_host()
    if word == b"start" or word == b"stop":
        app.set_capture(word == b"start")
    elif not app.capture or _number(word) < 0:
        return "no capture is running: it timed out, or the meter started again"
    elif not app.capture.send(_number(word), link.outbox):
        return capture.GONE
    return None


def _waveform(app: Instrument, link: Link, first: "Word", _: "Word") -> "str | None":
    """For the host: what there is of the latest event's waveform, or its samples from `first`."""
    waveform, line = app.meter.waveform, app.line
    if not waveform.number:
        return "there has been no event"
    if _number(first) >= 0:
        capture.send_waveform(waveform, _number(first), link.outbox)
    else:
        line.clear()
        line.put("number=", waveform.number)
        line.put(" length=", waveform.length)
        line.put(" t_s=")
        line.time(waveform.start)
        _send(app, link)
    return None


# The least and the most words after its name.
_COMMANDS: "tuple[tuple[str, Command, int, int], ...]" = (
    ("capture", _capture, 1, 1),
    ("waveform", _waveform, 0, 1),
    ("help", _help, 0, 0),
    ("info", _info, 0, 0),
    ("stats", _stats, 0, 0),
    ("events", _events, 0, 0),
    ("format", _set_by_name, 0, 1),
    ("rate", _set_by_name, 0, 1),
    ("pause", _pause, 0, 0),
    ("resume", _pause, 0, 0),
    ("get", _get, 0, 1),
    ("set", _set, 1, 2),
    ("defaults", _defaults, 0, 0),
    ("save", _save, 0, 0),
    ("demo", _demo, 1, 1),
)
