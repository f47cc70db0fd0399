"""The harmonic and interharmonic subgroups of one window, from its samples at 8 kHz."""

from array import array

from .. import kernel, wideband
from ..layout import (
    BROKEN,
    EVENT,
    FUNDAMENTAL,
    HARMONICS,
    HIGH,
    HIGHEST_RATIO,
    LENGTH_BITS,
    SAMPLE_RATE_HZ,
    SAMPLES_LOST,
    SERIAL,
    SERIALS,
    THD,
    WEAKEST_RMS,
)
from ..settings.values import FILTERS, Settings
from ..wideband_layout import (
    CYCLES,
    DECIMATION,
    FADE_POINTS,
    FADED,
    FIRST_SIGNALLING,
    FIRST_SLOT,
    HIGHEST_HZ,
    HIGHEST_WIDE_ORDER,
    HISTORY_SLOTS,
    LAST_LINE,
    LINES,
    PARTS,
    POINTS,
    SCALE,
    SIGNALLING,
    SIGNALLING_LINES,
    SIGNALLING_SUM,
    STAGES,
    SUBGROUPS,
    THD_SUM,
    WINDOW_LENGTH,
)
from .half_cycles import HalfCycle
from .units import Units, factor

_LONGEST = 525 << LENGTH_BITS  # the history has room for this, and for all that an injection lags
# Over the fundamental's RMS, this takes a line to thousandths of a percent, in Q22.
_TO_PERCENT = 772_349_167  # 1e5 2**22 (2**5 / sqrt 2) / (12 x 1024)
_SCALLOP = 70_000_000  # Q30: what four lines miss of a tone that lies midway between two
_PLACE_BITS = 10  # of a tone's place between two lines


class Subgroups:
    def __init__(
        self, settings: Settings, units: Units, arrays: "list[array[int]]", memory: "array[int]"
    ) -> None:
        """`arrays` are those of `Arrays.wide`."""
        wide, self.tables = arrays[0], arrays[1:]
        self._units, self._wide, self._memory = units, wide, memory
        self._phases = settings.phases()
        highest_hz = min(settings.bandwidth_hz or HIGHEST_HZ, HIGHEST_HZ)
        signalling_chz = settings.signalling_chz * (settings.signalling_chz <= 100 * highest_hz)
        # Times a window's length, each is a place among its lines.
        self._highest = factor(highest_hz, SAMPLE_RATE_HZ << LENGTH_BITS)
        self._signalling = factor(
            signalling_chz << _PLACE_BITS, 200 * SAMPLE_RATE_HZ << LENGTH_BITS
        )
        self._calm = self._calm_before = 0  # Q10: samples with no gap or event; before the window
        wide[CYCLES] = settings.half_cycles_in_a_window() // 2
        wideband.write_cosines(wide)
        wideband.write_droops(wide, FILTERS.index(settings.filter))

    def follow(self, half: HalfCycle) -> None:
        if half.place == 0:
            self._calm_before = self._calm
        is_calm = not half.flags & (BROKEN | SAMPLES_LOST | EVENT)
        self._calm = min(self._calm + half.length, _LONGEST) if is_calm else 0

    def measure(self, serial: int, length: int, values: "array[int]") -> bool:
        """Of the window that ended at this sample. `values` has its fundamentals, and gets the
        rest. Returns false if the main loop came so late that the samples were gone."""
        if length > _LONGEST:
            return True
        wide, slots = self._wide, DECIMATION * (length + length * FADE_POINTS // POINTS)
        slots = (slots >> LENGTH_BITS) + 1
        wide[FIRST_SLOT] = (DECIMATION * serial - slots) % HISTORY_SLOTS
        wide[WINDOW_LENGTH] = length
        wide[FADED] = max(1, min(FADE_POINTS, self._calm_before // (length // POINTS + 1) - 16))
        orders = (self._units.scaled(length, self._highest) - 1) // wide[CYCLES]
        wide[LAST_LINE] = min(orders, HIGHEST_WIDE_ORDER) * wide[CYCLES] + 1
        boost = self._aim_at_signalling(length)
        for phase in range(self._phases):
            fundamental = values[FUNDAMENTAL + phase]
            if fundamental >= WEAKEST_RMS:
                for part in range(PARTS):
                    wideband.resample(wide, phase, part)
                since = (self._memory[SERIAL] - serial) % SERIALS
                if DECIMATION * (since + 1) + slots > HISTORY_SLOTS:
                    return False
                wide[SCALE] = (_TO_PERCENT + fundamental // 2) // fundamental
                self._transform(phase, values, boost)
        return True

    def forget(self, values: "array[int]") -> None:
        wideband.forget_subgroups(values)

    def add_to(self, table: "array[int]", first_row: int, values: "array[int]") -> None:
        wideband.add_subgroups(table, first_row, values)

    def _aim_at_signalling(self, length: int) -> int:
        """At the four lines nearest to it. Returns the part that they miss, Q30."""
        place = self._units.scaled(2 * length, self._signalling)
        first, between = (place >> _PLACE_BITS) - 1, place % (1 << _PLACE_BITS)
        is_seen = place and first + SIGNALLING_LINES <= LINES
        self._wide[FIRST_SIGNALLING] = first if is_seen else LINES
        arch = between * ((1 << _PLACE_BITS) - between) << 31 - 2 * _PLACE_BITS  # Q29
        return self._units.scaled(self._units.scaled(arch, arch), 4 * _SCALLOP)

    def _transform(self, phase: int, values: "array[int]", boost: int) -> None:
        first = HARMONICS + phase * SUBGROUPS
        for stage in range(STAGES):
            wideband.butterflies(self._wide, stage)
        for part in range(PARTS):
            wideband.gather(self._wide, values, first, part)
        values[THD + phase] = self._root(THD_SUM, 0)
        values[first + SIGNALLING] = self._root(SIGNALLING_SUM, boost)

    def _root(self, row: int, boost: int) -> int:
        kernel.take_root(self._wide, row, 1)
        root = self._wide[row + HIGH]
        return min(root + self._units.scaled(root, boost), HIGHEST_RATIO)  # UNKNOWN stays so
