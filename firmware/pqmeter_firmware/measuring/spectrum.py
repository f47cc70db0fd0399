"""The harmonics and the unbalance of one window, from its fold (kernel/quality/harmonics.py)."""

from array import array

from .. import kernel
from ..layout import (
    FOLD_GAIN,
    FOLD_POINTS,
    FREQUENCY,
    FUNDAMENTAL,
    HARMONICS,
    HIGH,
    HIGHEST_ORDER,
    HIGHEST_RATIO,
    LENGTH_BITS,
    LEVEL_BITS,
    ORDERS,
    PHASORS,
    POINTS_IN_A_CALL,
    RMS_BITS,
    SAMPLE_RATE_HZ,
    SUM_WORDS,
    THD,
    TWIDDLE_BITS,
    TWIDDLE_COUNT,
    TWIDDLES,
    U0,
    U2,
    WEAKEST_RMS,
)
from ..settings.values import Settings
from .units import HERTZ_DECIMALS, PERCENT_DECIMALS, Units, words

_WHOLE: int = 100 * 10**PERCENT_DECIMALS
_HERTZ = 10**HERTZ_DECIMALS
_HIGHEST_HZ = SAMPLE_RATE_HZ // 2 - 10  # any nearer, and it blurs with its own alias
_ROOT_2 = 14142136  # in 1e-7
_STEP_COSINE, _STEP_SINE = 1073418433, 26350943  # Q30, of a turn / TWIDDLE_COUNT


def _spline_gain(order: int) -> int:
    """_WHOLE (x / sin x)**4, where x is half the harmonic's angle between two points."""
    square = 9869604 * order * order // FOLD_POINTS**2  # in 1e-6
    series = 10**6 + square * (666667 + square * (244444 + square * 68 // 1000) // 10**6) // 10**6
    return _WHOLE * series // 10**6


def _write_cosines(memory: "array[int]", units: Units) -> None:
    """By turning a vector in integers: floats would differ from target to target."""
    x, y, half = 1 << 28, 0, TWIDDLES + TWIDDLE_COUNT // 2
    for n in range(TWIDDLE_COUNT // 4):
        cosine = x + (1 << 27 - TWIDDLE_BITS) >> 28 - TWIDDLE_BITS
        memory[TWIDDLES + n] = memory[TWIDDLES + -n % TWIDDLE_COUNT] = cosine
        memory[half - n] = memory[half + n] = -cosine
        turned = units.scaled(x, _STEP_COSINE) - units.scaled(y, _STEP_SINE)
        x, y = turned, units.scaled(x, _STEP_SINE) + units.scaled(y, _STEP_COSINE)


_FIRST_GAIN = _spline_gain(1)
_GAINS = tuple(_spline_gain(order) * _WHOLE // _FIRST_GAIN for order in range(HIGHEST_ORDER + 1))


class Spectrum:
    def __init__(self, settings: Settings, units: Units, memory: "array[int]") -> None:
        self._memory = memory
        self._phases = settings.phases()
        self._sequences = settings.sequences()
        self._highest_tone = min(settings.bandwidth_hz or _HIGHEST_HZ, _HIGHEST_HZ) * _HERTZ
        self._gives_harmonics = settings.sample_rate_hz == SAMPLE_RATE_HZ  # else subgroups.py does
        self._fundamentals = words(3)  # as correlations; 0 if too weak to compare with
        self._phasors = words(6)
        self._distortion = words(3 * SUM_WORDS)
        half_cycles = settings.half_cycles_in_a_window()
        shift = LENGTH_BITS + 8 + RMS_BITS - LEVEL_BITS
        faded = FOLD_GAIN * _ROOT_2 * (half_cycles - 2) * _WHOLE  # the two fades cost one cycle
        self._to_rms = (10**7 * half_cycles * _FIRST_GAIN << shift) // faded
        _write_cosines(memory, units)

    def measure(self, points: int, length: int, values: "array[int]") -> None:
        """Add what is known to `values`, which has the frequency. The window's length is Q10."""
        memory = self._memory
        for n in range(FOLD_POINTS // 4):
            kernel.pair_up(memory, points, n)
        self._correlate(points, 1)
        kernel.to_sequences(memory, self._phasors)
        for phase in range(self._phases):
            at = PHASORS + 2 * phase
            kernel.to_polar(memory, at)
            size = memory[at]
            kernel.ratio(memory, at, length << 8, self._to_rms)
            values[FUNDAMENTAL + phase] = memory[at]
            self._fundamentals[phase] = size if memory[at] >= WEAKEST_RMS else 0
        if self._fundamentals[0] or self._fundamentals[1] or self._fundamentals[2]:
            self._add_unbalance(values)
            if self._gives_harmonics:
                self._add_harmonics(points, values)

    def _add_unbalance(self, values: "array[int]") -> None:
        phasors = self._phasors
        kernel.to_polar(phasors, 0)
        for n in range(1, self._sequences):
            kernel.to_polar(phasors, 2 * n)
            kernel.ratio(phasors, 2 * n, max(phasors[0], 1), _WHOLE)
            values[U2 if n == 1 else U0] = phasors[2 * n]

    def _add_harmonics(self, points: int, values: "array[int]") -> None:
        memory, distortion = self._memory, self._distortion
        to_polar, ratio, add_square = kernel.to_polar, kernel.ratio, kernel.add_square
        hertz = values[FREQUENCY]
        for order in range(2, min(HIGHEST_ORDER, self._highest_tone // hertz) + 1):
            self._correlate(points, order)
            for phase in range(3):
                if fundamental := self._fundamentals[phase]:
                    at = PHASORS + 2 * phase
                    to_polar(memory, at)
                    ratio(memory, at, fundamental, _GAINS[order])
                    values[HARMONICS + phase * ORDERS + order - 2] = memory[at]
                    add_square(distortion, phase * SUM_WORDS, memory[at])
        for phase in range(3):
            kernel.take_root(distortion, phase * SUM_WORDS, 1)
            values[THD + phase] = min(distortion[phase * SUM_WORDS + HIGH], HIGHEST_RATIO)

    def _correlate(self, points: int, order: int) -> None:
        correlate, memory = kernel.correlate, self._memory
        for batch in range(FOLD_POINTS // 4 // POINTS_IN_A_CALL):
            correlate(memory, points, order, batch * POINTS_IN_A_CALL)
