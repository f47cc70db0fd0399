"""Keeps the samples' times against the microsecond clock."""

from ..layout import PERIOD_US, TICKS_MASK

HALF_OF_TICKS = 1 << 29


class Pacer:
    running: int = 0
    due_us: int = 0


def lateness(pacer: Pacer, now_us: int) -> int:
    """The first call sets the pace."""
    if pacer.running == 0:
        pacer.running, pacer.due_us = 1, now_us
    return since(pacer.due_us, now_us)


def move(pacer: Pacer, us: int) -> None:
    pacer.due_us = pacer.due_us + us & TICKS_MASK


def creep(late: int, count: int) -> int:
    """Microseconds by which the time due follows a pace that has a clock of its own.

    It keeps to the promptest calls: it creeps later, and each early one pulls it back.
    """
    return -2 if late < 0 else 1 if count & 3 == 0 else 0


def ticks_missed(pacer: Pacer, now_us: int) -> int:
    """Negative if this tick is not due: a Timer makes up missed calls in a burst, too late."""
    late = lateness(pacer, now_us) + PERIOD_US // 2
    missed = 0 if late >= 0 and late < PERIOD_US else late // PERIOD_US
    if missed >= 0:
        move(pacer, (missed + 1) * PERIOD_US)
    return missed


def since(then_us: int, now_us: int) -> int:
    return (now_us - then_us + HALF_OF_TICKS & TICKS_MASK) - HALF_OF_TICKS
