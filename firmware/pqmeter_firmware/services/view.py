"""The full-screen view of one link, for any ANSI terminal of 80 by 24.

A frame writes over the one before, so it does not flicker, and a terminal that joins late has all
of it. It is drawn only once the last has gone, so a slow link just gets fewer.
"""

from collections import deque

from .. import VERSION
from ..measuring.readings import FLAG_NAMES, STATUS_NAMES
from ..output import formats, pages
from ..output.line import COLUMNS, LONGEST

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ..links.link import Link
    from ..measuring.quality import Pending, Record
    from ..measuring.readings import Reading
    from .instrument import Instrument

_FRAME_MS = 500
_STALE_MS = 2500  # a meter gives at least one reading a second
_TOP_ROWS, _LAST_ROW = 4, 23  # the cursor rests on the one below
_MOST_EVENTS = 16
_OVERVIEW, _PHASORS, _HARMONICS, _FLICKER, _EVENTS = range(5)
_PAGES = b"overview", b"phasors", b"harmonics", b"flicker", b"events"
_KEYS = tuple(
    b"".join(
        (b"\x1b[7m %d %s \x1b[m" if n == page else b" %d %s ") % (n + 1, _PAGES[n])
        for n in range(len(_PAGES))
    )
    + b" Space next  q leave"
    for page in range(len(_PAGES))
)
_HIDE_THE_CURSOR, _PARK_THE_CURSOR = "\x1b[?25l\x1b[H", b"\x1b[23H\x1b[?25h\r\n"
_WIPE_THE_REST = b"\x1b[J"
_SPACE, _TAB, _ONE, _Q, _LOWER_CASE = 32, 9, 49, 113, 32


class View:
    def __init__(self, app: "Instrument", link: "Link") -> None:
        self.line = app.line
        self._app, self._link = app, link
        self._title = f"{_HIDE_THE_CURSOR}pqmeter {VERSION} on {app.storage.board}"
        self._events: Pending = deque((), _MOST_EVENTS)  # noqa: RUF037, as MicroPython needs it
        self._rows = self._age_ms = self._due_ms = 0
        self._turn_to(_OVERVIEW)
        self.forget()

    def forget(self) -> None:
        """The meter is about to be replaced."""
        self._reading: Reading | None = None
        self._flags = 0

    def press(self, key: int) -> bool:
        """False if the key is not for the view: it closes then, since a command has begun."""
        if key == _SPACE or key == _TAB:  # noqa: SIM109
            self._turn_to((self._page + 1) % len(_PAGES))
        elif 0 <= key - _ONE < len(_PAGES):
            self._turn_to(key - _ONE)
        else:
            self._link.view = None
            self._link.outbox.send_rows(b"\r\n")
            return key | _LOWER_CASE == _Q
        return True

    def turn(self, record: "Any", elapsed_ms: int) -> None:
        self._age_ms = min(self._age_ms + elapsed_ms, _STALE_MS)
        self._due_ms = max(0, self._due_ms - elapsed_ms)
        kind = record.type if record else ""
        if kind == "reading":
            self._reading, self._age_ms = record, 0
            self._flags |= record.flags  # those of the readings between two frames too
        elif self._age_ms == _STALE_MS:
            self.forget()
        # A spectrum lasts only until the next record is taken.
        spectrum = record if kind == "harmonics" and self._page == _HARMONICS else None
        if spectrum or not (self._due_ms or self._link.outbox.is_busy()):
            self._draw(spectrum)

    def row(self, last: bytes = b"") -> None:
        """Ends a row of the frame, and wipes what was beyond it."""
        line = self.line
        if last:
            line.text(last)
        line.new_row()
        if line.length > LONGEST // 2:
            self._send()

    def label(self, text: bytes, width: int) -> None:
        self.line.text(text)
        self.line.spaces(width - len(text))

    def _turn_to(self, page: int) -> None:
        self._page, self._due_ms = page, 0
        self._is_new = True  # the screen shows something else

    def _draw(self, spectrum: "Any") -> None:
        line, outbox = self.line, self._link.outbox
        # In the last column, the wiping of a row would take a character with it.
        newline, rows_to_heading = line.newline, line.rows_to_heading
        line.newline, line.columns = b"\x1b[K\r\n", COLUMNS - 1
        line.clear()
        self._rows = 0
        outbox.begin_answer()
        self._top()
        if self._body(spectrum):
            line.text(_WIPE_THE_REST)
        line.text(_PARK_THE_CURSOR)
        self._send()
        outbox.end_answer()
        line.newline, line.columns, line.rows_to_heading = newline, COLUMNS, rows_to_heading
        self._is_new, self._due_ms = False, _FRAME_MS << (self._page == _EVENTS)  # those cost most

    def _send(self) -> None:
        """Whole rows."""
        line = self.line
        if line.length:
            line.length -= 1  # the outbox ends a line itself
            self._link.outbox.send_line(line)
            self._rows += line.rows - 1
            line.clear()

    def _top(self) -> None:
        line, reading = self.line, self._reading
        line.put(self._title)
        self.row(b"   warning on page 1" if self._warning() else b"")
        line.put(_KEYS[self._page])
        self.row()
        if reading:
            line.time(reading.time)
            line.text(b" s  ")
            self.label(STATUS_NAMES[reading.status], 11)
            line.names(self._flags | reading.flags, FLAG_NAMES, b"", b" ")
            line.fold(2)
            self._flags = 0
        else:
            line.text(b"waiting for a reading")
        while line.rows <= _TOP_ROWS:
            self.row()

    def _body(self, spectrum: "Any") -> bool:
        """False if it stays as it is."""
        page, reading = self._page, self._reading
        if page == _EVENTS:
            self._list_events(_MOST_EVENTS)
        elif page == _HARMONICS:
            if not (spectrum or self._is_new or not reading):
                return False
            pages.harmonics(self, spectrum)
        elif page == _FLICKER:
            pages.flicker(self, self._app.flicker if reading else None)
        elif reading and page == _PHASORS:
            pages.phasors(self, reading)
        elif page == _OVERVIEW:
            if reading:
                pages.overview(self, reading)
                self._list_events(1)
            self._warn()
        return True

    def _warning(self) -> str:
        return self._app.sampler.fault or self._app.storage.warning

    def _warn(self) -> None:
        if self._warning():
            self.row()
            self.line.put("warning: ", self._warning())
            self.line.fold(2)
            self.row()

    def _list_events(self, most: int) -> None:
        """The latest first, as far as they fit."""
        events, line = self._events, self.line
        if not self._app.meter.latest_events(events):
            self.row(b"no events yet")
        self._send()
        for _ in range(min(most, len(events))):
            formats.write(_pop_latest(events), "text", line)
            if self._rows + line.rows > _LAST_ROW:
                break
            line.length -= 1  # its line end
            self.row()
            self._send()
        line.clear()
        while events:
            events.popleft()


def _pop_latest(records: "Pending") -> "Record":
    latest = records.popleft()
    for _ in range(len(records)):
        other = records.popleft()
        if other.time.seconds >= latest.time.seconds and other.time.since(latest.time) >= 0:
            latest, other = other, latest
        records.append(other)
    return latest
