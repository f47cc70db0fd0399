"""The voltage that events are judged against: the setting, or else the first steady one."""

from ..layout import COUNT_MAX, SQUARE_BITS
from ..settings.values import GUESSED_NOMINAL, Settings
from .units import Units, factor

_STEADY_HALF_CYCLES = 6
_STEADY_BITS = 5  # a mean square that moves by under 1/32 is steady: 1.5 % of the RMS
_HEADROOM_BITS = 3  # a level may be up to twice the nominal voltage
_MOST_PRINTED = 10**9 - 1


def share(mpct: int) -> int:
    """For `Nominal.level`, from thousandths of a percent."""
    return factor(mpct * mpct, 100_000**2 << _HEADROOM_BITS)


class Nominal:
    """Its squares are Q30: the sum of two half cycles' mean squares."""

    def __init__(self, settings: Settings, units: Units) -> None:
        self._units = units
        self._is_fixed = settings.nominal_nv > 0
        self.is_set = self._is_fixed and not settings.caveats & GUESSED_NOMINAL
        square = (settings.nominal_nv**2 << SQUARE_BITS + 1) // settings.full_scale_nv**2
        self.square = max(1, min(square, COUNT_MAX)) if self._is_fixed else 0
        printed = min(units.from_nanovolts(settings.nominal_nv), _MOST_PRINTED)
        self.volts = printed if self._is_fixed else None
        self._candidate = self._steady = 0

    def level(self, part: int) -> int:
        """The square of that `share` of it."""
        scaled = self._units.scaled(self.square, part)
        return min(scaled, COUNT_MAX >> _HEADROOM_BITS) << _HEADROOM_BITS

    def learn(self, low: int, middle: int, high: int) -> bool:
        """From one cycle's three squares. Returns whether there is a new nominal voltage.

        No swell doubles all three phases: the first signal was then hum, or a source starting up.
        """
        if self._is_fixed or low >> 2 < self.square:
            self._steady = 0
            return False
        square = middle if middle > high >> 1 else high  # two phases may be out
        if abs(square - self._candidate) >= self._candidate >> _STEADY_BITS:
            self._candidate, self._steady = square, 0
        self._steady += 1
        if self._steady <= _STEADY_HALF_CYCLES:
            return False
        self.square, self.volts, self._steady = square, self._units.volts_of_square(square), 0
        return True
