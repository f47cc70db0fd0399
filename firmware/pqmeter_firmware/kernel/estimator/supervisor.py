"""Looks over the filters after each sample: gives the status, and restarts them when need be."""

from ...layout import VOLT_BITS
from ..fixed import absolute, at_most, size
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
from .filters import Estimator, level

RETURNING_SUPPLY = 1 << VOLT_BITS - 6  # a leap of this size ends `no_signal` at once
TRANSIENT_BITS = 9  # a lag beyond 2**-9 of the level is flagged
OUTRUN_BITS = 4  # one beyond 2**-4 is an abrupt change that heavy noise hid from the detector


def judge(e: Estimator, memory: Words) -> None:
    f, w, t = e.filter, e.dft, e.lock
    pos, neg = size(f.q2), size(f.q3)
    sliding_dft.follow(w, 1 if neg > 2 * pos else 0 if pos > 2 * neg else w.reversed)
    noise = at_most(e.detector.noise // f.level, 1 << ekf.LEVEL_BITS)
    dft_omega = sliding_dft.omega(w, memory, 0)

    was_locked = t.locked
    weak = f.level <= ekf.LEVEL_FLOOR or noise > 1 << ekf.LEVEL_BITS - 1
    heard = w.fresh >= 2 * w.length + w.lag + w.lag * e.fast
    if (weak and e.detector.age >= lock_detector.JUDGED_FROM) or (
        heard and sliding_dft.faint(w, f.level)
    ):
        lock_detector.lose_signal(t)
    elif heard:
        lock_detector.cross_check(t, dft_omega, noise, moving(e))
    else:
        lock_detector.await_cross_check(t)
    allowed = lock_detector.margin(noise)
    if absolute(f.omega - dft_omega) > allowed:
        lesser = at_most((pos if w.reversed == 1 else neg) // f.level, 1 << ekf.LEVEL_BITS) << 2
        allowed += lock_detector.leak(dft_omega - w.nominal, lesser)
    lock_detector.publish(t, f.omega, dft_omega, allowed, was_locked)


def restart_if_needed(e: Estimator, forced: bool) -> None:
    """After an abrupt change, start from the frequency last locked to. If no lock comes, start
    from the nominal one."""
    outrun = e.lock.locked == 1 and e.behind > level(e) >> OUTRUN_BITS
    changed = change_detector.changed(e.detector) or outrun
    given_up = e.lock.unlocked >= lock_detector.RESTART_UNLOCKED_AFTER
    spoilt = distortion.spoilt_the_start(e.distortion, e.detector.age, level(e))
    if forced or changed or spoilt or given_up:
        e.lock.tracking = 0 if given_up else e.lock.tracking
        if changed and e.detector.last > 2 * level(e) + RETURNING_SUPPLY:
            e.lock.silent = 0
        ekf.start(e.filter, e.lock.omega if e.lock.tracking == 1 else e.dft.nominal)
        change_detector.reset(e.detector)
        process_noise.reset(e.process_noise)
        change_detector.reset(e.zero.detector)
        lock_detector.restart(e.lock)
        e.distortion.dc_at_start = e.distortion.dc
        e.dft.fresh = 0


def status(e: Estimator) -> int:
    return lock_detector.status(e.lock, e.fast == 0 and e.detector.age >= lock_detector.JUDGED_FROM)


def transient(e: Estimator) -> bool:
    """Some estimate is catching up with a change."""
    t = e.lock
    outliers = e.detector.suspects + e.zero.detector.suspects
    unsettled = t.unlocked + outliers > 0 or zero_sequence.settling(e.zero)
    stirred = e.behind > 2 * (e.detector.noise + process_noise.noise_floor(level(e)))
    lagging = t.lagging == 1 or stirred or moving(e)
    return t.silent == 0 and (unsettled or (e.fast == 0 and lagging))


def moving(e: Estimator) -> bool:
    limit = level(e) >> TRANSIENT_BITS
    return e.behind > limit or e.zero.excess > limit
