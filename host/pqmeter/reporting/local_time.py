"""Time zones, and the range of dates that a report is about."""

import math
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from typing import Self
from zoneinfo import ZoneInfo

from ..errors import PqmeterError

Zone = tzinfo | None  # None is the computer's own

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def zone_named(name: str | None) -> Zone:
    try:
        return None if name is None else UTC if name.upper() == "UTC" else ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise PqmeterError(
            f"--timezone must be a name such as Europe/Berlin, or UTC, not {name}"
        ) from None


def local(epoch_s: float, zone: Zone) -> datetime:
    return (_EPOCH + timedelta(seconds=epoch_s)).astimezone(zone)


@dataclass(frozen=True)
class Dates:
    from_s: float = -math.inf
    to_s: float = math.inf  # the first instant that is not among them

    @classmethod
    def between(cls, first: str | None, last: str | None, zone: Zone) -> Self:
        """Each in ISO 8601 form. A date alone stands for the whole of that day."""
        from_s = _instant("--from", first, zone, 0) if first else -math.inf
        to_s = _instant("--to", last, zone, 1) if last else math.inf
        if from_s >= to_s:
            raise PqmeterError(f"--from {first} is not before --to {last}")
        return cls(from_s, to_s)

    @property
    def are_limited(self) -> bool:
        return self != ALL_DATES


ALL_DATES = Dates()


def _instant(flag: str, text: str, zone: Zone, days_on: int) -> float:
    try:
        try:
            moment = datetime.combine(date.fromisoformat(text) + timedelta(days_on), time())
        except ValueError:
            moment = datetime.fromisoformat(text)
        return moment.replace(tzinfo=moment.tzinfo or zone).timestamp()
    except (ValueError, OverflowError, OSError):
        raise PqmeterError(
            f"{flag} must be a date such as 2026-03-02, or a time such as 2026-03-02T14:30, "
            f"not {text}"
        ) from None
