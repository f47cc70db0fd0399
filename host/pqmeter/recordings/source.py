"""An open file of any format: what its header says, and a way to read its samples once."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import IO, NamedTuple

from pqmeter_firmware.settings.values import Settings


@dataclass(frozen=True)
class Channel:
    number: int  # from 1, as the user counts them
    name: str
    unit: str = ""
    phase: str = ""
    skew_s: float = 0  # how long after its time stamp it is sampled
    is_secondary: bool = False  # the file says so
    ratio: float = 0  # primary values over those stored; 0 if the file does not tell
    primary_unit: str = ""  # if the primary values have another


class Block(NamedTuple):
    """Consecutive samples. Whatever is missing is NaN."""

    stamps: Sequence[float]  # empty if the file has none, or they were not asked for
    values: Sequence[Sequence[float]]  # by channel


class Rate(NamedTuple):
    hz: float
    stop: int = 0  # the samples up to the end of this rate; the last rate runs on regardless


@dataclass(frozen=True)
class Clock:
    """How a file tells time: by rates if it has any, else by its stamps."""

    rates: Sequence[Rate] = ()
    ticks_s: Sequence[float] = ()  # what a stamp's unit may be, the likeliest first
    wraps: Sequence[float] = ()  # the counts at which the stamps may start again


@dataclass(frozen=True)
class Source:
    kind: str
    stream: IO[bytes]  # that of the samples
    channels: Sequence[Channel]
    clock: Clock
    blocks: Callable[[Sequence[Channel], bool], Iterator[Block]]  # the channels; stamps too?
    notes: list[str] = field(default_factory=list)  # reading the blocks adds to them
    nominal_hz: int | None = None
    settings: Settings | None = None  # of the board that captured it
    rail: float = math.inf  # the size at which its converter clips
