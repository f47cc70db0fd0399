"""The full-screen view of one link, for any ANSI terminal of 80 by 24.

A frame writes over the one before, so it does not flicker, and a terminal that joins
late has all of it. It is drawn only once the last has gone, so a slow link just gets fewer.
"""

from collections import deque

from .. import VERSION
from ..measuring.readings import FLAG_NAMES, STATUS_NAMES
from ..output import formats, pages
from ..output.line import COLUMNS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ..links.link import Link
    from ..measuring.quality import Pending, Record
    from ..measuring.readings import Reading
    from .instrument import Instrument

_FRAME_MS = 500
_STALE_MS = 2500  # a meter gives at least one reading a second
_TOP_ROWS, _BODY_ROWS = 3, 19
_MOST_EVENTS = 16
_OVERVIEW, _PHASORS, _HARMONICS, _FLICKER, _EVENTS = range(5)
_PAGES = b"overview", b"phasors", b"harmonics", b"flicker", b"events"
_SPACE, _TAB, _ONE, _Q, _LOWER_CASE = 32, 9, 49, 113, 32


class View:
    def __init__(self, app: "Instrument", link: "Link") -> None:
        self.line = app.line
        self._app, self._link = app, link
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
        line.text(last)
        line.text(b"\x1b[K\n")
        self._link.outbox.send_line(line)
        self._rows += line.rows
        line.clear()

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
            while self._rows < _TOP_ROWS + _BODY_ROWS:
                self.row()
        self._keys()
        outbox.end_answer()
        line.newline, line.columns, line.rows_to_heading = newline, COLUMNS, rows_to_heading
        self._is_new, self._due_ms = False, _FRAME_MS

    def _top(self) -> None:
        line, reading = self.line, self._reading
        line.put(b"\x1b[?25l\x1b[Hpqmeter ", VERSION)  # the cursor hides while it draws
        line.put(" on ", self._app.storage.board)
        if self._warning():
            line.text(b"   warning on page 1")
        self.row()
        if reading:
            line.time(reading.time)
            line.text(b" s  ")
            line.text(STATUS_NAMES[reading.status])
            line.text(b"  ")
            line.names(self._flags | reading.flags, FLAG_NAMES, b"", b" ")
            line.fold(2)
            self._flags = 0
        else:
            line.text(b"waiting for a reading")
        self.row()
        if self._rows < _TOP_ROWS:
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
        while events:
            formats.write(_pop_latest(events), "text", line)
            line.length -= 1  # its line end
            if most and self._rows + line.rows <= _TOP_ROWS + _BODY_ROWS:
                self.row()
                most -= 1
            else:
                line.clear()
                while events:
                    events.popleft()

    def _keys(self) -> None:
        line = self.line
        line.figure(b"\x1b[", _TOP_ROWS + _BODY_ROWS + 1, 0)
        line.text(b";1H")
        for n in range(len(_PAGES)):
            line.figure(b"\x1b[7m " if n == self._page else b" ", n + 1, 0)
            line.text(b" ")
            line.text(_PAGES[n])
            line.text(b" \x1b[m" if n == self._page else b" ")
        self.row(b" Space next  q leave\x1b[?25h")
        self._link.outbox.echo(b"\x1b[J", 3)


def _pop_latest(records: "Pending") -> "Record":
    latest = records.popleft()
    for _ in range(len(records)):
        other = records.popleft()
        if other.time.seconds >= latest.time.seconds and other.time.since(latest.time) >= 0:
            latest, other = other, latest
        records.append(other)
    return latest
