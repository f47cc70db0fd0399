"""A meter's large arrays. A small heap fragments, so a board makes them once and keeps them."""

from array import array

from .. import heap
from ..layout import (
    CLASSES,
    MEMORY_WORDS,
    RING_HEADER,
    RING_SLOTS,
    SAMPLE_WORDS,
    SNAPSHOT_WORDS,
    TAP_HEADER,
)
from ..wideband_layout import TABLE_WORDS, WIDE_WORDS
from .units import clear, words
from .waveform import LENGTH

FEW_SNAPSHOTS, MANY_SNAPSHOTS = 32, 64
_SHORT_TAP = 512  # samples
assert TAP_HEADER + 3 * _SHORT_TAP >= RING_HEADER + MANY_SNAPSHOTS * SNAPSHOT_WORDS


class Arrays:
    def __init__(self, long_captures: "tuple[int, ...]" = ()) -> None:
        """`long_captures` are the sizes of tap, in samples, that a capture may try for."""
        self.memory = words(MEMORY_WORDS)
        # For a board that may not allocate while it samples: its tap, or an injection's long ring.
        self._spare = None if long_captures else words(TAP_HEADER + 3 * _SHORT_TAP)
        self.levels = words(3 * LENGTH, "h")
        self.pinst_counts = bytearray(3 * 2 * CLASSES)
        self.samples = words(RING_HEADER + RING_SLOTS * SAMPLE_WORDS)
        self.short_ring = words(RING_HEADER + FEW_SNAPSHOTS * SNAPSHOT_WORDS)
        self._long_captures = long_captures
        self._wide: list[array[int]] | None = None

    def wide(self) -> "list[array[int]]":
        """The wideband array, and each aggregate's table. The first meter at 8 kHz makes them."""
        self._wide = self._wide or [words(n) for n in (WIDE_WORDS, TABLE_WORDS, TABLE_WORDS)]
        for each in self._wide:
            clear(each)
        return self._wide

    def drop_wide(self) -> None:
        self._wide = None

    def long_ring(self) -> "array[int]":
        ring = self._spare or words(RING_HEADER + MANY_SNAPSHOTS * SNAPSHOT_WORDS)
        clear(ring)
        return ring

    def clear(self) -> None:
        for each in (self.memory, self.samples, self.short_ring):
            clear(each)
        clear(self.pinst_counts, "b")

    def tap(self) -> "array[int]":
        for samples in self._long_captures:
            try:
                with heap.unlocked:
                    return words(TAP_HEADER + 3 * samples)
            except MemoryError:
                pass
        if not self._spare:
            raise MemoryError
        return self._spare
