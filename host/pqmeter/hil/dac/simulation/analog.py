"""A model of the way from the DAC's registers to the meter's pins."""

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass

from .. import circuit


@dataclass(frozen=True)
class Channel:
    gain: float
    offset_v: float
    bow_lsb: float  # its non-linearity, as an S
    parts: float  # how far the filter's are off

    def volts(self, code: int) -> float:
        bent = code + self.bow_lsb * math.sin(math.tau * code / circuit.CODES)
        return self.gain * bent * circuit.SUPPLY_V / circuit.CODES + self.offset_v

    def span_v(self) -> float:
        """As a voltmeter that shows millivolts finds it."""
        return round(self.volts(circuit.HIGH), 3) - round(self.volts(circuit.LOW), 3)


# A rig that is off in every way that the budget allows for, and differently on each phase.
CHANNELS = (
    Channel(0.991, 0.005, 1.5, 0.008),
    Channel(1.006, 0.002, -1.0, -0.007),
    Channel(0.998, 0.008, 0.5, 0.002),
)
METER_FAST_PPM = 40  # than the rig


class Analog:
    """Times are the rig's, and must not go back."""

    def __init__(self, channels: Sequence[Channel] = CHANNELS) -> None:
        self._channels = channels
        self._taus = [circuit.FILTER.off_by(c.parts).time_constants() for c in channels]
        self._levels = [channel.volts(circuit.MIDDLE) for channel in channels]
        self._lags = [(level, level) for level in self._levels]
        self._steps: deque[tuple[float, Sequence[int]]] = deque()
        self._now_s = 0.0

    def latch(self, t_s: float, codes: Sequence[int]) -> None:
        """The outputs take these codes then, which may be later than `volts` has yet reached."""
        self._steps.append((t_s, codes))

    def volts(self, t_s: float) -> list[float]:
        while self._steps and self._steps[0][0] <= t_s:
            at_s, codes = self._steps.popleft()
            self._advance(at_s)
            self._levels = [c.volts(code) for c, code in zip(self._channels, codes, strict=False)]
        self._advance(t_s)
        # Two poles in series are a weighted difference of the same two side by side.
        return [
            (slow * x - quick * y) / (slow - quick)
            for (slow, quick), (x, y) in zip(self._taus, self._lags, strict=True)
        ]

    def _advance(self, t_s: float) -> None:
        back_s, self._now_s = min(0, self._now_s - t_s), max(self._now_s, t_s)
        self._lags = [
            (v + (x - v) * math.exp(back_s / slow), v + (y - v) * math.exp(back_s / quick))
            for v, (slow, quick), (x, y) in zip(self._levels, self._taus, self._lags, strict=True)
        ]
