"""Starts the filters again when the signal has changed abruptly, or when no lock comes."""

from ...layout import VOLT_BITS
from ..fixed import ZERO, at_least, size
from . import change_detector, distortion, ekf, lock_detector, process_noise
from .filters import Estimator, level

# A sample of so many times the noise, and this much more, ends `no_signal` at once.
LEAP, RETURNING_SUPPLY = 6, 1 << VOLT_BITS - 6
RISE = 6  # samples over which a low-pass filter spreads that leap; the fit starts again after them
OUTRUN_BITS = 4  # a lag beyond 2**-4 of the level is a change that noise hid from the detector
MISFIT_BITS = 3


def restart_if_needed(e: Estimator, forced: bool) -> None:
    """After an abrupt change, fit the phasors again at the frequency last locked to. If that fails
    too, let the frequency go. If no lock comes, start from the nominal one."""
    t, d = e.lock, e.distortion
    returned = supply_returns(e)
    t.rising = RISE if returned == 1 else at_least(t.rising - 1, 0)
    changed = forced or returned == 1 or t.rising == 1 or sees_a_change(e)
    spoilt = distortion.spoilt_the_start(d, e.detector.age, level(e)) and e.refitting == 0
    given_up = t.unlocked >= lock_detector.RESTART_UNLOCKED_AFTER
    if changed or spoilt or given_up:
        t.silent -= returned
        t.tracking = 0 if spoilt or given_up else t.tracking
        e.refitting = t.tracking if t.false_starts < lock_detector.MOST_FALSE_STARTS else 0
        if e.refitting == 1:
            ekf.refit(e.filter, t.omega)
        else:
            ekf.start(e.filter, t.omega if t.tracking == 1 else e.dft.nominal)
            d.offset, d.dc_at_start, t.rocof, t.moving = ZERO, d.dc, 0, 0
        change_detector.reset(e.detector)
        process_noise.reset(e.process_noise)
        change_detector.reset(e.zero.detector)
        lock_detector.restart(t)
        e.dft.fresh = 0


def supply_returns(e: Estimator) -> int:
    """1 if the samples leap out of silence. The change detector may be too young to see that."""
    t, leap = e.lock, 0
    if t.locked == 1:
        t.loudness = level(e)
    elif t.tracking == 0:
        loudness = size(e.ac)
        leap = 1 if loudness > LEAP * t.loudness + RETURNING_SUPPLY else 0
        t.loudness += loudness - t.loudness if leap == 1 else loudness - t.loudness >> 4
    return leap * t.silent


def sees_a_change(e: Estimator) -> bool:
    w, t = e.detector, e.lock
    outrun = t.locked == 1 and e.behind > level(e) >> OUTRUN_BITS
    # A step that rings beforehand starts the refit too soon, and then falls in its first samples.
    young = w.age > change_detector.FIRST_FIT and w.age <= change_detector.LEARNING
    misfit = young and w.last > at_least(level(e), t.loudness) >> MISFIT_BITS
    too_soon = e.refitting == 1 and t.false_starts == 1 and misfit
    return change_detector.changed(w) or outrun or too_soon
