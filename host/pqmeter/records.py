"""Everything that a meter prints, typed. docs/reference/records.md describes the fields.

Voltages are RMS, in the unit of the samples. A value that is not known is None.
"""

import json
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, Literal, Self, TypeVar, get_args

T = TypeVar("T")
ByPhase = tuple[float | None, float | None, float | None]
Interval = Literal["3s", "10min"]
Orders = tuple[float | None, ...]  # from FIRST_ORDER up

FIRST_ORDER = 2
RELEASED_ALIASED_FROM = 8  # release 0.1.0 sampled at 2 kHz, and its records do not say


@dataclass(frozen=True)
class Reading:
    """Voltages are RMS, in the unit of the samples. A value that is not known is None."""

    t_s: float
    status: Literal["acquiring", "locked", "no_signal"]
    flags: tuple[str, ...]
    frequency_hz: float | None
    rocof_hz_s: float | None
    v_pos: float | None
    v_neg: float | None
    v_zero: float | None
    angle_pos_deg: float | None
    angle_neg_deg: float | None
    angle_zero_deg: float | None
    u2_pct: float | None
    u0_pct: float | None
    v_rms: ByPhase | None
    thd_pct: ByPhase | None
    v_line: ByPhase | None = None
    frequency_bound_hz: float | None = None
    v_bound: float | None = None

    @classmethod
    def from_json(cls, line: str | bytes) -> Self:
        """From a reading's line. `parse` takes a line of any type."""
        return from_fields(cls, json.loads(line, parse_int=float))


@dataclass(frozen=True)
class Event:
    """Only a rapid change has the last two: its largest step, and what was left of it."""

    kind: Literal["dip", "swell", "interruption", "rapid_change"]
    t_s: float
    duration_s: float | None
    extreme_v: float
    phases: tuple[str, ...]
    category: str | None
    phase_jump_deg: float | None
    nominal_v: float
    flags: tuple[str, ...]
    v_pos: float | None = None
    v_neg: float | None = None
    v_zero: float | None = None
    change_max_pct: float | None = None
    change_steady_pct: float | None = None


@dataclass(frozen=True)
class Alarm:
    """`extreme` and `limit` are in percent for unbalance, and in hertz otherwise."""

    kind: Literal["unbalance", "under_frequency", "over_frequency"]
    active: bool
    t_s: float
    duration_s: float | None
    extreme: float
    limit: float
    flags: tuple[str, ...] = ()


@dataclass(frozen=True)
class Frequency:
    """Over ten seconds."""

    t_s: float
    duration_s: float
    flags: tuple[str, ...]
    frequency_hz: float | None
    nominal_hz: float


@dataclass(frozen=True)
class Aggregate:
    interval: Interval
    t_s: float
    duration_s: float
    flags: tuple[str, ...]
    nominal_v: float | None
    nominal_hz: float
    nominal_source: Literal["setting", "signal"]
    connection: str
    v_rms: ByPhase | None
    v_rms_min: ByPhase | None
    v_rms_max: ByPhase | None
    v_line: ByPhase | None
    v_line_min: ByPhase | None
    v_line_max: ByPhase | None
    thd_pct: ByPhase | None
    thd_pct_min: ByPhase | None
    thd_pct_max: ByPhase | None
    u2_pct: float | None
    u2_pct_min: float | None
    u2_pct_max: float | None
    u0_pct: float | None
    u0_pct_min: float | None
    u0_pct_max: float | None
    frequency_hz: float | None
    frequency_hz_min: float | None
    frequency_hz_max: float | None


@dataclass(frozen=True)
class Harmonics:
    """Each phase's harmonics, in percent of its fundamental.

    An alias may have raised every order from `aliased_from` up; with None, no order.
    """

    interval: Interval
    t_s: float
    duration_s: float
    flags: tuple[str, ...]
    v_fundamental: ByPhase | None
    a_pct: Orders | None
    b_pct: Orders | None
    c_pct: Orders | None
    aliased_from: float | None = RELEASED_ALIASED_FROM


@dataclass(frozen=True)
class Interharmonics:
    """The nth value lies between the orders n and n + 1. All are in percent of the fundamental."""

    interval: Interval
    t_s: float
    duration_s: float
    flags: tuple[str, ...]
    a_pct: Orders | None
    b_pct: Orders | None
    c_pct: Orders | None
    signalling_hz: float | None
    signalling_pct: ByPhase | None


@dataclass(frozen=True)
class Flicker:
    """Over ten minutes. `plt` is of the two hours that end with them."""

    t_s: float
    duration_s: float
    flags: tuple[str, ...]
    pst: ByPhase | None
    plt: ByPhase | None
    pinst_max: ByPhase | None = None
    lamp_v: float | None = None


@dataclass(frozen=True)
class Waveform:
    """The samples around the start of an event, in volts. `monitor` adds these to its log."""

    t_s: float
    rate_hz: float
    flags: tuple[str, ...]
    a: tuple[float, ...]
    b: tuple[float, ...]
    c: tuple[float, ...]


Record = (
    Reading
    | Event
    | Alarm
    | Frequency
    | Aggregate
    | Harmonics
    | Interharmonics
    | Flicker
    | Waveform
)

_TYPES: dict[str, type[Record]] = {kind.__name__.lower(): kind for kind in get_args(Record)}


def parse(line: str | bytes) -> Record | None:
    """From a line of JSON. None for a type of a later release; ValueError if it is no record."""
    members = json.loads(line, parse_int=float)
    if not isinstance(members, dict) or not isinstance(members.get("type"), str):
        raise ValueError("a record is a JSON object with a type")
    kind = _TYPES.get(members["type"])
    return from_fields(kind, members) if kind else None


def readings(lines: Iterable[str | bytes]) -> Iterator[Reading]:
    """The readings among these lines of JSON."""
    return (record for record in map(parse, lines) if isinstance(record, Reading))


def from_fields(kind: type[T], members: dict[str, Any]) -> T:
    """The dataclass from a JSON object, whose further members are of a later release."""
    known = {
        name: tuple(value) if isinstance(value, list) else value
        for name, value in members.items()
        if name in kind.__annotations__
    }
    try:
        return kind(**known)
    except TypeError:
        missing = next(name for name in kind.__annotations__ if name not in known)
        raise ValueError(f"the {kind.__name__.lower()} record has no {missing}") from None
