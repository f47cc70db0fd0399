"""The filters of IEC 61000-4-15, block 3, as coefficients for `flickermeter`. All are Q15.

Each pole and zero is matched: z = exp(s / RATE_HZ). With eight more poles than zeros, that lifts
the response at 40 Hz by 9 %, which is as much as the decimating window takes away.
"""

from cmath import exp, rect, sqrt
from math import hypot, pi, prod, tau

from ...layout import FLICKER_COEFFICIENTS, PINST_BITS, SAMPLE_RATE_HZ
from ..fixed import SHORT_ONE
from ..rings import Words

TURNS = 4  # samples to one step of the filters
RATE_HZ = SAMPLE_RATE_HZ // TURNS
MEMORY_S = 0.3  # block 4: the brain's
BAND_GAIN_BITS = 3  # the band-pass makes its input that much smaller
QUOTIENT_BITS = 16  # the weighted signal over its reference, in the root of Pinst's own unit

# Where each starts among the coefficients. A second-order section has two.
LOW_PASSES, BAND_PASS = (0, 2, 4), 6
SLOW_POLE, LEAD, FAST_POLE, REFERENCE = range(8, 12)

_PEAK_HZ = 8.8  # where the eye is most sensitive


def start_flicker(memory: Words, nominal_hz: int, lamp_v: int) -> None:
    """Call once, before the first step."""
    low_passes = FOR_60_HZ if nominal_hz == 60 else FOR_50_HZ
    lamp = FOR_120_V if lamp_v == 120 else FOR_230_V
    for n, coefficient in enumerate((*low_passes, *lamp)):
        memory[FLICKER_COEFFICIENTS + n] = coefficient


def _matched(hz: complex) -> complex:
    return exp(tau * hz / RATE_HZ)


def _section(pole_hz: complex) -> tuple[float, float]:
    """The stiffness and the damping that give this pole and its conjugate."""
    pole = _matched(pole_hz)
    return abs(1 - pole) ** 2, 1 - abs(pole) ** 2


def _butterworth(cutoff_hz: float) -> tuple[int, ...]:
    """Of the sixth order. The sharpest section is last, so that none overshoots by much."""
    poles = (rect(cutoff_hz, pi - n * pi / 12) for n in (1, 3, 5))
    return tuple(round(x * SHORT_ONE) for pole in poles for x in _section(pole))


def _weighting(
    damping_hz: float, f1: float, f2: float, f3: float, f4: float, threshold_pct: float
) -> tuple[int, ...]:
    """The standard's lambda and omegas, in hertz. Its gain k is left to the calibration: a sine
    at 8.8 Hz that changes the voltage by the threshold gives a largest Pinst of 1."""
    band_pole = -damping_hz + sqrt(damping_hz**2 - f1**2)
    stiffness, damping = _section(band_pole)
    zero, slow, fast = (1 - _matched(-hz).real for hz in (f2, f3, f4))

    z = _matched(1j * _PEAK_HZ)
    poles = _matched(band_pole), _matched(band_pole.conjugate()), 1 - slow, 1 - fast
    shape = (z - 1) * (z - 1 + zero) / prod(z - pole for pole in poles)
    gain = abs(shape) * stiffness * slow / zero * fast * 2**BAND_GAIN_BITS
    ripple = 1 / hypot(1, 2 * tau * _PEAK_HZ * MEMORY_S)
    root_of_pinst = gain * threshold_pct / 100 * ((1 + ripple) / 2) ** 0.5
    reference = root_of_pinst * 2 ** (QUOTIENT_BITS - PINST_BITS / 2)
    coefficients = stiffness, damping, slow, slow / zero, fast, reference
    return tuple(round(x * SHORT_ONE) for x in coefficients)


FOR_50_HZ, FOR_60_HZ = _butterworth(35), _butterworth(42)
FOR_230_V = _weighting(4.05981, 9.15494, 2.27979, 1.22535, 21.9, 0.250)
FOR_120_V = _weighting(4.167375, 9.077169, 2.939902, 1.394468, 17.31512, 0.321)
