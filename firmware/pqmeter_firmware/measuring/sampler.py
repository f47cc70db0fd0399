"""What drives a meter: the main loop's view of the clock and the converter."""

import time
from array import array

from .. import front_end, heap
from ..layout import NOW_US, PERIOD_US, SAMPLE_RATE_HZ, TICKS_MASK
from ..settings.board import Setup
from ..settings.calibration import calibrated_front_end
from .meter import Meter

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

# Where a meter's samples come from.
INPUTS = "inputs"
DEMO = "demo"
INJECTED = "injected"

_TRIAL_STEPS = 8


class Sampler:
    fault = ""  # why no samples are coming
    rate_hz = SAMPLE_RATE_HZ  # of its own inputs
    has_floats = True  # whether it can keep up with the float engine
    outlasts_collections = True  # whether the sampling goes on through a garbage collection

    def drive(self, meter: Meter, source: str, setup: Setup) -> None:
        """Feed and step this meter from now on. Any tap is let go."""
        raise NotImplementedError

    def release(self) -> None:
        """Stop, and let go of the meter, until the next `drive`."""

    def tap(self, tap: "array[int] | None", is_wide: bool = False) -> None:
        """Copy each new sample to it: at the inputs' own rate if `is_wide`, and else at 2 kHz."""
        raise NotImplementedError

    def poll(self, elapsed_ms: int) -> None:
        """Called on each turn of the main loop, for what no interrupt does."""
        raise NotImplementedError

    def rest(self, ms: int) -> None:
        """Wait for about so long: the main loop has nothing to do."""
        raise NotImplementedError

    def alive(self) -> bool:
        """False if its clock has stood still since the last call, for no known reason."""
        return True

    def collect_garbage(self) -> None:
        """For a moment when the sampling has stopped anyway."""

    def describe(self) -> str:
        return "timer=none"

    def statistics(self) -> "Sequence[Sequence[Any]]":
        """Pairs of a name and a value. Like `describe` and `tap`, it may not allocate."""
        return ()

    def rate_held(self, meter: Meter) -> int:
        """Samples a second that the main loop can step this spare meter through."""
        started = time.ticks_us()
        for n in range(_TRIAL_STEPS):
            meter.put(n << 18, 1 << 20, -1 << 20)
            meter.step()
        return _TRIAL_STEPS * 1_000_000 // max(1, time.ticks_diff(time.ticks_us(), started))


class PolledSampler(Sampler):
    """For a PC, which has no timer and no converter: the main loop does all the stepping."""

    def drive(self, meter: Meter, source: str, setup: Setup) -> None:
        self._meter, self._source = meter, source
        self._front = calibrated_front_end(setup.values)
        self._words = array("i", [0])
        self.tap(None)

    def tap(self, tap: "array[int] | None", is_wide: bool = False) -> None:
        self._tap = tap

    def poll(self, elapsed_ms: int) -> None:
        meter = self._meter
        if self._source == DEMO:
            for _ in range(min(elapsed_ms * 1000 // PERIOD_US, meter.room())):
                self._words[NOW_US] = self._words[NOW_US] + PERIOD_US & TICKS_MASK
                front_end.put_demo(self._front, self._words, meter.samples)
                if self._tap:
                    front_end.tap_sample(meter.samples, self._tap)
        with heap.unlocked:  # for the float engine
            for _ in range(meter.waiting()):
                meter.step()

    def rest(self, ms: int) -> None:
        time.sleep(0.0002)
