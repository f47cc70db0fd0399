"""One tick of the meter: a sample in, the time kept, and a snapshot out when one is due."""

from ..layout import (
    BROKEN,
    CLIPPED,
    COUNT_MAX,
    GAP,
    HEAD,
    LONGEST_COAST,
    MASK,
    RAIL,
    RING_HEADER,
    RING_MASK,
    SAMPLE_RATE_HZ,
    SAMPLE_WORDS,
    SAMPLES_LOST,
    TAIL,
    TRANSIENT,
    WIDE_FLAGS,
)
from .estimator import bounds, filters, lock_detector, restarts, sliding_dft, supervisor
from .fixed import absolute, at_most, whole
from .quality import flickermeter, half_cycles
from .rings import Words, push_within


class State:
    report_rate: int = 0
    seconds: int = 0
    tick: int = 0  # samples since the whole second, at the instant that the estimates describe
    delay: int = 0  # samples from that instant to the latest
    flags: int = 0
    phases: int = 0
    coasted: int = 0  # samples of the gap before the oldest sample that have been stood in for

    def __init__(self) -> None:
        self.estimator = filters.Estimator()
        self.cycles = half_cycles.HalfCycles()


def start(
    state: State, memory: Words, nominal_hz: int, fast: int, window_length: int, phases: int
) -> None:
    """Call once, before the first step. It sets no `Real`, so it can serve either engine."""
    e = state.estimator
    e.fast, state.phases = fast, phases
    sliding_dft.start(e.dft, memory, nominal_hz, window_length)
    state.delay = sliding_dft.delay(e.dft) * fast
    state.tick = -1 - state.delay
    e.lock.unlocked = lock_detector.RESTART_UNLOCKED_AFTER  # so that the first step starts it
    half_cycles.start(state.cycles, nominal_hz)


def set_report_rate(state: State, report_rate: int) -> None:
    """Writes one word that `step` only reads, so it is safe while the interrupt runs."""
    state.report_rate = report_rate


def step(state: State, memory: Words, samples: Words, snapshots: Words) -> None:
    """Measure the oldest queued sample, if there is one, or stand in for one lost before it.

    An empty ring with a negative gap ends the samples: it asks for a snapshot at the last one.
    """
    tail, head = samples[TAIL], samples[HEAD]
    if tail != head:
        at = RING_HEADER + tail * SAMPLE_WORDS
        sample = samples[at], samples[at + 1], samples[at + 2]
        measure(state, memory, snapshots, sample, samples[at + 3])
        lateness, tail = past_due(state), tail + 1 - state.estimator.coasting & RING_MASK
    else:
        lateness = -1 - past_due(state) if samples[GAP] < 0 else 0
    if lateness < 0 and state.tick >= 0:
        publish(state, memory, snapshots)
    samples[TAIL] = tail


def measure(
    state: State, memory: Words, snapshots: Words, sample: half_cycles.Three, lost: int
) -> None:
    """A locked estimator coasts through a short gap. Any other gap starts it again."""
    e, missing = state.estimator, lost - state.coasted
    if missing > 0 and lost <= LONGEST_COAST and e.lock.locked == 1:
        e.coasting, state.coasted, missing = 1, state.coasted + 1, 0
    else:
        e.coasting = state.coasted = 0
    if state.phases == 1:
        sample = sample[0], 0, 0
    sample = estimate(state, memory, sample, missing)
    faults = faults_of(sample, lost) | memory[WIDE_FLAGS]
    state.flags |= faults
    if faults & CLIPPED != 0:
        bounds.note_clipping(e)
    if missing > 0:
        faults |= BROKEN
        flickermeter.restart(memory)
    count_cycles(state, memory, snapshots, sample, faults)


def past_due(state: State) -> int:
    """Negative at the tick at which a reading falls due."""
    return state.tick * state.report_rate % SAMPLE_RATE_HZ - state.report_rate


def faults_of(sample: half_cycles.Three, lost: int) -> int:
    a, b, c = sample
    clipped = CLIPPED if absolute(a) >= RAIL or absolute(b) >= RAIL or absolute(c) >= RAIL else 0
    return clipped | SAMPLES_LOST if lost != 0 else clipped


def estimate(
    state: State, memory: Words, sample: half_cycles.Three, lost: int
) -> half_cycles.Three:
    a, b, c = sample
    if lost > 0:
        state.tick += lost
    advance(state, 1)
    restarts.restart_if_needed(state.estimator, lost > 0)
    sample = filters.update(state.estimator, memory, state.tick + state.delay, a, b, c)
    supervisor.judge(state.estimator, memory)
    bounds.watch(state.estimator, memory)
    if supervisor.transient(state.estimator):
        state.flags |= TRANSIENT
    return sample


def count_cycles(
    state: State, memory: Words, snapshots: Words, sample: half_cycles.Three, flags: int
) -> None:
    e, lock = state.estimator, state.estimator.lock
    half_cycles.follow(state.cycles, whole(lock.omega), lock.tracking, lock.silent, flags)
    if half_cycles.ends_now(state.cycles):
        phasors = *e.filter.q2, *e.filter.q3, *e.zero.q0
        state.cycles.sequences = phasors if supervisor.settled(e) else (0, 0, 0, 0, 0, 0)
    heading = snapshots[HEAD], state.seconds, state.tick + state.delay
    half_cycles.update(state.cycles, memory, sample, heading)


def publish(state: State, memory: Words, snapshots: Words) -> None:
    e = state.estimator
    heading = state.seconds, state.tick, supervisor.status(e), state.flags
    record = *heading, *filters.estimates(e, memory), *bounds.of_a_reading(e)
    if push_within(snapshots, 0, snapshots[MASK], record):
        state.flags = 0


def advance(state: State, ticks: int) -> None:
    state.tick += ticks
    if state.tick >= SAMPLE_RATE_HZ:
        state.seconds = at_most(state.seconds + state.tick // SAMPLE_RATE_HZ, COUNT_MAX)
        state.tick %= SAMPLE_RATE_HZ
