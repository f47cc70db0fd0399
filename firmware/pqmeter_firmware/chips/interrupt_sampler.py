"""The 2 kHz handler of a board: read the converter, step the meter, and time both."""

import gc
import sys
from array import array
from time import ticks_us

import micropython
from uctypes import addressof

from .. import front_end, heap
from ..layout import AGAIN, HEAD, NOW_US, RING_MASK, TAIL, TICKS_MASK
from ..measuring.meter import Meter
from ..measuring.sampler import INJECTED, INPUTS, Sampler
from ..settings.board import Setup
from ..wideband_layout import DECIMATION, REACH
from .converter import Converter, Pace

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Any as object  # in viper, `object` is the name for any type

    from .converter import Handler

    def ptr32(address: object) -> list[int]: ...


if sys.platform == "esp32":
    _PUT_DEMO, _TAPS = front_end.put_demo, (front_end.tap_sample, front_end.tap_sample)
else:
    _PUT_DEMO, _TAPS = front_end.put_wide_demo, (front_end.tap_samples, front_end.tap_decimated)

# The stages of the interrupt.
_READ = 1
_PUT = 2
_TAP = 4
_STEP = 8
_DECIMATE = 16
_TAP_DECIMATED = 32

# Some items of its job.
_STAGES = 0
_TAP_ARRAY = 1
_TAP_FUNCTION = 4
_STEP_FUNCTION = 6

# The words of its timing.
_TICKS = 0
_WORST_US = 1
_MEAN = 2  # over about 256 ticks, in 256ths of a microsecond
_CLOCK_REGISTER = 3

_STEPS_IN_A_TURN = 32
_FIRST_TICK_MS = 2
_HELD = 2 * REACH + DECIMATION - 1  # samples in the ring while the decimator is up to date


class InterruptSampler(Sampler):
    def __init__(
        self,
        timer: Pace,
        converter: Converter,
        rest: "Callable[[int], None]",
        has_floats: bool = False,
        ram: object = None,
    ) -> None:
        """`ram` is an ESP32's."""
        self._ram = ram
        self.has_floats, self.outlasts_collections = has_floats, timer.is_hard
        self.rest = rest  # type: ignore[method-assign,assignment]
        self._timer, self._inputs, self.rate_hz = timer, converter, converter.rate_hz
        self._pace: Pace | None = None
        self._timing = array("i", [0, 0, 0, timer.clock_register])
        self._ticks_seen = 0
        names = "interrupt_mean_us", "interrupt_worst_us", "free_heap"
        self._statistics: object = [[name, 0] for name in names]
        self._description = ""
        self.fault = ""

    def drive(self, meter: Meter, source: str, setup: Setup) -> None:
        self._stop()
        if self._ram:
            self._ram.load_step(meter.settings.engine)
        self._meter, self._source = meter, source
        inputs = self._inputs
        self._converter = inputs if source == INPUTS else Converter(None, _PUT_DEMO)
        self._front = inputs.calibrated(setup.values)
        self._job: list[object] = self._job_for(meter, self._converter)
        self._pace = pace = self._converter.pace or self._timer
        self._description = (
            f"timer={pace.name} sample_rate_hz={self.rate_hz}{self._converter.remark}"
        )
        self.collect_garbage()
        self._converter.connect(self._front, meter.samples)
        pace.start(_handler_for(self._job))
        self.rest(_FIRST_TICK_MS)  # it sets the pace, so nothing may delay it

    def tap(self, tap: "array[int] | None", is_wide: bool = False) -> None:
        job = self._job
        job[_STAGES] &= ~(_TAP | _TAP_DECIMATED)  # so that no interrupt meets a stage with no array
        is_decimated = bool(self._meter.decimator and not is_wide)
        job[_TAP_ARRAY], job[_TAP_FUNCTION] = tap, _TAPS[is_decimated]
        job[_STAGES] |= (_TAP_DECIMATED if is_decimated else _TAP) * bool(tap)

    def release(self) -> None:
        self._stop()
        self._meter = None  # type: ignore[assignment]
        gc.collect()

    def collect_garbage(self) -> None:
        gc.collect()
        self._statistics[2][1] = self._ram.free() if self._ram else gc.mem_free()  # a walk too

    def poll(self, elapsed_ms: int) -> None:
        self._converter.poll(elapsed_ms)
        self.fault = self._converter.fault
        if not self._job[_STAGES] & _STEP:
            with heap.unlocked:
                for _ in range(min(self._meter.waiting(), _STEPS_IN_A_TURN)):
                    self._meter.step()

    def alive(self) -> bool:
        seen, self._ticks_seen = self._ticks_seen, self._timing[_TICKS]
        return seen != self._ticks_seen or bool(self.fault)

    def describe(self) -> str:
        return self._description

    def statistics(self) -> "Sequence[Sequence[object]]":
        if self.outlasts_collections:
            self.collect_garbage()
        pairs: Sequence[object] = self._statistics
        pairs[0][1], pairs[1][1] = self._timing[_MEAN] >> 8, self._timing[_WORST_US]
        return pairs

    def _stop(self) -> None:
        if self._pace:
            self._job[_STAGES] = 0  # a soft callback may still be queued, with the old addresses
            self._job[_STEP_FUNCTION] = None  # or it would keep its engine loaded
            self._pace.stop()
            self._converter.close()
            self._pace = None

    def _job_for(self, meter: Meter, converter: Converter) -> "list[object]":
        """All that the interrupt needs, in one list. Each lookup, test of an object or array as
        an argument would cost it a hundred cycles or two."""
        stages = _READ * (self._source == INPUTS) | _PUT * (self._source != INJECTED)
        state = meter.memory
        if not isinstance(meter.state, list):  # a list holds Python's floats, which allocate
            stages, state = stages | _STEP | (_DECIMATE if meter.decimator else 0), meter.state
        decimate = meter.decimator and meter.decimator.decimate
        functions = [converter.read, converter.put, None, decimate, meter.engine.step]
        arrays: object = (self._timing, converter.words, self._front, meter.samples, meter.steps)
        arrays += (state, meter.memory, meter.snapshots)
        return [stages, None] + functions + [[addressof(each) for each in arrays]]


def _handler_for(job: "list[object]") -> "Handler":
    """A closure, since finding an attribute can take 600 cycles once the main loop has run."""

    @micropython.viper
    def interrupt(_: object) -> object:
        """Must not allocate: no float, no new bound method, no integer beyond 30 bits."""
        wanted, tap, read, put, copy, decimate, step, addresses = job
        times, data, front, samples, steps, state, memory, out = addresses
        stages = int(wanted)
        timing = ptr32(int(times))
        words = ptr32(int(data))
        ring = ptr32(int(samples))
        clock = timing[_CLOCK_REGISTER]
        started = now = ptr32(clock)[0] & TICKS_MASK if clock else int(ticks_us())  # type: ignore
        while True:
            words[NOW_US] = now
            if stages & _READ:
                read(data)
            if stages & _PUT:
                put(front, data, samples)
            if stages & _TAP:
                copy(samples, tap)
            for _turn in range(2 if stages & _PUT else 1):
                if stages & _DECIMATE:
                    decimate(steps, samples, memory, 0)
                if stages & _TAP_DECIMATED:
                    copy(steps, tap)
                if stages & _STEP:
                    step(state, memory, steps, out)
                # Standing in for lost samples leaves the meter behind its converter.
                if ring[HEAD] - ring[TAIL] & RING_MASK <= (_HELD if stages & _DECIMATE else 0):
                    break
            now = ptr32(clock)[0] & TICKS_MASK if clock else int(ticks_us())  # type: ignore
            if words[AGAIN] == 0:
                break
        spent = now - started & TICKS_MASK
        timing[_TICKS] = timing[_TICKS] + 1 & TICKS_MASK
        timing[_MEAN] += spent - (timing[_MEAN] >> 8)
        if spent > timing[_WORST_US]:
            timing[_WORST_US] = spent
        return None

    return interrupt
