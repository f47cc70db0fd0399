"""Undoes what a tone loses on its way to the transform: in the front end, and in resampling."""

from math import pi, sin, sqrt, tau

from ..kernel.fixed import SHORT_BITS, mul_short
from ..kernel.rings import Words
from ..wideband_layout import DROOP_STEP_HZ, DROOP_STEPS, DROOPS, WIDE_RATE_HZ
from . import halfwords

TABLE_BITS, GAIN_BITS = 9, 16
STEP_BITS = 16  # a frequency counts this fraction of DROOP_STEP_HZ


def _averaged(hz: float) -> float:
    """What an average over one sample leaves."""
    x = pi * hz / WIDE_RATE_HZ
    return sin(x) / x if x else 1


def _sallen_key(hz: float, feedback_f: float, grounded_f: float) -> float:
    """With the resistors of docs/guide/wiring.md: 8.2 k behind the divider, and 11 k."""
    first, second, omega = 8200 + 1 / (1 / 47_000 + 1 / 3300), 11_000, tau * hz
    lag = omega * sqrt(first * second * feedback_f * grounded_f)
    return 1 / abs(1 - lag * lag + 1j * omega * grounded_f * (first + second))


def _ads131m03(hz: float) -> float:
    """Its own sinc3 filter, and 10 nF behind the divider."""
    return _averaged(hz) ** 3 / abs(1 + 1j * tau * hz * 10e-9 / (1 / 47_000 + 1 / 2400))


# In the order of the setting's choices. The cubic spline is four averages.
GAINS = tuple(
    tuple(
        round(2**TABLE_BITS / left(hz) / _averaged(hz) ** 4)
        for hz in range(0, DROOP_STEPS * DROOP_STEP_HZ, DROOP_STEP_HZ)
    )
    for left in (
        lambda hz: 1,
        lambda hz: _sallen_key(hz, 6.8e-9, 3.3e-9),
        lambda hz: _sallen_key(hz, 22e-9, 10e-9),
        _ads131m03,
    )
)


def write_droops(wide: Words, choice: int) -> None:
    for number, gains in enumerate(GAINS):
        if choice == number:
            for n in range(DROOP_STEPS // 2):
                wide[DROOPS + n] = gains[2 * n] | gains[2 * n + 1] << 16


def undone(wide: Words, frequency: int) -> int:
    """The gain that a tone needs."""
    below = halfwords.read(wide, DROOPS, frequency >> STEP_BITS) << GAIN_BITS - TABLE_BITS
    above = halfwords.read(wide, DROOPS, (frequency >> STEP_BITS) + 1) << GAIN_BITS - TABLE_BITS
    between = (frequency & (1 << STEP_BITS) - 1) >> STEP_BITS - SHORT_BITS
    return below + mul_short(above - below, between)
