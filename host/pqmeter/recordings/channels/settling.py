"""Settles by the waveforms what the names leave open, and checks what they suggest."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from ...errors import RecordingError
from .. import units
from ..column import Column
from ..source import Channel
from ..timebase.sections import Section
from ..trace import Trace
from . import naming, waveforms
from .choice import Choice, Doubt, as_option, choice_of, several_sets

DEAD = 0.02  # of the largest set


def settled(choice: Choice, traces: Mapping[Channel, Trace], sections: Sequence[Section]) -> Choice:
    columns = {channel: trace.column for channel, trace in traces.items()}
    if doubt := choice.doubt:
        choice = _live_set(doubt, traces) if doubt.sets else _only_set(doubt, columns, sections)
    if choice.is_a_guess:
        choice = _checked_guess(choice, columns, sections)
    if choice.connection == "three-wire" and len(choice.channels) == 3:
        choice = _checked_lines(choice, [columns[c] for c in choice.channels], sections)
    elif len(choice.channels) == 3:
        choice = _checked_signs(choice, columns, sections)
    return choice


def _live_set(doubt: Doubt, traces: Mapping[Channel, Trace]) -> Choice:
    """A faulted set may be the very one that is wanted, so only dead ones are passed over."""
    in_volts = {channel: units.volts(channel.unit) for channel in doubt.channels}
    if not all(in_volts.values()) and len({channel.unit for channel in in_volts}) > 1:
        raise doubt
    peaks = {t: max(traces[c].largest * (in_volts[c] or 1) for c in t) for t in doubt.sets}
    dead = [trio for trio, peak in peaks.items() if peak < DEAD * max(peaks.values())]
    if len(live := [trio for trio in doubt.sets if trio not in dead]) > 1:
        raise RecordingError(several_sets(live))
    notes = [f"not measured, as it is dead: {as_option(trio)}" for trio in dead[:4]]
    return choice_of(live[0], doubt.connection, notes)


def _only_set(
    doubt: Doubt, columns: Mapping[Channel, Column], sections: Sequence[Section]
) -> Choice:
    tones = waveforms.Tones(columns, sections)
    if not (found := tones.sets(naming.candidates(doubt.channels)) or tones.sets(doubt.channels)):
        raise doubt
    if len(found) > 1:
        raise RecordingError(several_sets(found, listed=False))
    note = "the names do not tell the phases; only these channels make a three-phase set"
    return choice_of(found[0], doubt.connection, [note])


def _checked_guess(
    choice: Choice, columns: Mapping[Channel, Column], sections: Sequence[Section]
) -> Choice:
    for channel in choice.channels:
        if waveforms.is_a_clock(columns[channel], sections):
            raise RecordingError(
                f"cannot find three voltages: {channel.name} only rises, as a time does; "
                "give --channels"
            )
    tones = waveforms.Tones({c: columns[c] for c in choice.channels}, sections)
    if (
        len(choice.channels) == 3
        and tones.size(choice.channels)
        and not tones.sets(choice.channels)
    ):
        doubt = "warning: they are nowhere of like size and 120° apart; check --channels"
        return replace(choice, notes=[*choice.notes, doubt])
    return choice


def _checked_signs(
    choice: Choice, columns: Mapping[Channel, Column], sections: Sequence[Section]
) -> Choice:
    """Phase voltages need not sum to zero, so a wrong sign is only likely, and is not mended."""
    tones = waveforms.Tones({c: columns[c] for c in choice.channels}, sections)
    if not (suspect := tones.inverted(choice.channels)):
        return choice
    hint = (
        f"warning: {suspect.name} looks inverted: with its sign changed the three would be "
        "balanced, so the sequences and the unbalance are likely wrong; check its wiring, "
        "or give --connection three-wire if these are line voltages"
    )
    return replace(choice, notes=[*choice.notes, hint])


def _checked_lines(
    choice: Choice, columns: Sequence[Column], sections: Sequence[Section]
) -> Choice:
    signs = waveforms.closing_signs(columns, choice.gains, sections)
    if signs == (1, 1, 1):
        return choice
    if signs:
        name = choice.channels[signs.index(-1)].name
        note = f"warning: {name} is turned round, since line voltages sum to zero"
        gains = [gain * sign for gain, sign in zip(choice.gains, signs, strict=True)]
        return replace(choice, gains=gains, notes=[*choice.notes, note])
    fault = "warning: these do not sum to zero, as line voltages would"
    if not choice.lines_by_name:
        return replace(choice, notes=[*choice.notes, f"{fault}; see --connection"])
    return replace(
        choice,
        gains=[abs(gain) for gain in choice.gains],
        connection="four-wire",
        notes=[
            *(note for note in choice.notes if not note.endswith("is negated")),
            f"{fault}, so they are taken as phase voltages despite their names; see --connection",
        ],
    )
