"""Chooses the channels to measure, and how they are connected."""

from collections.abc import Sequence
from dataclasses import dataclass

from ...errors import RecordingError
from .. import limits, units
from ..source import Channel
from . import naming

MOST_LISTED = 24


@dataclass(frozen=True)
class Choice:
    channels: Sequence[Channel] = ()  # three, or one for a single phase
    gains: Sequence[float] = ()  # to the first channel's unit, and to one way round
    connection: str = "four-wire"
    notes: Sequence[str] = ()


def choose(
    channels: Sequence[Channel], wanted: Sequence[str] | None, connection: str | None
) -> Choice:
    notes: list[str] = []
    if wanted is not None:
        chosen = tuple(_one(channels, name) for name in wanted)
    else:
        chosen = _find(naming.candidates(channels), channels, connection, notes)
    if connection == "single-phase":
        if len(chosen) not in (1, 3):
            raise RecordingError("for a single phase, --channels takes one channel")
        chosen = chosen[:1]
    elif len(chosen) != 3 or len(set(chosen)) != 3:
        raise RecordingError(
            "--channels takes three different channels, such as Va,Vb,Vc or 2,3,4, "
            "or one with --connection single-phase"
        )
    for channel in chosen:
        if abs(channel.skew_s) > limits.SKEW_S:
            raise RecordingError(f"the skew of {channel.name} is over {limits.SKEW_S} s")

    gains = _unit_gains(chosen, notes)
    signs = naming.line_signs(chosen) if len(chosen) == 3 else None
    if signs and connection == "four-wire":
        notes.append("warning: by their names these are line voltages; see --connection")
    elif signs:
        connection = "three-wire"
        gains = [gain * sign for gain, sign in zip(gains, signs, strict=True)]
        notes += [f"{c.name} is negated" for c, sign in zip(chosen, signs, strict=True) if sign < 0]
    elif connection is None and naming.may_hold_a_line_voltage(chosen):
        raise RecordingError(
            f"{_names(chosen)} may mix line and phase voltages; give --channels or --connection"
        )
    return Choice(chosen, gains, connection or "four-wire", notes)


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


def _find(
    candidates: Sequence[Channel],
    channels: Sequence[Channel],
    connection: str | None,
    notes: list[str],
) -> naming.Trio:
    if connection == "single-phase" and len(candidates) == 1:
        return tuple(candidates)
    trios = naming.trios(candidates)
    lines = connection == "three-wire"
    fitting = [trio for trio in trios if bool(naming.line_signs(trio)) == lines] or trios
    if len(fitting) == 1:
        notes += [f"not measured: {as_option(trio)}" for trio in trios[:4] if trio not in fitting]
        return fitting[0]
    if trios:
        options = " or ".join(map(as_option, trios[:4]))
        more = f"; `pqmeter info` lists all {len(trios)}" if len(trios) > 4 else ""
        raise RecordingError(f"it has several sets of voltages; give --channels {options}{more}")
    if len(candidates) == 3:
        notes.append("the names do not tell the phases, so they are taken in the file's order")
        return tuple(candidates)
    if len(candidates) > (1 if connection == "single-phase" else 3):
        raise RecordingError(f"give --channels: the voltages may be any of {_listed(candidates)}")
    hint = ", or --connection single-phase" if candidates else ""
    raise RecordingError(
        f"cannot find three voltages among {_listed(channels)}; give --channels{hint}"
    )


def _unit_gains(chosen: Sequence[Channel], notes: list[str]) -> list[float]:
    stated = [channel for channel in chosen if channel.unit]
    if len({units.volts(c.unit) or c.unit.lower() for c in stated}) <= 1:
        return [1.0] * len(chosen)
    sizes = [size for channel in chosen if (size := units.volts(channel.unit))]
    if len(sizes) < len(chosen):
        each = ", ".join(f"{channel.name} in {channel.unit}" for channel in stated)
        raise RecordingError(f"the three channels differ in unit: {each}")
    notes.append(f"the channels differ in unit; all are given in {chosen[0].unit}")
    return [size / sizes[0] for size in sizes]


def _names(channels: Sequence[Channel]) -> str:
    return ", ".join(channel.name[:40] for channel in channels)


def _listed(channels: Sequence[Channel]) -> str:
    shown = ", ".join(f"{c.number}: {c.name[:40]}" for c in channels[:MOST_LISTED])
    return (shown or "no channels") + (", ..." if len(channels) > MOST_LISTED else "")
