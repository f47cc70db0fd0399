"""Chooses the channels to measure, and how they are connected."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ...errors import RecordingError
from .. import limits, units
from ..source import Channel
from . import naming

MOST_LISTED = 24
MOST_COMPARED = 64  # channels whose waveforms may settle a doubt


class Doubt(RecordingError):
    """The names do not tell the voltages, but the waveforms of these channels may."""

    channels: Sequence[Channel] = ()
    sets: Sequence[naming.Trio] = ()  # those that the names make
    connection: str | None = None  # as the user gave it


@dataclass(frozen=True)
class Choice:
    channels: Sequence[Channel] = ()  # three, two line voltages, or one for a single phase
    gains: Sequence[float] = ()  # to the first channel's unit, and to one way round
    connection: str = "four-wire"
    notes: Sequence[str] = ()
    is_a_guess: bool = False  # there were just so many channels
    lines_by_name: bool = False  # and not by the user's word
    doubt: Doubt | None = None  # then the channels are all those that must be read to settle it
    ratio: float | None = None  # of the transformers, as the user gives it
    primary: bool = False  # the file's own ratios are to be applied


def shortlist(
    channels: Sequence[Channel], wanted: Sequence[str] | None, connection: str | None
) -> Choice:
    """As `choose`, but a doubt that the waveforms may settle is left until they are loaded."""
    try:
        return choose(channels, wanted, connection)
    except Doubt as doubt:
        if not 3 <= len(doubt.channels) <= MOST_COMPARED:
            raise
        return Choice(doubt.channels, [1] * len(doubt.channels), doubt=doubt)


def choose(
    channels: Sequence[Channel], wanted: Sequence[str] | None, connection: str | None
) -> Choice:
    """By names and units alone."""
    if wanted is None:
        return _find(channels, connection)
    return choice_of(tuple(_one(channels, name) for name in wanted), connection, given=True)


def choice_of(
    chosen: naming.Trio, connection: str | None, notes: Sequence[str] = (), given: bool = False
) -> Choice:
    """Channels that the user has `given` are measured in spite of any doubt, with a warning."""
    told = list(notes)

    def doubt(problem: str, remedy: str) -> None:
        if not given:
            raise RecordingError(f"{problem}; give {remedy}")
        told.append(f"warning: {problem}")

    if connection == "single-phase" or (connection is None and len(chosen) == 1):
        if len(chosen) not in (1, 3):
            raise RecordingError("for a single phase, --channels takes one channel")
        chosen, connection = chosen[:1], "single-phase"
    elif len(set(chosen)) != len(chosen) or not (
        len(chosen) == 3 or _two_lines(chosen, connection)
    ):
        raise RecordingError(
            "--channels takes three different channels, such as Va,Vb,Vc or 2,3,4, "
            "or two line voltages, or one channel for a single phase"
        )
    for channel in chosen:
        if abs(channel.skew_s) > limits.SKEW_S:
            raise RecordingError(f"the skew of {channel.name} is over {limits.SKEW_S} s")

    if (gains := _unit_gains(chosen, told)) is None:
        each = ", ".join(f"{c.name} in {c.unit}" for c in chosen if c.unit)
        doubt(f"the channels differ in unit: {each}", "--channels")
        gains = [1.0] * len(chosen)
    signs = naming.line_signs(chosen) if len(chosen) == 3 else None
    if len(chosen) == 2 and (sides := naming.open_delta(chosen)):
        signs = [sign for _, sign in sides]
    by_name = bool(signs) and connection is None
    if signs and connection == "four-wire":
        told.append("warning: by their names these are line voltages; see --connection")
    elif signs:
        connection = "three-wire"
        gains = [gain * sign for gain, sign in zip(gains, signs, strict=True)]
        told += [f"{c.name} is negated" for c, sign in zip(chosen, signs, strict=True) if sign < 0]
    elif connection is None and naming.may_hold_a_line_voltage(chosen):
        doubt(f"{_names(chosen)} may mix line and phase voltages", "--channels or --connection")
    return Choice(chosen, gains, connection or "four-wire", told, lines_by_name=by_name)


def several_sets(trios: Sequence[naming.Trio], listed: bool = True) -> str:
    """`listed` sets are those that `info` shows."""
    options = " or ".join(map(as_option, trios[:4]))
    more = "; `pqmeter info` lists more" if listed else ", among others"
    return f"it has several sets of voltages; give --channels {options}{more * (len(trios) > 4)}"


def as_option(trio: Sequence[Channel]) -> str:
    """What to give to --channels, and what that means."""
    numbered = all(channel.name.isdigit() for channel in trio)
    keys = ",".join(channel.name if numbered else str(channel.number) for channel in trio)
    return f"{keys} ({_names(trio)})"


def _one(channels: Sequence[Channel], wanted: str) -> Channel:
    key = wanted.strip()
    found = (
        [c for c in channels if c.name == key]
        or [c for c in channels if _plain(key) in (_plain(c.name), _plain(c.name + c.unit))]
        or [c for c in channels if str(c.number) == key]
    )
    if len(found) != 1:
        problem = "several channels are" if found else "no channel is"
        raise RecordingError(f"{problem} called {key!r}; there are {_listed(found or channels)}")
    return found[0]


def _plain(name: str) -> str:
    return "".join(char for char in name.casefold() if char not in " _/()[]")


def _two_lines(chosen: Sequence[Channel], connection: str | None) -> bool:
    return (
        len(chosen) == 2 and connection in (None, "three-wire") and bool(naming.open_delta(chosen))
    )


def _find(channels: Sequence[Channel], connection: str | None) -> Choice:
    candidates, possible = tuple(naming.candidates(channels)), naming.not_ruled_out(channels)
    alone = connection == "single-phase" or (connection is None and len(possible) < 3)
    if (alone and len(candidates) == 1) or _two_lines(candidates, connection):
        return replace(choice_of(candidates, connection), is_a_guess=True)
    trios = naming.trios(candidates)
    lines = connection == "three-wire"
    fitting = [trio for trio in trios if bool(naming.line_signs(trio)) == lines] or trios
    if len(fitting) == 1:
        notes = [f"not measured: {as_option(trio)}" for trio in trios[:4] if trio not in fitting]
        by_number = not naming.is_named_a_voltage(fitting[0][0]) and not fitting[0][0].phase
        return replace(choice_of(fitting[0], connection, notes), is_a_guess=by_number)
    if not trios and len(candidates) == 3:
        notes = ["the names do not tell the phases, so they are taken in the file's order"]
        return replace(choice_of(candidates, connection, notes), is_a_guess=True)

    if trios:
        doubt = Doubt(several_sets(trios))
        possible = list(dict.fromkeys(channel for trio in fitting for channel in trio))
    elif len(candidates) > (1 if connection == "single-phase" else 3):
        doubt = Doubt(f"give --channels: the voltages may be any of {_listed(candidates)}")
    else:
        hint = ", with one of them for a single phase" if candidates else ""
        doubt = Doubt(
            f"cannot find three voltages among {_listed(channels)}; give --channels{hint}"
        )
    doubt.channels, doubt.sets, doubt.connection = possible, fitting, connection
    raise doubt


def _unit_gains(chosen: Sequence[Channel], notes: list[str]) -> list[float] | None:
    """None if the units differ, and are not all of voltage."""
    if len({units.volts(c.unit) or c.unit.lower() for c in chosen if c.unit}) <= 1:
        return [1.0] * len(chosen)
    sizes = [size for channel in chosen if (size := units.volts(channel.unit))]
    if len(sizes) < len(chosen):
        return None
    notes.append(f"the channels differ in unit; all are given in {chosen[0].unit}")
    return [size / sizes[0] for size in sizes]


def _names(channels: Sequence[Channel]) -> str:
    return ", ".join(channel.name[:40] for channel in channels)


def _listed(channels: Sequence[Channel]) -> str:
    shown = ", ".join(f"{c.number}: {c.name[:40]}" for c in channels[:MOST_LISTED])
    return (shown or "no channels") + (", ..." if len(channels) > MOST_LISTED else "")
