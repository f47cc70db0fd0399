"""Tells an abrupt change from the usual noise, and from an outlier (thesis, section 3.5)."""

from ..fixed import Real, at_least, at_most

FIRST_FIT = 4  # until this age, the residual is the signal itself
LEARNING = 16  # a new estimate is not judged before this age
SUSPECTS_IN_A_CHANGE = 3  # fewer in a row are outliers
OLD = 1 << 10
PEAK_MEMORY_BITS = 10

# A residual is unusual beyond GATE times the noise, if it is also this share of the level, or
# has leapt by this share since the sample before. The steepest ramps stay below both.
GATE = 6
LARGE_SHARE = 32
LEAP_SHARE = 96
# A smaller leap is a spike, or a ramp that begins. It is set aside, but it is also accepted as the
# measure of the next residual, so a ramp loses one sample and is never taken for a change.
SPIKE_SHARE = 256


class ChangeDetector:
    age: int = 0  # samples since the estimate started, up to OLD
    noise: Real = 0  # Q26, the mean size of the residual's noise
    peak: Real = 0  # Q26, the largest residual seen while stood down
    last: Real = 0  # Q26, the size of the latest one
    accepted: Real = 0  # Q26, and of the latest that was not unusual
    suspects: int = 0  # unusual residuals in a row


def reset(w: ChangeDetector) -> None:
    w.age = w.noise = w.peak = w.suspects = 0


def observe(w: ChangeDetector, residual: int, level: int, stood_down: bool) -> None:
    """Judge one residual's size against the noise and the signal's level, both Q26.

    A detector that is stood down accepts all it sees as usual, such as a notch in every cycle.
    """
    w.age = at_most(w.age + 1, OLD)
    limit = GATE * w.noise + at_most(w.accepted + level // LEAP_SHARE, level // LARGE_SHARE)
    w.last, w.peak = residual, w.peak - (w.peak >> PEAK_MEMORY_BITS)
    if w.age <= LEARNING:
        w.suspects, w.accepted = 0, residual
    elif residual <= limit:
        spike = GATE * w.noise + 2 * (w.accepted + w.peak) + level // SPIKE_SHARE
        w.suspects, w.accepted = 1 if residual > spike else 0, residual
    elif stood_down or residual <= 2 * w.peak:
        w.suspects, w.peak = 0, at_least(w.peak, residual)
    else:
        w.suspects += 1


def learn(w: ChangeDetector, noise: int, floor: int) -> None:
    """Once learnt, the noise may rise only slowly, or a change would be taken for noise."""
    noise = at_most(noise, 1 << 27)
    if w.age > 2 * LEARNING:
        w.noise += at_most(noise - w.noise, (w.noise >> 1) + floor) + 32 >> 6
    elif w.age > FIRST_FIT:
        w.noise += (noise - w.noise) // at_most(w.age - FIRST_FIT, 8)


def changed(w: ChangeDetector) -> bool:
    return w.suspects >= SUSPECTS_IN_A_CHANGE
