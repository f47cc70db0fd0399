"""The writing end of a ring; layout.py describes its words."""

from collections.abc import MutableSequence

from ..layout import COUNT_MAX, DROPPED, GAP, HEAD, RING_HEADER, RING_MASK, SAMPLE_MIN, TAIL
from .fixed import at_most

Words = MutableSequence[int]


def push(ring: Words, record: tuple[int, ...]) -> bool:
    """Append the record, or count it as dropped if the ring is full."""
    return push_within(ring, 0, RING_MASK, record)


def push_within(words: Words, ring: int, mask: int, record: tuple[int, ...]) -> bool:
    """The same, for a ring of `mask` + 1 slots that starts at this word."""
    head = words[ring + HEAD]
    fits = head + 1 & mask != words[ring + TAIL]
    if fits:
        at = ring + RING_HEADER + head * len(record)
        for offset, word in enumerate(record):
            words[at + offset] = word
        words[ring + HEAD] = head + 1 & mask
    else:
        words[ring + DROPPED] = at_most(words[ring + DROPPED] + 1, COUNT_MAX)
    return fits


def has_room(ring: Words) -> bool:
    return ring[HEAD] + 1 & RING_MASK != ring[TAIL]


def count_dropped(ring: Words, records: int) -> None:
    ring[DROPPED] = at_most(ring[DROPPED] + records, COUNT_MAX)


def put(samples: Words, a: int, b: int, c: int) -> None:
    """A sample that is ready made: three Q23 values."""
    push(samples, (a, b, c, samples[GAP]))
    samples[GAP] = 0


def put_packed(samples: Words, payload: bytes, at: int) -> None:
    """One sample of an injection frame: three values of three bytes, in offset binary."""
    put(samples, unpack(payload, at), unpack(payload, at + 3), unpack(payload, at + 6))


def unpack(payload: bytes, at: int) -> int:
    return (payload[at] | payload[at + 1] << 8 | payload[at + 2] << 16) + SAMPLE_MIN
