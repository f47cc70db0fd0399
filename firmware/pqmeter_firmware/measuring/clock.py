"""From the count of samples to true time, given the error of the sample clock."""

from ..layout import SAMPLE_RATE_HZ

_NS_IN_A_UNIT = 100_000
UNITS = 10_000  # in a second
_LONGEST_S = 100_000


class Time:
    """An instant or a duration. It is changed in place, so as to allocate nothing."""

    def __init__(self) -> None:
        self.seconds = 0
        self.ten_thousandths = 0

    def put(self, seconds: int, ten_thousandths: int) -> None:
        self.seconds = seconds + ten_thousandths // UNITS
        self.ten_thousandths = ten_thousandths % UNITS

    def copy(self, other: "Time") -> None:
        self.seconds, self.ten_thousandths = other.seconds, other.ten_thousandths

    def between(self, start: "Time", end: "Time") -> None:
        self.put(end.seconds - start.seconds, end.ten_thousandths - start.ten_thousandths)

    def since(self, start: "Time") -> int:
        """In ten-thousandths of a second, up to about a day."""
        seconds = min(self.seconds - start.seconds, _LONGEST_S)
        return seconds * UNITS + self.ten_thousandths - start.ten_thousandths


class Clock(Time):
    """The instant last given to `set`."""

    def __init__(self, fast_ppb: int) -> None:
        super().__init__()
        self._ppb = fast_ppb
        self.ahead_ns = 0  # by how much the sample clock is ahead, less any whole seconds

    def set(self, seconds: int, tick: int) -> None:
        ppb = self._ppb
        if not ppb:
            self.put(seconds, tick * (UNITS // SAMPLE_RATE_HZ))
            return
        # Long multiplication in thousands: each product must be a small integer.
        ns = seconds % 1000 * ppb + tick * ppb // SAMPLE_RATE_HZ
        us = seconds // 1000 % 1000 * ppb + ns // 1000
        ms = seconds // 1_000_000 * ppb + us // 1000
        self.ahead_ns = (ms % 1000 * 1000 + us % 1000) * 1000 + ns % 1000
        ahead = (self.ahead_ns + _NS_IN_A_UNIT // 2) // _NS_IN_A_UNIT
        fraction = tick * (UNITS // SAMPLE_RATE_HZ) - ahead
        self.put(seconds - ms // 1000, fraction)
