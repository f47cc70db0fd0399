"""`pqmeter info`."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import click
from rich.cells import cell_len

from ..recordings import Recording, opened, read_source
from ..recordings.channels import naming
from ..recordings.channels.choice import Choice, as_option
from ..recordings.source import Channel
from ..terminal import folded
from .file_options import FILE, rate, reading_bar
from .output import print_result, tell

MOST_SECTIONS = 20


@click.command()
@click.argument("file", type=FILE)
@rate
def info(file: Path, rate_hz: float | None) -> None:
    """List a recording's channels, rates and length."""
    with opened(file) as source:
        candidates = naming.candidates(source.channels)
        trios = naming.trios(candidates)
        _show([("format", source.kind)])
        _show(list(_channels(source.channels)))
        _show([("voltages", f"--channels {as_option(trio)}") for trio in trios])
        # The channels stand even if the times turn out to be unreadable.
        timed = trios[0] if trios else (candidates or source.channels)[:1]
        choice = Choice(timed, [1] * len(timed))
        recording = read_source(source, choice, rate_hz, reading_bar)
    _show(list(_times(recording)))
    for note in recording.notes:
        tell(note)


def _channels(channels: Sequence[Channel]) -> Iterator[tuple[str, str]]:
    width = max((cell_len(channel.name) for channel in channels), default=0)
    for channel in channels:
        facts = [channel.unit, channel.phase and f"phase {channel.phase}"]
        facts += [f"skew {channel.skew_s * 1e6:g} µs"] if channel.skew_s else []
        name = channel.name + " " * (width - cell_len(channel.name))
        yield f"channel {channel.number}", f"{name}  {', '.join(filter(None, facts))}"


def _times(recording: Recording) -> Iterator[tuple[str, str]]:
    if recording.nominal_hz:
        yield "nominal", f"{recording.nominal_hz} Hz"
    if recording.settings:
        yield "settings", ", ".join(f"{k}={v}" for k, v in recording.settings.as_dict().items())
    timeline = [section for section in recording.timeline if section.rate_hz]
    for section in timeline[:MOST_SECTIONS]:
        count = section.stop - section.first
        yield (
            "rate",
            f"{section.rate_hz:.7g} Hz{'' if section.stamps is None else ' on average'} from "
            f"{section.start_s:.6g} to {section.end_s:.6g} s, {count} samples"
            + ("" if section.is_waveform else "; too slow to be a waveform"),
        )
    if rest := timeline[MOST_SECTIONS:]:
        yield "rate", f"and {len(rest)} more sections"
    yield "length", f"{recording.duration_s:.6g} s, {recording.timeline[-1].stop} samples"


def _show(facts: Sequence[tuple[str, str]]) -> None:
    for label, text in facts:
        print_result(folded(text, f"{label:<12} ").encode() + b"\n")
