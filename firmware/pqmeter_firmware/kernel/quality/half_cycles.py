"""Cuts the signal into half cycles of the tracked frequency, and takes each one's mean squares.

A half cycle is not a whole number of samples, so the sample at its end is shared with the next.
"""

from math import pi, tau

from ...layout import (
    BROKEN,
    HALF_CYCLES,
    HALF_CYCLES_MASK,
    LENGTH_BITS,
    LEVEL_BITS,
    OMEGA_BITS,
    RECENT,
    RECENT_SLOTS,
    SAMPLE_BITS,
    SAMPLE_RATE_HZ,
    SAMPLES_LOST,
    SERIAL,
    SERIALS,
    SQUARE_BITS,
    UNTRACKED,
    WIDE_SQUARES,
    WIDE_SQUARES_KNOWN,
    WINDOWS_IN_A_SECOND,
)
from ..fixed import SHORT_BITS, at_most
from ..rings import Words, push_within
from . import flickermeter, harmonics

Three = tuple[int, int, int]
Six = tuple[int, int, int, int, int, int]  # A, B and C, then half of AB, BC and CA

ANGLE_BITS = 28
HALF_TURN = round(pi * 2**ANGLE_BITS)
FOLD_ANGLE = -(-HALF_TURN // harmonics.HALF_CYCLE)  # radians in a unit of the fold's angle
HERTZ = round(tau / SAMPLE_RATE_HZ * 2**ANGLE_BITS)
WHOLE_SAMPLE = 1 << LENGTH_BITS
SUM_LOSS_BITS = 5  # a half cycle has fewer than 2**5 samples
MEAN_BITS = SQUARE_BITS - (2 * LEVEL_BITS - SUM_LOSS_BITS) + LENGTH_BITS


class HalfCycles:
    nominal_hz: int = 0
    speed: int = 0  # Q28, radians a sample
    angle: int = 0  # Q28, radians into the half cycle
    place: int = 0  # of that in its window; negative while the first window waits for a frequency
    half_cycles: int = 0  # in a window
    flags: int = 0
    length: int = 0  # Q10, samples so far
    sums: Six = (0, 0, 0, 0, 0, 0)
    sequences: Six = (0, 0, 0, 0, 0, 0)  # V+, V- and V0 as Q26 pairs, or zeros if they are unsure
    ready: int = 0  # the estimator has found a frequency, or that there is none

    def __init__(self) -> None:
        self.fold = harmonics.Fold()


def start(c: HalfCycles, nominal_hz: int) -> None:
    c.nominal_hz = nominal_hz
    c.half_cycles = 2 * nominal_hz // WINDOWS_IN_A_SECOND
    c.place = -c.half_cycles


def follow(c: HalfCycles, omega: int, tracking: int, silent: int, flags: int) -> None:
    c.ready = tracking | silent
    if tracking == 1:
        c.speed, c.flags = omega >> OMEGA_BITS - ANGLE_BITS, c.flags | flags
    else:
        c.speed, c.flags = c.nominal_hz * HERTZ, c.flags | flags | UNTRACKED


def ends_now(c: HalfCycles) -> bool:
    return c.angle + c.speed >= HALF_TURN


def update(c: HalfCycles, memory: Words, sample: Three, heading: Three) -> None:
    """Take one sample, Q23. `heading` opens the record, if the half cycle ends here."""
    levels = level(sample[0]), level(sample[1]), level(sample[2])
    serial = remember(memory, levels)
    squares = squares_of(levels) if memory[WIDE_SQUARES_KNOWN] == 0 else wide_squares(memory)
    c.sums = added(c.sums, squares)
    flickermeter.update(memory, squares, serial)
    c.length += WHOLE_SAMPLE
    if ends_now(c):
        c.angle += c.speed - HALF_TURN
        close(c, memory, squares, (*heading, serial))
        move_on(c, memory, serial)
    else:
        c.angle += c.speed
    harmonics.add(c.fold, memory, levels, c.angle // FOLD_ANGLE, c.place, c.half_cycles)


def level(sample: int) -> int:
    """Rounding down adds a DC of 1/65,536 of the full scale; rounding up could leave 16 bits."""
    return sample >> SAMPLE_BITS - LEVEL_BITS


def remember(memory: Words, levels: Three) -> int:
    """Keep the sample for the main loop (`recall`), and return its serial number."""
    serial = memory[SERIAL]
    at, is_odd = place_of(serial)
    memory[at + is_odd] = packed(levels[0], levels[1])
    memory[at + 2] = packed(memory[at + 2], levels[2]) if is_odd == 1 else levels[2]
    memory[SERIAL] = serial + 1 if serial < SERIALS - 1 else 0
    return serial


def recall(levels: Words, memory: Words, serial: int) -> None:
    """The three levels of a recent sample."""
    at, is_odd = place_of(serial)
    pair, both = memory[at + is_odd], memory[at + 2]
    levels[0], levels[1] = lower_half(pair), pair >> 16
    levels[2] = both >> 16 if is_odd == 1 else lower_half(both)


def place_of(serial: int) -> tuple[int, int]:
    """Two samples have a word each for A and B, and then one for both Cs."""
    return RECENT + 3 * (serial % RECENT_SLOTS >> 1), serial & 1


def packed(lower: int, upper: int) -> int:
    return lower & 0xFFFF | upper << 16


def lower_half(word: int) -> int:
    return (word & 0x7FFF) - (word & 0x8000)


def squares_of(levels: Three) -> tuple[int, ...]:
    a, b, c = levels
    squares: tuple[int, ...] = ()
    for value in (a, b, c, a - b >> 1, b - c >> 1, c - a >> 1):
        squares = *squares, value * value + (1 << SUM_LOSS_BITS - 1) >> SUM_LOSS_BITS
    return squares


def wide_squares(memory: Words) -> tuple[int, ...]:
    squares: tuple[int, ...] = ()
    for n in range(6):
        squares = *squares, memory[WIDE_SQUARES + n]
    return squares


def added(sums: Six, squares: tuple[int, ...]) -> Six:
    totals: tuple[int, ...] = ()
    for n, total in enumerate(sums):
        totals = *totals, total + squares[n]
    return totals  # type: ignore[return-value]


def close(c: HalfCycles, memory: Words, squares: tuple[int, ...], heading: tuple[int, ...]) -> None:
    """Give back the part of the last sample that lies beyond the end, and publish the rest."""
    beyond = c.angle // (c.speed >> LENGTH_BITS)
    length = c.length - beyond
    record = *heading, c.flags, length, c.place
    carried: tuple[int, ...] = ()
    for n, total in enumerate(c.sums):
        part = (squares[n] >> SHORT_BITS - LENGTH_BITS) * beyond >> 2 * LENGTH_BITS - SHORT_BITS
        carried = *carried, part
        record = *record, mean(total - part, length)
    c.sums, c.length = carried, beyond  # type: ignore[assignment]
    record = *record, *c.sequences, *flickermeter.latest(memory)
    fits = push_within(memory, HALF_CYCLES, HALF_CYCLES_MASK, record)
    c.flags = 0 if fits else BROKEN | SAMPLES_LOST


def mean(total: int, length: int) -> int:
    """Two of these still add up to a small integer."""
    units = total // length
    exact = (units << MEAN_BITS) + (total - units * length << MEAN_BITS) // length
    return at_most(exact, (1 << SQUARE_BITS) - 1)


def move_on(c: HalfCycles, memory: Words, serial: int) -> None:
    c.place += 1
    if c.place == c.half_cycles:
        harmonics.hand_over(c.fold, memory, serial)
    if c.place == c.half_cycles or (c.place < 0 and c.ready == 1):
        c.place = 0
    if c.place == 0:
        harmonics.begin(c.fold, memory)
