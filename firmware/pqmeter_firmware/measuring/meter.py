"""One running meter: the kernel, with a ring of samples before it and of snapshots after it."""

import sys
from array import array

from .. import kernel
from ..layout import (
    COUNT_MAX,
    DEMO,
    DROPPED,
    GAP,
    HALF_CYCLES_HEAD,
    HALF_CYCLES_TAIL,
    HEAD,
    LONGEST_COAST,
    MASK,
    PACKED_SAMPLE_BYTES,
    RING_CAPACITY,
    RING_HEADER,
    RING_MASK,
    RING_SLOTS,
    SAMPLE_RATE_HZ,
    SNAPSHOT_WORDS,
    TAIL,
)
from ..settings.values import SIMULATED, Settings
from .arrays import FEW_SNAPSHOTS, MANY_SNAPSHOTS, Arrays
from .quality import Quality
from .readings import Reading
from .units import Units

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .quality import Pending, Record

if sys.platform == "esp32":  # it has no room for them
    WIDE_STAGES: "Any" = None
else:
    from .decimator import Decimator
    from .subgroups import Subgroups

    WIDE_STAGES = Decimator, Subgroups

ONLY_2_KHZ = "this chip takes no more than 2000 samples a second"
# The main loop may lag by a sample ring and a half cycle. Up to this rate, those hold few readings.
_MODEST_RATE = 200
_NO_MORE_SAMPLES = array("i", (0, 0, 0, -1, 0, 0, 0, 0))  # a ring of one slot, with GAP negative


class Meter:
    def __init__(
        self,
        settings: Settings,
        engine: "Any" = None,
        remembers: bool = True,
        arrays: "Arrays | None" = None,
    ) -> None:
        """`engine` stands in for the kernel that the settings name. Unless it `remembers`, it
        keeps no events and no waveform. `arrays` are taken over from a meter that has stopped."""
        arrays = arrays or Arrays()
        arrays.clear()
        self.settings = settings
        self.engine = engine or engine_named(settings.engine)
        self.state = self.engine.State()
        self.memory, self.samples = arrays.memory, arrays.samples
        is_modest = settings.report_rate <= _MODEST_RATE
        self.snapshots = arrays.short_ring if is_modest else arrays.long_ring()
        self.snapshots[MASK] = (FEW_SNAPSHOTS if is_modest else MANY_SNAPSHOTS) - 1
        units = Units(settings)
        self.steps = self.samples  # the ring that the kernel takes its samples from
        self.decimator: Any = None
        subgroups = None
        if WIDE_STAGES and settings.sample_rate_hz != SAMPLE_RATE_HZ:
            wide = arrays.wide()
            self.steps = wide[0]
            self.decimator = WIDE_STAGES[0](self.steps, self.samples, self.memory)
            subgroups = WIDE_STAGES[1](settings, units, wide, self.memory)
        self._quality = Quality(
            settings, units, self.memory, remembers, arrays.levels, arrays.pinst_counts, subgroups
        )
        self._reading = Reading(settings, units, self._quality.window)
        self._pending = self._quality.pending
        self._finishing = self._draining = self._gap_ahead = False
        self.demo = bool(settings.caveats & SIMULATED)  # flags every record as of no real supply
        self.waveform = self._quality.events.waveform
        fast = int(settings.profile == "fast")
        length, phases = settings.window_length(), settings.phases()
        self.engine.start(self.state, self.memory, settings.nominal_hz, fast, length, phases)
        self.engine.set_report_rate(self.state, settings.report_rate)

    def set_report_rate(self, rate: int) -> None:
        if rate > _MODEST_RATE and self.snapshots[MASK] < FEW_SNAPSHOTS:
            raise ValueError(f"a rate over {_MODEST_RATE} must be set before the meter starts")
        if rate != self.settings.report_rate:
            self.settings = self.settings.replace(report_rate=rate)
        self.engine.set_report_rate(self.state, rate)

    def put(self, a: int, b: int, c: int) -> None:
        kernel.put(self.samples, a, b, c)

    def put_packed(self, payload: bytes) -> None:
        put, samples = kernel.put_packed, self.samples
        for at in range(0, len(payload), PACKED_SAMPLE_BYTES):
            put(samples, payload, at)

    def skip(self, count: int) -> None:
        """So many samples are missing before the next one that is put."""
        if not 0 <= count <= COUNT_MAX - self.samples[GAP]:
            raise ValueError("a gap must be shorter than six days (1.5 at 8 kHz)")
        self._draining = self._busy()  # any gap may bring a reading early, so take one at a time
        self._gap_ahead = True
        self.samples[GAP] += count
        self.samples[DROPPED] = min(self.samples[DROPPED] + count, COUNT_MAX)

    def finish(self) -> None:
        """The samples have ended, and all are measured: let `take` give a last reading, unless
        one fell at the last sample, and then what is still open."""
        if not self._finishing:  # the interrupt's own steps are idle by now, and change nothing
            if self.decimator:
                self.decimator.ended = 1
                self.step()
            self.engine.step(self.state, self.memory, _NO_MORE_SAMPLES, self.snapshots)
        self._finishing = True

    def step(self) -> None:
        """Measure the oldest sample, and first stand in for any few that are missing before it.

        At 8 kHz, measure all that the decimator can give.
        """
        steps, is_due = self.steps, True
        while is_due:
            oldest = steps[TAIL]
            while steps[TAIL] == oldest and oldest != steps[HEAD]:
                self.engine.step(self.state, self.memory, steps, self.snapshots)
            is_due = self.decimator and self.decimator.advance()

    def take(self) -> "Record | None":
        """The oldest record not yet taken. The next call may overwrite it."""
        ring, memory = self.snapshots, self.memory
        # Looked at first: a half cycle that is due before this snapshot is then in its ring.
        reading_waits = ring[HEAD] != ring[TAIL]
        record = None
        if memory[HALF_CYCLES_HEAD] != memory[HALF_CYCLES_TAIL] or self._pending:
            record = self._quality.take(ring[TAIL])
        elif not (reading_waits or self._finishing):
            return None
        if record is None and reading_waits:
            record = self._reading
            record.fill(ring, RING_HEADER + ring[TAIL] * SNAPSHOT_WORDS)
            self._quality.annotate(record)
            ring[TAIL] = ring[TAIL] + 1 & ring[MASK]
        elif record is None and self._finishing:
            record = self._quality.wind_up()
        if record and self.demo:
            record.flags |= DEMO
        return record

    def latest_events(self, into: "Pending | None" = None) -> "Any":
        """Oldest first, with those still open; then the latest rapid change and alarms.

        They come in a new list, or else in the queue `into`. `take` may overwrite them.
        """
        events = self._quality.latest(into)
        for n in range(len(events)):
            events[n].flags |= DEMO if self.demo else 0
        return events

    def waiting(self) -> int:
        """Samples not yet measured."""
        if self.decimator:
            return self.decimator.waiting()  # type: ignore[no-any-return]
        return self.samples[HEAD] - self.samples[TAIL] & RING_MASK

    def room(self) -> int:
        """How many samples may be put with no risk of dropping one, or a record."""
        self._draining = self._draining and self._busy()
        if self._draining:
            return 0
        # Samples first: a step in between then counts twice, rather than not at all.
        free = RING_CAPACITY - self.waiting()
        self._gap_ahead = self._gap_ahead and (self.samples[GAP] > 0 or free < RING_CAPACITY)
        if self.snapshots[MASK] >= FEW_SNAPSHOTS:  # then each sample may bring a reading
            free -= RING_SLOTS - MANY_SNAPSHOTS
        free -= LONGEST_COAST * self._gap_ahead  # what stands in for it brings readings too
        free = max(0, free - max(self._readings_waiting(), self._quality.samples_behind()))
        return self.decimator.room(free) if self.decimator else free

    def lost_samples(self) -> int:
        return self.samples[DROPPED]

    def dropped_readings(self) -> int:
        return self.snapshots[DROPPED]

    def _readings_waiting(self) -> int:
        ring = self.snapshots
        return ring[HEAD] - ring[TAIL] & ring[MASK]

    def _busy(self) -> bool:
        return self.waiting() + self._readings_waiting() > 0


def unload_float_engine() -> None:
    package = __name__.split(".")[0]
    if sys.modules.pop(package + ".float_kernel", None):
        delattr(sys.modules[package], "float_kernel")


def engine_named(name: str) -> "Any":
    if name == "fixed":
        return kernel
    # The build makes this module. It is large, so it is loaded only when asked for.
    from .. import float_kernel  # type: ignore[attr-defined]

    return float_kernel
