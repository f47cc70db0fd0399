"""Makes a Source of a file that stores each signal by itself, with its own length and times."""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, pairwise
from typing import IO

from ..errors import RecordingError
from . import limits, units
from .column import BLOCK
from .source import Block, Channel, Clock, Rate, Source
from .tables.csv_file import UNSTATED_TICKS_S

SHORTEST = 8  # values; fewer are settings, not a signal

_TIME = re.compile(
    r"(?i)(t|ts|tt|tout|tspan|tsim)([\W_].*|\d+)?|.*(time|zeit|temps|tiempo|tempo).*"
)


@dataclass(frozen=True, eq=False)
class Series:
    name: str
    unit: str
    length: int
    blocks: Callable[[], Iterator[Sequence[float]]]  # of BLOCK values each, but for the last

    def equals(self, other: "Series") -> bool:
        pairs = zip(self.blocks(), other.blocks(), strict=False)
        return self.length == other.length and all(a == b for a, b in pairs)


@dataclass(frozen=True)
class Signal:
    series: Series
    times: Series | float | None  # its stamps, or its rate in Hz
    start_s: float = 0  # of a signal with a rate


def is_named_time(name: str) -> bool:
    return bool(_TIME.fullmatch(name))


def rises(series: Series) -> bool:
    """As times do. A count of the samples does not tell the time."""
    still = counted = 0
    for before, after in pairwise(chain.from_iterable(series.blocks())):
        if not after >= before:
            return False
        still += after == before
        counted += after == before + 1
    return 2 * still < series.length and counted < series.length - 1


def source_of(kind: str, stream: IO[bytes], signals: Sequence[Signal], notes: list[str]) -> Source:
    if len(signals) > limits.CHANNELS:
        raise RecordingError(f"it holds {len(signals)} signals; the limit is {limits.CHANNELS}")
    channels = [Channel(n, s.series.name, s.series.unit) for n, s in enumerate(signals, 1)]
    clocks = {signal.times for signal in signals}
    if clocks == {None}:
        clock = Clock()
    elif len(clocks) == 1 and isinstance(rate_hz := signals[0].times, float):
        clock = Clock([Rate(rate_hz)])
    elif all(units.seconds(c.unit) for c in clocks if isinstance(c, Series)):
        clock = Clock((), [1])
    else:
        clock = Clock((), UNSTATED_TICKS_S)

    def blocks(chosen: Sequence[Channel], timed: bool) -> Iterator[Block]:
        taken = [signals[channel.number - 1] for channel in chosen]
        for other in taken[1:]:
            if not _simultaneous(taken[0], other):
                raise RecordingError(
                    f"{taken[0].series.name} and {other.series.name} are not sampled together; "
                    "give --channels of one rate and length, which `pqmeter info` lists"
                )
        lengths = [signal.series.length for signal in taken]
        note = f"warning: the channels differ in length; the first {min(lengths)} samples are read"
        if min(lengths) < max(lengths) and note not in notes:
            notes.append(note)
        columns = [signal.series.blocks() for signal in taken]
        for parts in zip(*columns, *([_stamps(taken[0])] if timed else []), strict=False):
            count = min(map(len, parts))
            cut = [part[:count] for part in parts]
            yield Block(cut.pop() if timed else (), cut)

    return Source(kind, stream, channels, clock, blocks, notes)


def _simultaneous(one: Signal, other: Signal) -> bool:
    a, b = one.times, other.times
    if isinstance(a, float) and isinstance(b, float):
        return math.isclose(a, b) and abs(one.start_s - other.start_s) * a < 0.5
    if one.series.length != other.series.length:
        return False
    if isinstance(a, Series) and isinstance(b, Series) and a is not b:
        return a.equals(b)
    return a is b


def _stamps(signal: Signal) -> Iterator[Sequence[float]]:
    times, length = signal.times, signal.series.length
    if times is None:
        raise RecordingError(f"{signal.series.name} has no times; give the sample rate with --rate")
    if isinstance(times, Series):
        tick_s = units.seconds(times.unit) or 1
        return ([stamp * tick_s for stamp in block] for block in times.blocks())
    spans = (range(at, min(at + BLOCK, length)) for at in range(0, length, BLOCK))
    return ([index / times for index in span] for span in spans)
