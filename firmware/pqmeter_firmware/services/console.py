"""The commands that a person types. Their words are matched, never evaluated.

Every answer ends with a line that is `ok`, or that begins with `error:`. A command returns its
error, since raising one would allocate.
"""

import sys
from collections import deque

from .. import VERSION, heap
from ..heap import as_bytes
from ..links.link import LONGEST_COMMAND, PERSON, Link
from ..output import formats
from . import capture_commands, setting_commands
from .answers import SAID, Word, may_be_read, say, send
from .instrument import Instrument

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from ..measuring.quality import Pending

    Command = Callable[[Instrument, Link, Word, Word], str | None]

# One object, since each costs heap.
_HELP = (
    b"view                  a steady full screen\r\n"
    b"events                the latest events and alarms\r\n"
    b"info, stats           the board and its warnings; its load and losses\r\n"
    b"format text|csv|json  how records are printed\r\n"
    b"rate N                readings a second, 1 to 60\r\n"
    b"pause, resume         the records on this connection\r\n"
    b"get [NAME]            show settings\r\n"
    b"set NAME [VALUE]      change one, or say what it may be\r\n"
    b"defaults              put all settings back\r\n"
    b"save                  keep them through a power cut\r\n"
    b"demo on|off           measure a built-in signal\r\n"
    b"Ctrl-C                on USB: stop, and go to the MicroPython prompt\r\n"
)
_MICROPYTHON = ".".join(str(part) for part in sys.implementation.version[:3])
_NO_MEMORY = "there is not enough free memory for that, so nothing was changed"
_MOST_EVENTS = 16

_words = tuple(heap.reserved(LONGEST_COMMAND) for _ in range(3))
_listed: "Pending" = deque((), _MOST_EVENTS)  # noqa: RUF037, as MicroPython needs it


def answer(app: Instrument, link: Link, line: "str | bytes | bytearray") -> None:
    style = app.setup.values["format"]
    count = _split(line.encode() if isinstance(line, str) else line)
    app.line.clear()
    link.outbox.begin_answer()
    try:
        error = _obey(app, link, count)
    except ValueError as refusal:
        with heap.unlocked:
            error = str(refusal)
    except MemoryError:
        error = _NO_MEMORY
    has_text = error or link.outbox.has_answer()
    app.line.clear()
    if error is not SAID:
        say(app, link, "error: " if error else "ok", error or "")
    if has_text and style == "text" and may_be_read(app, link) and link.wants(True):
        if link.sender == PERSON:
            say(app, link, "-- Enter brings all the records back --")
        link.keep_answer(True)
        app.line.rows_to_heading = 0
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
    for at in range(0, len(_TABLE), 4):
        name = _TABLE[at]
        if typed == as_bytes(name):
            command: Command = _TABLE[at + 1]
            if not _TABLE[at + 2] <= count - 1 <= _TABLE[at + 3]:
                say(app, link, "error: ", name, " has the wrong number of words; try help")
                return SAID
            return command(app, link, first, second)
    return "unknown command; try help" if count else None


def _help(app: Instrument, link: Link, _: Word, __: Word) -> None:
    link.outbox.send_rows(_HELP)


def _view(app: Instrument, link: Link, _: Word, __: Word) -> None:
    with heap.unlocked:
        from .view import View  # an overlay

        link.view = View(app, link)
    app.sampler.collect_garbage()


def _info(app: Instrument, link: Link, _: Word, __: Word) -> None:
    line = app.line
    line.put("pqmeter=", VERSION)
    line.put(" board=", app.storage.board)
    line.put(" micropython=", _MICROPYTHON)
    line.put(" ", app.sampler.describe())
    line.put(" source=", app.source)
    send(app, link)
    if app.storage.warning:
        say(app, link, "warning: ", app.storage.warning)
    if app.sampler.fault:
        say(app, link, "warning: ", app.sampler.fault)


def _stats(app: Instrument, link: Link, _: Word, __: Word) -> None:
    line = app.line
    line.put("lost_samples=", app.meter.lost_samples())
    line.put(" dropped_readings=", app.meter.dropped_readings())
    for each in app.links:
        line.put(" dropped_lines_", each.name)
        line.put("=", each.dropped_lines())
    for name, value in app.sampler.statistics():
        line.put(" ", name)
        line.put("=", value)
    line.put(" last_reset=", app.last_reset)
    if app.setup.values["format"] == "text":  # no program needs these on one line, as with `info`
        line.fold(2)
    send(app, link)


def _events(app: Instrument, link: Link, _: Word, __: Word) -> None:
    style = "json" if app.setup.values["format"] == "json" else "text"  # CSV has no events
    if not app.meter.latest_events(_listed):
        say(app, link, "no events yet")
    while _listed:
        formats.write(_listed.popleft(), style, app.line)
        link.outbox.send_line(app.line)


def _pause(app: Instrument, link: Link, _: Word, __: Word) -> None:
    link.paused = _words[0] == b"pause"


# The least and the most words after its name.
_COMMANDS: "tuple[tuple[str, Command, int, int], ...]" = (
    ("capture", capture_commands.capture_command, 1, 1),
    ("waveform", capture_commands.waveform_command, 0, 1),
    ("help", _help, 0, 0),
    ("view", _view, 0, 0),
    ("info", _info, 0, 0),
    ("stats", _stats, 0, 0),
    ("events", _events, 0, 0),
    ("pause", _pause, 0, 0),
    ("resume", _pause, 0, 0),
    ("format", setting_commands.format_command, 0, 1),
    ("rate", setting_commands.rate_command, 0, 1),
    ("get", setting_commands.get_command, 0, 1),
    ("set", setting_commands.set_command, 1, 2),
    ("defaults", setting_commands.defaults_command, 0, 0),
    ("save", setting_commands.save_command, 0, 0),
    ("demo", setting_commands.demo_command, 1, 1),
)
_TABLE: "tuple[Any, ...]" = sum(_COMMANDS, ())  # flat, it takes half the heap
del _COMMANDS
