"""Takes one sample through the filters. docs/estimator.md is the map."""

from math import sqrt

from ...layout import PHASOR_BITS, SAMPLE_BITS, UNIT_BITS, VOLT_BITS
from ..fixed import ONE, Complex, Real, add, conj, mul, short_product, shorten, size, sub
from ..rings import Words
from . import (
    change_detector,
    distortion,
    ekf,
    lock_detector,
    process_noise,
    sliding_dft,
    zero_sequence,
)

HELD_UNTIL = 12  # the age until which q1 is held, while the linear filter finds q2 and q3
INVERSE_SQRT3 = round(ONE / sqrt(3))


class Estimator:
    fast: int = 0  # the profile
    behind: Real = 0  # Q26, by how much the EKF is seen to lag the signal

    def __init__(self) -> None:
        self.filter = ekf.Ekf()
        self.detector = change_detector.ChangeDetector()
        self.process_noise = process_noise.ProcessNoise()
        self.distortion = distortion.Distortion()
        self.zero = zero_sequence.ZeroSequence()
        self.dft = sliding_dft.SlidingDft()
        self.lock = lock_detector.LockDetector()


def update(e: Estimator, memory: Words, tick: int, a: int, b: int, c: int) -> None:
    """Take one sample of the three phases, Q23, at this tick of the nominal cosine."""
    y, zero = clarke(a, b, c)
    unit = ekf.rotation(e.filter)
    once = shorten(unit)
    twice = short_product(once, once)
    thrice = short_product(twice, once)

    ekf.predict(e.filter, unit)
    process_noise.predict(e.process_noise, once)
    zero_sequence.predict(e.zero, unit, once, thrice)
    adapt(e)
    unwanted = distortion.predict(e.distortion, twice, thrice)
    error = ekf.innovation(e.filter, sub(y, unwanted))
    change_detector.observe(
        e.detector, size(error), level(e), e.lock.false_starts >= lock_detector.MOST_FALSE_STARTS
    )
    if e.detector.suspects == 0:
        correct(e, error)
    else:
        y = sub(y, error)
    zero = zero_sequence.correct(e.zero, zero, level(e), process_noise.noise_floor(level(e)))

    # The short window has no null for DC, and only narrow ones for the harmonics.
    sliding_dft.update(e.dft, memory, tick, y if e.fast == 1 else sub(y, unwanted), zero, e.fast)


def clarke(a: int, b: int, c: int) -> tuple[Complex, int]:
    """Alpha + j beta and the zero sequence, Q26, scaled so that |q2| is the peak of V+."""
    shift = VOLT_BITS - SAMPLE_BITS
    zero = (a + b + c << shift) // 3
    return ((a << shift) - zero, mul(b - c << shift, INVERSE_SQRT3, UNIT_BITS)), zero


def adapt(e: Estimator) -> None:
    """Until the first lock the filter stays narrow, or it would follow DC and stray tones."""
    a, noise, floor = e.process_noise, e.detector.noise, process_noise.noise_floor(level(e))
    change2, change3 = size(a.change2), size(a.change3)
    pos = process_noise.urgency(change2, noise, floor) * e.lock.tracking
    neg = process_noise.urgency(change3, noise, floor) * e.lock.tracking
    greater = neg if e.dft.reversed == 1 else pos
    pos, neg = (
        (process_noise.lesser(pos), neg)
        if e.dft.reversed == 1
        else (pos, process_noise.lesser(neg))
    )
    noise2, noise3 = process_noise.phasor_noise(pos), process_noise.phasor_noise(neg)
    ekf.add_process_noise(e.filter, process_noise.rotation_noise(greater), noise2, noise3)
    e.filter.q2 = add(e.filter.q2, process_noise.momentum(a.change2, pos))
    e.filter.q3 = add(e.filter.q3, process_noise.momentum(a.change3, neg))
    e.behind = process_noise.excess(change2, noise) + process_noise.excess(change3, noise)


def correct(e: Estimator, error: Complex) -> None:
    ekf.correct(e.filter, error, e.detector.age > HELD_UNTIL)
    distortion.correct(e.distortion, error, e.detector.age)
    if e.detector.age > change_detector.FIRST_FIT:
        noise = process_noise.separate(e.process_noise, error)
        change_detector.learn(e.detector, noise, process_noise.noise_floor(level(e)))


def estimates(e: Estimator, memory: Words) -> tuple[int, ...]:
    """Omega, its change, and V+, V- and V0 as pairs."""
    # q3 turns backwards, so phase A's negative sequence is its conjugate.
    phasors = *finer(e.filter.q2), *finer(conj(e.filter.q3)), *finer(e.zero.q0)
    precise = e.lock.omega, lock_detector.rocof(e.lock), *phasors
    return sliding_dft.synchrophasors(e.dft, memory) if e.fast == 1 else precise


def level(e: Estimator) -> int:
    return e.filter.level << VOLT_BITS - ekf.LEVEL_BITS


def finer(q: Complex) -> Complex:
    return q[0] << PHASOR_BITS - VOLT_BITS, q[1] << PHASOR_BITS - VOLT_BITS
