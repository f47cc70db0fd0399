"""Takes one sample through the filters. docs/internals/estimator.md is the map."""

from math import sqrt

from ...layout import PHASOR_BITS, ROCOF_SAMPLES, SAMPLE_BITS, SAMPLE_MAX, UNIT_BITS, VOLT_BITS
from ..fixed import (
    ONE,
    SHORT_ONE,
    ZERO,
    Complex,
    Real,
    add,
    cclamp,
    clamp,
    conj,
    mul,
    mul_short,
    shorten,
    size,
    sub,
    whole,
)
from ..rings import Words
from . import (
    change_detector,
    distortion,
    ekf,
    fluctuation,
    lock_detector,
    phase_fit,
    phase_noise,
    process_noise,
    sliding_dft,
    zero_sequence,
)

Three = tuple[int, int, int]

HELD_UNTIL = 12  # the age until which q1 is held, while the linear filter finds q2 and q3
REFIT_UNTIL = 256  # or after a change, when it has an offset to find too
MATURE = 200  # samples from a change until the phase fit is rid of its traces
SEASONED = 16  # and from the start of the fit until the window has shown its noise
ROBUST = 3  # `distortion` takes in no residual beyond so many times the noise
INVERSE_SQRT3 = round(ONE / sqrt(3))
HALF_SQRT3 = round(SHORT_ONE * sqrt(3) / 2)


class Estimator:
    fast: int = 0  # the profile
    coasting: int = 0  # the sample is missing, and the prediction stands in for it
    refitting: int = 0  # a change has made the EKF forget its phasors, but not its frequency
    behind: Real = 0  # Q26, by how much the EKF is seen to lag the signal
    ac: Complex = ZERO  # Q26, the sample less its DC

    def __init__(self) -> None:
        self.filter = ekf.Ekf()
        self.detector = change_detector.ChangeDetector()
        self.process_noise = process_noise.ProcessNoise()
        self.distortion = distortion.Distortion()
        self.zero = zero_sequence.ZeroSequence()
        self.dft = sliding_dft.SlidingDft()
        self.fit = phase_fit.PhaseFit()
        self.phase_noise = phase_noise.PhaseNoise()
        self.lock = lock_detector.LockDetector()
        self.fluctuation = fluctuation.Fluctuation()


def update(e: Estimator, memory: Words, tick: int, a: int, b: int, c: int) -> Three:
    """Take one sample of the three phases, Q23, at this tick of the nominal cosine.

    Returns the sample, or what stands in for a missing one.
    """
    d, periodic = e.distortion, e.distortion.periodic
    expected_zero = predict(e, tick)
    if e.coasting == 1:
        y, zero = add(add(e.filter.q2, e.filter.q3), add(periodic, d.offset)), expected_zero
        a, b, c = phases(y, zero)
        error = ZERO
    else:
        y, zero = clarke(a, b, c)
        e.ac = sub(y, d.dc)
        error = ekf.innovation(e.filter, sub(y, add(periodic, d.offset)))
        stood_down = e.lock.false_starts >= lock_detector.MOST_FALSE_STARTS
        change_detector.observe(e.detector, size(error), level(e), stood_down)
        if e.detector.suspects == 0:
            correct(e, error)
        else:
            y, error = sub(y, error), ZERO

    floor = process_noise.noise_floor(level(e))
    slow_from = REFIT_UNTIL // 2 if e.refitting == 1 else distortion.SLOW_FROM
    error = cclamp(error, ROBUST * e.detector.noise + floor)
    distortion.advance(d, error, e.detector.age, slow_from)
    zero_sequence.correct(e.zero, d, zero - expected_zero, level(e), floor)
    zero = zero if e.zero.detector.suspects == 0 else expected_zero

    # The short window has no null for DC, and only narrow ones for the harmonics.
    sliding_dft.update(e.dft, memory, tick, y if e.fast == 1 else sub(y, periodic), zero, e.fast)
    fit_phase(e, memory)
    return a, b, c


def clarke(a: int, b: int, c: int) -> tuple[Complex, int]:
    """Alpha + j beta and the zero sequence, Q26, scaled so that |q2| is the peak of V+."""
    shift = VOLT_BITS - SAMPLE_BITS
    zero = (a + b + c << shift) // 3
    return ((a << shift) - zero, mul(b - c << shift, INVERSE_SQRT3, UNIT_BITS)), zero


def phases(y: Complex, zero: int) -> Three:
    """The inverse of `clarke`."""
    shift = VOLT_BITS - SAMPLE_BITS
    alpha, zero = whole(y[0]) >> shift, whole(zero) >> shift
    rest, beta = zero - (alpha >> 1), whole(mul_short(y[1], HALF_SQRT3)) >> shift
    a, b, c = zero + alpha, rest + beta, rest - beta
    return clamp(a, SAMPLE_MAX), clamp(b, SAMPLE_MAX), clamp(c, SAMPLE_MAX)


def predict(e: Estimator, tick: int) -> int:
    """Returns the zero sequence to be expected."""
    ekf.accelerate(e.filter, e.lock.rocof)
    unit = ekf.rotation(e.filter)
    if tick & 7 == 0:
        distortion.tune(e.distortion, whole(unit[0]))
    ekf.predict(e.filter, unit)
    process_noise.predict(e.process_noise, shorten(unit))
    expected_zero = zero_sequence.predict(e.zero, unit, shorten(unit))
    adapt(e)
    return expected_zero


def adapt(e: Estimator) -> None:
    """Until the first lock the filter stays narrow, or it would follow DC and stray tones."""
    a, noise, floor = e.process_noise, e.detector.noise, process_noise.noise_floor(level(e))
    change2, change3 = size(a.change2), size(a.change3)
    pos = neg = greater = 0
    if e.lock.tracking > e.refitting:
        pos = process_noise.urgency(change2, noise, floor)
        neg = process_noise.urgency(change3, noise, floor)
        greater, pos, neg = (
            (neg, process_noise.lesser(pos), neg)
            if e.dft.reversed == 1
            else (pos, pos, process_noise.lesser(neg))
        )
    noise2, noise3 = process_noise.phasor_noise(pos), process_noise.phasor_noise(neg)
    if e.refitting == 1:
        noise2 = noise3 = process_noise.refit_noise(e.detector.age)
    ekf.add_process_noise(e.filter, process_noise.rotation_noise(greater), noise2, noise3)
    e.filter.q2 = add(e.filter.q2, process_noise.momentum(a.change2, pos))
    e.filter.q3 = add(e.filter.q3, process_noise.momentum(a.change3, neg))
    e.behind = process_noise.excess(change2, noise) + process_noise.excess(change3, noise)


def correct(e: Estimator, error: Complex) -> None:
    age = e.detector.age
    ekf.correct(e.filter, error, age > HELD_UNTIL and e.refitting == 0)
    if e.refitting == 1:
        distortion.follow_offset(e.distortion, error, age)
        if age >= REFIT_UNTIL:
            distortion.keep_offset(e.distortion)
            e.refitting = 0
    if age > change_detector.FIRST_FIT:
        noise = process_noise.separate(e.process_noise, error)
        change_detector.learn(e.detector, noise, process_noise.noise_floor(level(e)))


def fit_phase(e: Estimator, memory: Words) -> None:
    """The fit starts once the window is rid of the last change."""
    w, p, n = e.dft, e.fit, e.phase_noise
    clear = w.fresh - 2 * w.length
    phase_fit.follow(p, memory[sliding_dft.angle_at(w, 0)], w.size, clear <= 0, e.lock.rocof)
    if e.fluctuation.turn == fluctuation.ZERO:  # `fluctuation` has no phasor to watch next
        wideband = phase_noise.if_white(e.detector.noise, e.filter.level)
        if clear < phase_fit.REVIEWED_EVERY:
            phase_noise.restart(n, w.size, wideband, e.lock.tracking)
        phase_noise.gauge(n, w.size, p.residual, wideband, clear > SEASONED)
        phase_fit.review(p, n, w.length - 1)
        if is_mature(e):
            rocof = phase_fit.significant_rocof(p)
            lock_detector.note_rocof(e.lock, rocof, phase_fit.REVIEWED_EVERY)


def is_mature(e: Estimator) -> bool:
    return e.dft.fresh > MATURE


def fitted_omega(e: Estimator) -> int:
    return ekf.in_range(e.dft.nominal + phase_fit.omega(e.fit, e.dft.length - 1))


def estimates(e: Estimator, memory: Words) -> tuple[int, ...]:
    """Omega, its change, and V+, V- and V0 as pairs."""
    # q3 turns backwards, so phase A's negative sequence is its conjugate.
    phasors = *finer(e.filter.q2), *finer(conj(e.filter.q3)), *finer(e.zero.q0)
    precise = e.lock.omega, e.fit.rocof * ROCOF_SAMPLES, *phasors
    return sliding_dft.synchrophasors(e.dft, memory) if e.fast == 1 else precise


def level(e: Estimator) -> int:
    return e.filter.level << VOLT_BITS - ekf.LEVEL_BITS


def finer(q: Complex) -> Complex:
    return q[0] << PHASOR_BITS - VOLT_BITS, q[1] << PHASOR_BITS - VOLT_BITS
