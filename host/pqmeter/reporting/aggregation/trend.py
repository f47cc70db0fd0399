"""Any number of readings as a bounded number of points, each with its least and greatest value."""

import math
from collections.abc import Sequence

from ..inputs.entries import FUNDAMENTAL, NAN
from ..inputs.source import MOST_BUCKETS

_PLACES = FUNDAMENTAL.stop


class Bucket:
    __slots__ = ("counts", "first_s", "highs", "last_s", "lows", "sums")

    def __init__(self, at_s: float) -> None:
        self.first_s = self.last_s = at_s
        self.lows, self.highs = [math.inf] * _PLACES, [-math.inf] * _PLACES
        self.sums, self.counts = [0.0] * _PLACES, [0] * _PLACES

    @property
    def at_s(self) -> float:
        return (self.first_s + self.last_s) / 2

    def mean(self, place: int) -> float:
        return self.sums[place] / self.counts[place] if self.counts[place] else NAN

    def add(self, at_s: float, values: Sequence[float]) -> None:
        self.last_s = at_s
        lows, highs, sums, counts = self.lows, self.highs, self.sums, self.counts
        for place, value in enumerate(values):
            if value == value:
                sums[place] += value
                counts[place] += 1
                if value < lows[place]:
                    lows[place] = value
                if value > highs[place]:
                    highs[place] = value

    def widen(self, lows: Sequence[float], highs: Sequence[float]) -> None:
        for place, (low, high) in enumerate(zip(lows, highs, strict=True)):
            if low < self.lows[place]:
                self.lows[place] = low
            if high > self.highs[place]:
                self.highs[place] = high

    def absorb(self, later: "Bucket") -> None:
        self.last_s = later.last_s
        self.widen(later.lows, later.highs)
        for place in range(_PLACES):
            self.sums[place] += later.sums[place]
            self.counts[place] += later.counts[place]


class Trend:
    """Buckets of equal width, which doubles whenever there are too many."""

    def __init__(self) -> None:
        self.width_s = 2.0**-11  # under a sample
        self._buckets: dict[int, Bucket] = {}

    def add(self, at_s: float, values: Sequence[float]) -> None:
        while len(self._buckets) > MOST_BUCKETS:
            self._coarsen()
        index = int(at_s // self.width_s)
        if index not in self._buckets:
            self._buckets[index] = Bucket(at_s)
        self._buckets[index].add(at_s, values)

    def widen(
        self, start_s: float, end_s: float, lows: Sequence[float], highs: Sequence[float]
    ) -> None:
        """With extremes that lie somewhere in this time, which ends at the latest readings."""
        for bucket in reversed(self._buckets.values()):
            if bucket.first_s <= end_s:
                if bucket.last_s < start_s:
                    break
                bucket.widen(lows, highs)

    def buckets(self) -> list[Bucket]:
        return [self._buckets[index] for index in sorted(self._buckets)]

    def _coarsen(self) -> None:
        self.width_s *= 2
        merged: dict[int, Bucket] = {}
        for index, bucket in self._buckets.items():
            if index // 2 in merged:
                merged[index // 2].absorb(bucket)
            else:
                merged[index // 2] = bucket
        self._buckets = merged
