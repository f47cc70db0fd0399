"""What is known of one meter now. Its follower alone changes it, and any thread may read it."""

import re
import time
from collections.abc import Callable

from ..live.monitor import SILENCE_S, Entry, gap
from .health import Health
from .history.database import series_of
from .history.journal import Journal, json_line
from .quantities import ALARM_KINDS, EVENT_KINDS, STATUSES, is_number, known_values

_LATE_S = 5
_LATEST = ("harmonics/3s", "interharmonics/3s", "flicker")
_TYPE = re.compile(r"[A-Za-z0-9_-]{1,40}")  # it becomes part of a topic


class LiveMeter:
    def __init__(self, name: str, journal: Journal, health: Health) -> None:
        self.name = name
        self.part = f"meter {name}"
        self.on_reading: Callable[[str, str], None] | None = None  # takes the name and the line
        self.connection: Entry | None = None
        self._latest: dict[str, Entry] = {}  # by type: the 3 s spectra, and the flicker
        self.alarms: dict[str, bool | None] = dict.fromkeys(ALARM_KINDS)  # None until it is known
        self.events = dict.fromkeys(EVENT_KINDS, 0)  # counts, as is `readings`
        self.readings = 0
        self._journal, self._health = journal, health
        self._reading: Entry | None = None
        self._heard_s = 0.0
        self._kept_second: float | None = None
        self._flags: dict[str, None] = {}  # of the readings since the last one that was kept
        journal.add(name, gap("the gateway was not running"))

    @property
    def reading(self) -> Entry | None:
        """The latest, unless the meter has been silent since."""
        return self._reading if time.monotonic() - self._heard_s < SILENCE_S else None

    def current(self, record_type: str) -> Entry | None:
        """Its latest spectrum or flicker, unless a newer one is overdue."""
        reading, record = self.reading, self._latest.get(record_type)
        if not (reading and record and is_number(record.get("t_s"))):
            return None
        length_s = 600 if record_type == "flicker" else 3
        return record if 0 <= reading["t_s"] - record["t_s"] < 2 * length_s + _LATE_S else None

    def values(self) -> dict[str, float]:
        """Each of the QUANTITIES that is known, by its key."""
        slower = (self.current(name) for name in ("flicker", "interharmonics"))
        return known_values(self.reading, *slower)

    def connect(self, connection: Entry) -> None:
        self.connection, self._kept_second = connection, None
        self._journal.add(self.name, connection)
        self._health.work(self.part)

    def lose(self, cause: str) -> None:
        if self.connection:
            self._journal.add(self.name, gap(cause))
        self.connection = self._reading = None
        self._latest = {}
        self.alarms = dict.fromkeys(ALARM_KINDS)

    def take(self, record: Entry) -> bool:
        """Returns false for what noise on the line may leave: JSON, but no record."""
        try:
            if record["type"] == "reading":
                self._take_reading(record)
            elif _TYPE.fullmatch(record["type"]) and record["type"] not in ("connection", "gap"):
                self._journal.add(self.name, record)
                self._note(record)
            else:
                raise ValueError
        except (ValueError, TypeError, KeyError, RecursionError):
            self._health.drop(self.part, "damaged records")
            return False
        return True

    def recall(self, remembered: list[Entry], missed: list[Entry]) -> None:
        """Takes what the board remembers, and of that what is new. An alarm's record that has come
        live is later than either."""
        live = self.alarms.copy()
        for record in missed:
            self.take(record)
        active = [r.get("kind") for r in remembered if r["type"] == "alarm" and r.get("active")]
        self.alarms = {kind: kind in active if on is None else on for kind, on in live.items()}

    def _take_reading(self, reading: Entry) -> None:
        """The history keeps one a second, with the flags of all."""
        if reading["status"] not in STATUSES or not isinstance(reading["flags"], list):
            raise ValueError
        self._flags |= dict.fromkeys(map(str, reading["flags"]))
        if (second := reading["t_s"] // 1) != self._kept_second:
            self._journal.add(self.name, {**reading, "flags": list(self._flags)})
            self._kept_second, self._flags = second, {}
        if self.on_reading:
            self.on_reading(self.name, json_line(reading))
        self._reading, self._heard_s = reading, time.monotonic()
        self.readings += 1

    def _note(self, record: Entry) -> None:
        kind = record.get("kind", "")
        if series_of(record) in _LATEST:
            self._latest[record["type"]] = record
        elif record["type"] == "event":
            self.events[kind if kind in EVENT_KINDS else "other"] += 1
        elif record["type"] == "alarm" and kind in ALARM_KINDS:
            self.alarms[kind] = record.get("active") is True
