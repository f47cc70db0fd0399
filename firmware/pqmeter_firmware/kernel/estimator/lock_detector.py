"""Decides whether there is a signal, whether it is locked, and which frequency to publish."""

from ...layout import ACQUIRING, LOCKED, NO_SIGNAL, STARTING
from ..fixed import Real, at_least, at_most
from .ekf import HERTZ

JUDGED_FROM = 24  # the age from which signal can be told from noise
RESTART_UNLOCKED_AFTER = 500
LOWEST_OMEGA, HIGHEST_OMEGA = round(35 * HERTZ), round(75 * HERTZ)
WIDEST_FIRST_SPREAD = round(0.5 * HERTZ)  # a signal is not tracked until the fit is this sure
MOST_FALSE_STARTS = 4  # then the change detector is stood down, until there is a verdict
MOVING_FOR = 256  # a swing's rate of change passes through zero, where it bends the most


class LockDetector:
    omega: Real = 0  # Q32, as published
    rocof: int = 0  # Q32, its change in a sample, or zero unless that is beyond doubt
    moving: int = 0  # samples for which the frequency still counts as moving
    silent: int = 0
    rising: int = 0  # samples until the edge of a supply that has returned is past
    loudness: Real = 0  # Q26, the signal's size when last locked, or the recent noise's
    confirmed: int = 0  # the window has vouched for the signal since the last change
    tracking: int = 0  # or at any time since the signal appeared
    locked: int = 0
    unlocked: int = 0  # samples since the last lock or start
    false_starts: int = 0  # restarts since the last verdict


def restart(t: LockDetector) -> None:
    t.confirmed = t.locked = t.unlocked = 0
    t.false_starts = at_most(t.false_starts + 1, MOST_FALSE_STARTS)


def lose_signal(t: LockDetector) -> None:
    t.silent = 1
    t.confirmed = t.locked = t.tracking = t.false_starts = 0


def confirm(t: LockDetector, caught_up: bool) -> None:
    t.silent = 0
    t.tracking = t.confirmed = 1
    if caught_up:
        t.locked = 1


def note_rocof(t: LockDetector, rocof: int, samples: int) -> None:
    t.rocof = rocof
    t.moving = MOVING_FOR if rocof != 0 else at_least(t.moving - samples, 0)


def status(t: LockDetector, has_estimate: bool) -> int:
    acquiring = ACQUIRING if t.tracking == 1 or has_estimate else STARTING
    return NO_SIGNAL if t.silent == 1 else LOCKED if t.locked == 1 else acquiring
