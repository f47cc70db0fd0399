"""From 8 kHz to the kernel's 2 kHz.

The filter is symmetric, and waits for the samples after its middle. So an output belongs to the
very instant of an input, and no delay is left to allow for. Beside a gap or an end, where the
filter would lack samples, that input passes as it is.
"""

from ..kernel.fixed import SHORT_ONE, absolute, at_most, clamp, loop, rounds, short_products
from ..kernel.quality.half_cycles import Three, level, squares_of
from ..kernel.rings import Words
from ..layout import (
    BRIDGED,
    CLIPPED,
    COUNT_MAX,
    HEAD,
    RAIL,
    RING_HEADER,
    RING_MASK,
    SAMPLE_MAX,
    SAMPLE_WORDS,
    SAMPLES_LOST,
    SERIAL,
    TAIL,
    WIDE_FLAGS,
    WIDE_SQUARES,
    WIDE_SQUARES_KNOWN,
)
from ..wideband_layout import (
    CENTRE,
    DECIMATION,
    DUE,
    FAULTS,
    HISTORY,
    HISTORY_SLOTS,
    MISSED,
    REACH,
    SCANNED,
    SQUARE_SUMS,
    UNTAPPED,
)
from . import halfwords

# Q15, outwards from the middle. A minimax design: within 0.13 % to 550 Hz and 58 dB down from
# 1450 Hz; within 2e-6 at the fundamental, and 87 dB down at all that would alias onto it.
MIDDLE_TAP = SHORT_ONE // DECIMATION
TAPS = (7309, 5002, 2237, 0, -1144, -1187, -626, 0, 339, 338, 159, 0, -64, -57, -18)


def decimate(wide: Words, samples: Words, memory: Words, ended: int) -> None:
    """Take up to four samples, but none while the kernel has yet to take the last output."""
    for _ in loop(DECIMATION):
        if wide[HEAD] == wide[TAIL]:
            advance(wide, samples, memory, ended)


def advance(wide: Words, samples: Words, memory: Words, ended: int) -> None:
    """The ring's tail stays behind the filter, so that the samples are read where they lie."""
    centre, scanned = wide[CENTRE], wide[SCANNED]
    ahead, lost, at_an_edge = scanned - centre & RING_MASK, samples[place(scanned) + 3], 0
    if scanned == samples[HEAD]:
        at_an_edge = ended
    elif lost > 0 and ahead > 0:
        at_an_edge = 1
    else:
        ahead, wide[SCANNED] = ahead + 1, scanned + 1 & RING_MASK
        if lost > 0:
            samples[TAIL] = centre
            skip(wide, lost)
    if ahead > REACH or (at_an_edge == 1 and ahead > 0):
        behind = centre - samples[TAIL] & RING_MASK
        take(wide, samples, memory, centre, ahead + behind)
        samples[TAIL] = centre - at_most(behind, REACH - 1) & RING_MASK
        wide[CENTRE] = centre + 1 & RING_MASK


def place(slot: int) -> int:
    return RING_HEADER + (slot & RING_MASK) * SAMPLE_WORDS


def skip(wide: Words, lost: int) -> None:
    due = wide[DUE]
    wide[MISSED] = at_most(wide[MISSED] + (lost - due + DECIMATION - 1) // DECIMATION, COUNT_MAX)
    wide[DUE] = (due - lost) % DECIMATION
    forget_squares(wide)


def take(wide: Words, samples: Words, memory: Words, centre: int, in_a_row: int) -> None:
    at, due = place(centre), wide[DUE]
    a, b, c = samples[at], samples[at + 1], samples[at + 2]
    if absolute(a) >= RAIL or absolute(b) >= RAIL or absolute(c) >= RAIL:
        wide[FAULTS] |= CLIPPED
    if samples[at + 3] != 0:
        wide[FAULTS] |= SAMPLES_LOST
    levels = level(a), level(b), level(c)
    remember(wide, (DECIMATION * memory[SERIAL] + DECIMATION - 1 - due) % HISTORY_SLOTS, levels)
    for n, square in enumerate(squares_of(levels)):
        wide[SQUARE_SUMS + n] += square
    wide[DUE] = (due - 1) % DECIMATION
    if due == 0:
        is_filtered = 1 if in_a_row > 2 * REACH else 0
        for phase in rounds(range(3)):
            unfiltered = samples[at + phase]
            wide[RING_HEADER + phase] = (
                filtered(samples, centre, phase) if is_filtered == 1 else unfiltered
            )
        put_out(wide, memory, is_filtered)


def remember(wide: Words, slot: int, levels: Three) -> None:
    for phase, value in enumerate(levels):
        halfwords.append(wide, HISTORY + phase * HISTORY_SLOTS // 2, slot, value)


def filtered(samples: Words, centre: int, phase: int) -> int:
    terms: tuple[tuple[int, int], ...] = ((samples[place(centre) + phase], MIDDLE_TAP),)
    for distance, tap in enumerate(TAPS, 1):
        if tap != 0:
            before, after = place(centre - distance), place(centre + distance)
            terms = *terms, (samples[before + phase] + samples[after + phase], tap)
    return clamp(short_products(terms), SAMPLE_MAX)


def put_out(wide: Words, memory: Words, is_filtered: int) -> None:
    """The mean squares go beside it, since a true RMS counts what the filter has taken out."""
    faults, missed = wide[FAULTS], wide[MISSED]
    memory[WIDE_FLAGS], memory[WIDE_SQUARES_KNOWN] = faults & CLIPPED, is_filtered
    for n in range(6):
        memory[WIDE_SQUARES + n] = (wide[SQUARE_SUMS + n] + DECIMATION // 2) // DECIMATION
    forget_squares(wide)
    wide[FAULTS] = wide[MISSED] = 0
    wide[RING_HEADER + 3] = BRIDGED if missed == 0 and faults & SAMPLES_LOST != 0 else missed
    wide[UNTAPPED] = wide[HEAD] = 1
    wide[TAIL] = 0  # so the ring never needs another slot


def forget_squares(wide: Words) -> None:
    for n in range(6):
        wide[SQUARE_SUMS + n] = 0
