"""Unbalance and frequency beyond their limits, judged on each window."""

from ..layout import BROKEN, FREQUENCY, U2, UNKNOWN
from ..settings.values import Settings
from .clock import UNITS, Time
from .cycle_window import CycleWindow
from .units import HERTZ_DECIMALS, PERCENT_DECIMALS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections import deque
    from typing import Any

_HYSTERESIS = 10  # an alarm ends once the value is back by this fraction of its margin
_LONGEST_BLIND = UNITS  # through a broken window that is no longer, an alarm carries on


class Alarm:
    """It is its own record: once when it is raised, and once when it is over."""

    type = "alarm"

    def __init__(self, kind: bytes, place: int, normal: int, margin: int, delay: int) -> None:
        self.kind = kind
        self.active = self.ended = False
        self.flags = 0
        self.time, self.duration = Time(), Time()
        self.extreme, self.limit = normal, normal + margin
        self.is_frequency = place == FREQUENCY
        self.decimals = HERTZ_DECIMALS if self.is_frequency else PERCENT_DECIMALS
        self._place, self._delay = place, delay
        self._sign = -1 if margin < 0 else 1
        self._release = self.limit - self._sign * (abs(margin) // _HYSTERESIS)
        self._beyond = False

    def judge(self, window: CycleWindow, pending: "deque[Any]") -> None:
        if window.flags & BROKEN:
            if window.end.since(window.start) > _LONGEST_BLIND:
                self.abandon(pending)
            return
        value = window.values[self._place]
        limit = self._release if self.active else self.limit
        if value == UNKNOWN or self._sign * (value - limit) <= 0:
            if self.active:
                self.duration.between(self.time, window.start)
                self.ended = True
            self.abandon(pending)
            return
        if not self._beyond:
            self._beyond, self.ended, self.extreme = True, False, value
            self.time.copy(window.start)
        if self._sign * (value - self.extreme) > 0:
            self.extreme = value
        if not self.active and window.end.since(self.time) >= self._delay:
            self.active = True
            pending.append(self)

    def abandon(self, pending: "deque[Any]") -> None:
        if self.active:
            pending.append(self)
        self.active = self._beyond = False


def alarms_for(settings: Settings) -> "list[Alarm]":
    delay = settings.alarm_delay_ms * UNITS // 1000
    nominal = settings.nominal_hz * 10**HERTZ_DECIMALS
    margin = nominal * settings.frequency_alarm_mpct // 100_000
    alarms = []
    if settings.unbalance_alarm_mpct:
        alarms.append(Alarm(b"unbalance", U2, 0, settings.unbalance_alarm_mpct, delay))
    if margin:
        alarms.append(Alarm(b"under_frequency", FREQUENCY, nominal, -margin, delay))
        alarms.append(Alarm(b"over_frequency", FREQUENCY, nominal, margin, delay))
    return alarms
