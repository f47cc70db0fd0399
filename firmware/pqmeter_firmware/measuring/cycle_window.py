"""The values of each window of 10 cycles (12 at 60 Hz), from its half cycles and its fold."""

from array import array

from .. import kernel
from ..layout import (
    BROKEN,
    FOLD_POINTS,
    FOLD_WORDS,
    FOLDS,
    FREQUENCY,
    FUNDAMENTAL,
    HARMONICS,
    HIGH,
    LENGTH_BITS,
    LINE,
    ORDERS,
    POINTS_IN_A_CALL,
    RMS,
    SAMPLE_RATE_HZ,
    SAMPLES_LOST,
    SERIALS,
    SUM_WORDS,
    THD,
    U2,
    UNKNOWN,
    UNTRACKED,
    WINDOWS_IN_A_SECOND,
)
from ..settings.values import Settings
from ..wideband_layout import SUBGROUPS, WIDE_ORDERS
from .clock import Time
from .half_cycles import HalfCycle
from .spectrum import Spectrum
from .units import HERTZ_DECIMALS, Units, words

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .subgroups import Subgroups

_NOMINAL_LENGTH = SAMPLE_RATE_HZ // WINDOWS_IN_A_SECOND << LENGTH_BITS


class CycleWindow:
    """Once `add` has said that it is whole, its attributes describe it until the next `add`."""

    def __init__(
        self,
        settings: Settings,
        units: Units,
        memory: "array[int]",
        subgroups: "Subgroups | None" = None,
    ) -> None:
        self.subgroups = subgroups
        self.orders = WIDE_ORDERS if subgroups else ORDERS  # that it has places for, from the 2nd
        self.spectrum_places = SUBGROUPS if subgroups else ORDERS  # of each phase
        self.start, self.end = Time(), Time()
        self.flags = 0
        self.values = words(HARMONICS + 3 * self.spectrum_places)  # all UNKNOWN if it is BROKEN
        # For readings: RMS, LINE and THD of the latest window with no gap, as they are printed.
        self.shown: list[int | None] = [None] * U2
        self.shown_end = Time()
        self.volt_decimals = units.volt_decimals

        self._units, self._memory = units, memory
        self._spectrum = Spectrum(settings, units, memory)
        self._half_cycles = settings.half_cycles_in_a_window()
        self._phases = settings.phases()
        self._inputs_are_lines = settings.connection == "three-wire"
        self._hertz = (
            settings.nominal_hz * 10 ** (HERTZ_DECIMALS + 9) // (10**9 - settings.clock_ppb)
        )
        self._sums = words(6 * SUM_WORDS)
        self._open = False
        self._length = 0

    def add(self, half: HalfCycle) -> bool:
        """Returns whether that was its last half cycle."""
        if self.subgroups:
            self.subgroups.follow(half)
        if half.place < 0:
            return False
        if not self._open:
            self.start.copy(half.start)
            self._open, self.flags, self._length = True, 0, 0
        self.flags |= half.flags
        if not self.flags & BROKEN:
            self._length += half.length
            kernel.add_squares(self._sums, half.squares)
        if half.place < self._half_cycles - 1:
            return False
        self.end.copy(half.end)
        self._close(half.serial)
        self._open = False
        return True

    def present(self, place: int, value: int) -> "int | None":
        """One of `values`, or an aggregate of it, in units of its last printed decimal."""
        if value == UNKNOWN:
            return None
        if place < THD or FUNDAMENTAL <= place < HARMONICS:
            doubled = LINE <= place < THD and not self._inputs_are_lines
            return self._units.volts(2 * value if doubled else value)
        return value

    def forget(self) -> None:
        for place in range(U2):
            self.shown[place] = None

    def _close(self, serial: int) -> None:
        values, sums = self.values, self._sums
        for place in range(HARMONICS if self.subgroups else len(values)):
            values[place] = UNKNOWN
        if self.subgroups:
            self.subgroups.forget(values)
        for place in range(THD):
            kernel.take_root(sums, place * SUM_WORDS, self._half_cycles)
        if not self.flags & BROKEN:
            for phase in range(self._phases):
                values[RMS + phase] = sums[(RMS + phase) * SUM_WORDS + HIGH]
                if self._phases > 1:
                    source = RMS if self._inputs_are_lines else LINE
                    values[LINE + phase] = sums[(source + phase) * SUM_WORDS + HIGH]
        if not self.flags & (BROKEN | UNTRACKED):
            values[FREQUENCY] = _NOMINAL_LENGTH
            kernel.ratio(values, FREQUENCY, self._length, self._hertz)
        self._use_fold(FOLDS, serial)
        self._use_fold(FOLDS + FOLD_WORDS, serial)
        is_whole = not self.flags & SAMPLES_LOST  # what stands in for a sample has no harmonics
        if self.subgroups and is_whole and not self.subgroups.measure(serial, self._length, values):
            self.flags |= SAMPLES_LOST
        if not self.flags & BROKEN:
            self.shown_end.copy(self.end)
            for place in range(U2):
                self.shown[place] = self.present(place, values[place])

    def _use_fold(self, stamp: int, serial: int) -> None:
        """Measure this window's, and give it back. An older one is there only after a stall."""
        memory, wipe = self._memory, kernel.wipe
        age = (serial + 1 - memory[stamp]) % SERIALS
        if memory[stamp] and age < SERIALS // 2:
            if age == 0 and self.values[FREQUENCY] != UNKNOWN:
                self._spectrum.measure(stamp + 1, self._length, self.values)
            for batch in range(FOLD_POINTS // POINTS_IN_A_CALL):
                wipe(memory, stamp + 1, batch * POINTS_IN_A_CALL)
            memory[stamp] = 0
