"""The 10 s frequency, and the aggregates of windows over 150/180 cycles and over 10 minutes."""

from .. import kernel
from ..layout import (
    BROKEN,
    CLIPPED,
    COUNT,
    EVENT,
    FUNDAMENTAL,
    HARMONICS,
    HIGH,
    INCOMPLETE,
    LENGTH_BITS,
    SAMPLE_RATE_HZ,
    SAMPLES_LOST,
    SUM_WORDS,
    UNTRACKED,
)
from ..settings.values import Settings
from .clock import UNITS, Time
from .cycle_window import CycleWindow
from .half_cycles import HalfCycle
from .nominal import Nominal
from .units import Units, factor, millionths, words

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections import deque
    from typing import Any

FREQUENCY_DECIMALS = 5

_PRINTED = CLIPPED | SAMPLES_LOST | EVENT
_FREQUENCY_S = 10
_WINDOWS_IN_3_S = 15
_LONG_S = 600
# A whole interval may miss this much: the first lock, and what straddles its ends.
_FREQUENCY_SLACK, _LONG_SLACK = UNITS // 5, UNITS
# A row of the table sums each value. Only those before the spectrum have a least and a most.
_LONG_ROW = SUM_WORDS + 2
_EXTREMES = 2 * FUNDAMENTAL


class Frequency:
    """Whole half cycles over their duration, in each ten seconds of the clock."""

    type = "frequency"

    def __init__(self, settings: Settings, units: Units, pending: "deque[Any]") -> None:
        self.time, self.duration = Time(), Time()
        self.flags = 0
        self.value: int | None = None
        self.nominal_hz = settings.nominal_hz
        self._units, self._pending = units, pending
        self._trim = factor(settings.clock_ppb, 10**9 - settings.clock_ppb)
        self._start_s = -1  # while no interval is open
        self._flags = self._half_cycles = self._length = 0

    def add(self, half: HalfCycle) -> None:
        if self._start_s < 0:
            self._start_s = half.start.seconds - half.start.seconds % _FREQUENCY_S
        self._flags |= half.flags
        if not half.flags & (BROKEN | UNTRACKED):
            self._half_cycles += 1
            self._length += half.length
        if half.end.seconds - self._start_s >= _FREQUENCY_S:
            self.close()
            if half.flags & BROKEN:  # the gap may reach into the next interval
                self._flags = SAMPLES_LOST

    def close(self) -> None:
        if self._start_s < 0:
            return
        measured = self._length * (UNITS // SAMPLE_RATE_HZ) + (1 << LENGTH_BITS - 1) >> LENGTH_BITS
        self.time.put(self._start_s, 0)
        self.duration.put(0, measured)
        short = measured < _FREQUENCY_S * UNITS - _FREQUENCY_SLACK
        self.flags = self._flags & _PRINTED | (INCOMPLETE if short else 0)
        self.value = None
        if self._half_cycles:
            tenth = millionths(
                self._half_cycles * (SAMPLE_RATE_HZ // 20 << LENGTH_BITS), self._length
            )
            self.value = tenth + self._units.scaled(tenth, self._trim)
        self._pending.append(self)
        self._start_s = -1
        self._flags = self._half_cycles = self._length = 0


class Aggregate:
    """The root mean square of each of the windows' values, with the least and the most.

    It is its own record, until the next window is added.
    """

    type = "aggregate"

    def __init__(
        self, settings: Settings, units: Units, window: CycleWindow, nominal: Nominal, is_long: bool
    ) -> None:
        self.interval = b"10min" if is_long else b"3s"
        self.time, self.duration = Time(), Time()
        self.flags = 0
        self.nominal, self.nominal_hz = nominal, settings.nominal_hz
        self.connection = settings.connection.encode()
        self.volt_decimals = units.volt_decimals
        self.orders, self.spectrum_places = window.orders, window.spectrum_places
        self.aliased_from = settings.aliased_from()
        self.signalling_chz = settings.signalling_chz
        self._spectra = [Harmonics(self)]
        if window.subgroups:
            self._spectra.append(Harmonics(self, "interharmonics"))
        self._window, self._is_long = window, is_long
        self.subgroups = subgroups = window.subgroups
        self._table = subgroups.tables[is_long] if subgroups else words(_row(len(window.values)))
        self.open = False
        self._windows = self._measured = self._carried_flags = 0

    def value(self, place: int, column: int = HIGH) -> "int | None":
        """As it is printed. Before FUNDAMENTAL, there are the columns LEAST and MOST too."""
        return self._window.present(place, self._table[_row(place) + column])

    def highest(self, n: int) -> "int | None":
        """Of the three phases, at the nth place of the spectrum."""
        highest = None
        for phase in range(3):
            if (value := self.value(HARMONICS + phase * self.spectrum_places + n)) is not None:
                highest = max(value, highest or 0)
        return highest

    def add(self, pending: "deque[Any]") -> None:
        """The window that has just become whole."""
        window = self._window
        if not self.open:
            self.open, self.flags = True, self._carried_flags
            self._windows = self._measured = self._carried_flags = 0
            self.time.copy(window.start)
            if self._is_long:
                self.time.put(window.start.seconds - window.start.seconds % _LONG_S, 0)
        self.flags |= window.flags & _PRINTED
        broken = window.flags & BROKEN
        if not broken:
            self._windows += 1
            self._measured += window.end.since(window.start)
            add_square, table, values = kernel.add_square, self._table, window.values
            for place in range(FUNDAMENTAL):
                kernel.track_extremes(table, _LONG_ROW * place, values[place])
                add_square(table, _LONG_ROW * place, values[place])
            for place in range(FUNDAMENTAL, HARMONICS if window.subgroups else len(values)):
                add_square(table, SUM_WORDS * place + _EXTREMES, values[place])
            if window.subgroups:
                window.subgroups.add_to(table, _row(HARMONICS), values)
        if not self._is_long:
            if broken or self._windows == _WINDOWS_IN_3_S:
                self.close(pending)
        elif window.end.seconds - self.time.seconds >= _LONG_S:
            self.close(pending)
            self._carried_flags = SAMPLES_LOST if broken else 0

    def close(self, pending: "deque[Any]") -> None:
        if self.open and self._windows:
            self.duration.put(0, self._measured)
            if self._is_long:
                short = self._measured < _LONG_S * UNITS - _LONG_SLACK
            else:
                short = self._windows < _WINDOWS_IN_3_S
            self.flags |= INCOMPLETE if short else 0
            table = self._table
            for place in range(len(self._window.values)):
                row = _row(place)
                kernel.take_root(table, row, table[row + COUNT])
            pending.append(self)
            for spectrum in self._spectra:
                spectrum.flags = self.flags
                pending.append(spectrum)
        self.open = False


class Harmonics:
    """A part of an aggregate that gets a line to itself."""

    type = "harmonics"

    def __init__(self, aggregate: Aggregate, kind: str = "harmonics") -> None:
        self.aggregate, self.type = aggregate, kind
        self.time = aggregate.time
        self.flags = 0


def _row(place: int) -> int:
    return _LONG_ROW * place if place < FUNDAMENTAL else SUM_WORDS * place + _EXTREMES
