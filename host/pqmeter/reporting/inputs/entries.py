"""The lines of a log, checked, and cut down to what a report needs.

Unlike `pqmeter.records`, these do with the fewest fields that a log may have, and a value that is
not known is NaN, which no comparison picks.
"""

import math
from array import array
from cmath import rect
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import UTC, datetime
from typing import Any, NamedTuple, NoReturn

from pqmeter_firmware.settings.values import CONNECTIONS

from ...records import RELEASED_ALIASED_FROM

Members = Mapping[str, Any]
Flags = tuple[str, ...]

# Places in `values`. An aggregate has those up to FREQUENCY.
RMS, THD, U2, FREQUENCY, FUNDAMENTAL = range(3), range(3, 6), 6, 7, range(8, 11)
PST, PLT = range(3), range(3, 6)  # of flicker
ORDERS = 49  # of each phase in a spectrum, however few the record has
PHASES = ("a", "b", "c")
SPECTRUM_FIELDS = ("a_pct", "b_pct", "c_pct")
RAPID_CHANGE = "rapid_change"
NAN = math.nan

_LARGEST = 1e15
_LATEST_S = 1e10  # for any time or length: three centuries
_LAG = rect(1, -math.tau / 3)
_LEAD = _LAG.conjugate()
_LENGTHS_S = {"3s": 3, "10min": 600}
_SEQUENCE_FIELDS = [(f"v_{name}", f"angle_{name}_deg") for name in ("pos", "neg", "zero")]
_VALUE_FIELDS = "v_rms", "thd_pct", "u2_pct", "frequency_hz"
_LEAST_FIELDS = tuple(f"{name}_min" for name in _VALUE_FIELDS)
_MOST_FIELDS = tuple(f"{name}_max" for name in _VALUE_FIELDS)
_NO_PHASES = None, None, None


class Setup(NamedTuple):
    """What an entry tells of the meter's settings."""

    nominal_v: float | None = None
    declared: bool = False  # else the meter took the nominal voltage from the signal
    nominal_hz: float | None = None
    connection: str | None = None
    marks_guesses: bool = False  # release 0.1.0 called the guess of `analyze` a setting


class Reading(NamedTuple):
    t_s: float
    wall_s: float | None
    flags: Flags
    status: str
    values: list[float]
    sequences: list[complex]  # V+, V- and V0, as many as the connection shows; none unless locked


class Signal(NamedTuple):
    hz: float
    percents: list[float]  # by phase


class Mean(NamedTuple):
    """A `frequency`, `aggregate`, `harmonics`, `interharmonics` or `flicker` record."""

    kind: str
    length_s: int
    t_s: float
    measured_s: float
    flags: Flags
    values: list[float]  # of a spectrum: ORDERS for each phase
    setup: Setup = Setup()
    extremes: tuple[list[float], list[float]] | None = None
    aliased_from: float = math.inf  # the first order that an alias may have raised
    signalling: Signal | None = None


class Event(NamedTuple):
    kind: str
    t_s: float
    duration_s: float | None
    flags: Flags
    extreme_v: float
    phases: tuple[str, ...]
    category: str
    phase_jump_deg: float
    nominal_v: float | None
    change_max_pct: float = NAN  # of a rapid change
    change_steady_pct: float = NAN


class Waveform(NamedTuple):
    t_s: float
    flags: Flags
    rate_hz: float
    volts: Sequence[Sequence[float]]  # by phase


class Alarm(NamedTuple):
    kind: str
    t_s: float
    duration_s: float | None
    flags: Flags
    extreme: float
    limit: float


class Connection(NamedTuple):
    board: str
    source: str
    setup: Setup


class Gap(NamedTuple):
    cause: str


Entry = Reading | Mean | Event | Waveform | Alarm | Connection | Gap


def entry_from(members: Members) -> Entry | None:
    """None for a type of a later release. ValueError if a field is missing or of the wrong kind."""
    try:
        build = BUILDERS.get(members["type"])
        return build(members) if build else None
    except KeyError as error:
        raise ValueError(f"it has no {error.args[0]}") from None
    except (TypeError, AttributeError, OverflowError):
        raise ValueError("a field holds the wrong kind of value") from None


def phase_phasors(sequences: list[complex]) -> list[complex]:
    if len(sequences) < 2:
        return sequences
    pos, neg, zero = sequences if len(sequences) == 3 else (*sequences, 0j)
    return [pos + neg + zero, pos * _LAG + neg * _LEAD + zero, pos * _LEAD + neg * _LAG + zero]


def _reading(members: Members) -> Reading:
    status, values = members["status"], _values(members)
    sequences: list[complex] = []
    if status == "locked":
        for size, angle in _SEQUENCE_FIELDS:
            if (volts := members.get(size)) is None or not 0 <= volts < _LARGEST:
                break
            if (degrees := members.get(angle)) is None and volts:
                break
            sequences.append(rect(volts, math.radians(degrees or 0)))
    else:
        _one_of(status, ("acquiring", "no_signal"))
        values[U2] = values[FREQUENCY] = NAN  # first estimates are not to be relied on
    values += (*map(abs, phase_phasors(sequences)), NAN, NAN, NAN)[:3]
    wall_s = wall_time_s(time) if (time := members.get("time")) else None
    return Reading(_seconds(members["t_s"]), wall_s, _flags(members), status, values, sequences)


def _frequency(members: Members) -> Mean:
    setup = Setup(nominal_hz=_positive(members.get("nominal_hz")))
    return Mean("frequency", 10, *_measured(members), _numbers([members["frequency_hz"]]), setup)


def _aggregate(members: Members) -> Mean | None:
    if not (length_s := _LENGTHS_S.get(members["interval"])):
        return None
    setup = _setup(members, declared=members.get("nominal_source") == "setting")
    extremes = _values(members, _LEAST_FIELDS), _values(members, _MOST_FIELDS)
    return Mean("aggregate", length_s, *_measured(members), _values(members), setup, extremes)


def _harmonics(members: Members) -> Mean | None:
    if not (length_s := _LENGTHS_S.get(members["interval"])):
        return None
    aliased_from = _positive(members.get("aliased_from", RELEASED_ALIASED_FROM)) or math.inf
    measured, values = _measured(members), _spectrum(members)
    setup = Setup(marks_guesses="aliased_from" in members)
    return Mean("harmonics", length_s, *measured, values, setup, aliased_from=aliased_from)


def _interharmonics(members: Members) -> Mean | None:
    if not (length_s := _LENGTHS_S.get(members["interval"])):
        return None
    hz = _positive(members.get("signalling_hz"))
    signal = Signal(hz, _by_phase(members.get("signalling_pct"))) if hz else None
    measured, values = _measured(members), _spectrum(members)
    return Mean("interharmonics", length_s, *measured, values, signalling=signal)


def _flicker(members: Members) -> Mean:
    values = _by_phase(members["pst"]) + _by_phase(members.get("plt"))
    return Mean("flicker", 600, *_measured(members), values)


def _event(members: Members) -> Event:
    return Event(
        _one_of(members["kind"], ("dip", "swell", "interruption", RAPID_CHANGE)),
        *_span(members),
        _flags(members),
        _number(members["extreme_v"]),
        tuple(_one_of(phase, PHASES) for phase in members.get("phases") or ()),
        str(members.get("category") or ""),
        _number(members.get("phase_jump_deg")),
        _positive(members.get("nominal_v")),
        _number(members.get("change_max_pct")),
        _number(members.get("change_steady_pct")),
    )


def _waveform(members: Members) -> Waveform:
    volts = [array("d", members[phase]) for phase in PHASES if members.get(phase)]
    rate_hz = members["rate_hz"]
    if not (1 <= rate_hz < _LARGEST and len(set(map(len, volts))) == 1):
        raise ValueError("its samples have no rate, or differ in number")
    if not all(math.hypot(*phase) < _LARGEST for phase in volts):
        raise ValueError("a sample is no voltage")
    return Waveform(_seconds(members["t_s"]), _flags(members), rate_hz, volts)


def _alarm(members: Members) -> Alarm:
    extreme, limit = _numbers([members["extreme"], members["limit"]])
    return Alarm(str(members["kind"]), *_span(members), _flags(members), extreme, limit)


def _connection(members: Members) -> Connection:
    board, texts = members.get("board") or {}, members.get("settings") or {}
    numbers = {name: float(texts.get(name, 0)) for name in ("nominal_v", "nominal_hz")}
    setup = _setup({**texts, **numbers}, declared=True)._replace(marks_guesses=True)
    return Connection(str(board.get("board", "")), str(board.get("source", "")), setup)


BUILDERS: dict[str, Callable[[Members], Entry | None]] = {
    "reading": _reading,
    "frequency": _frequency,
    "aggregate": _aggregate,
    "harmonics": _harmonics,
    "interharmonics": _interharmonics,
    "flicker": _flicker,
    "event": _event,
    "waveform": _waveform,
    "alarm": _alarm,
    "connection": _connection,
    "gap": lambda members: Gap(str(members.get("cause") or "")),
}


def _measured(members: Members) -> tuple[float, float, Flags]:
    return _seconds(members["t_s"]), _seconds(members["duration_s"]), _flags(members)


def _setup(members: Members, declared: bool) -> Setup:
    nominal_v, connection = _positive(members.get("nominal_v")), members.get("connection")
    return Setup(
        nominal_v,
        declared and nominal_v is not None,
        _positive(members.get("nominal_hz")),
        connection and _one_of(connection, CONNECTIONS),
    )


def _values(members: Members, fields: tuple[str, ...] = _VALUE_FIELDS) -> list[float]:
    rms, thd, u2, frequency = map(members.get, fields)
    values = _numbers((*(rms or _NO_PHASES), *(thd or _NO_PHASES), u2, frequency))
    if len(values) != FUNDAMENTAL.start:
        raise ValueError("a list by phase does not hold three values")
    return values


def _by_phase(values: Iterable[Any] | None) -> list[float]:
    if len(numbers := _numbers(values or _NO_PHASES)) != len(PHASES):
        raise ValueError("a list by phase does not hold three values")
    return numbers


def _spectrum(members: Members) -> list[float]:
    """Empty if the record has been cut down to its signalling."""
    if "signalling_hz" in members and members.keys().isdisjoint(SPECTRUM_FIELDS):
        return []
    values = [NAN] * (len(PHASES) * ORDERS)
    for place, name in enumerate(SPECTRUM_FIELDS):
        if percents := members.get(name):
            known = _numbers(percents[:ORDERS])
            values[place * ORDERS : place * ORDERS + len(known)] = known
    return values


def _span(members: Members) -> tuple[float, float | None]:
    duration = members.get("duration_s")
    return _seconds(members["t_s"]), None if duration is None else abs(_seconds(duration))


def _flags(members: Members) -> Flags:
    if not (flags := members.get("flags")):
        return ()
    return tuple(map(str, flags)) if isinstance(flags, list) else _refuse(flags)


def wall_time_s(text: str) -> float:
    try:
        time = datetime.fromisoformat(text)
    except ValueError:
        raise ValueError(f"its time, {text[:40]}, is not in ISO 8601 form") from None
    return _seconds((time if time.tzinfo else time.replace(tzinfo=UTC)).timestamp())


def _numbers(values: Iterable[Any]) -> list[float]:
    return [NAN if v is None else v if -_LARGEST < v < _LARGEST else _refuse(v) for v in values]


def _number(value: Any) -> float:
    return _numbers([value])[0]


def _positive(value: Any) -> float | None:
    return value if value and 1 / _LARGEST < value < _LARGEST else None


def _seconds(value: float) -> float:
    return value if -_LATEST_S < value < _LATEST_S else _refuse(value)


def _one_of(word: str, words: tuple[str, ...]) -> str:
    return words[words.index(word)] if word in words else _refuse(word)


def _refuse(value: object) -> NoReturn:
    raise ValueError(f"no meter prints {str(value)[:40]} there")
