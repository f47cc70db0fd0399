"""`pqmeter analyze`."""

from collections.abc import Generator, Iterator
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import click

from pqmeter_firmware.layout import SAMPLE_RATE_HZ
from pqmeter_firmware.output.formats import TEXT_STYLES
from pqmeter_firmware.settings.values import Settings

from .. import analysis, blocks, devices, records
from ..devices import compiled
from ..devices.injection import RateRefusedError
from ..live.summary import Summary
from ..live.text import describe
from ..recordings import Recording
from ..terminal import folded
from . import options
from .file_options import FILE, overridden, with_file_options, with_thresholds
from .output import print_result, tell, with_progress

LOCK_TIME_S = {"precise": 0.03, "fast": 0.06}

_PHASES, _LINES = ("A", "B", "C"), ("AB", "BC", "CA")


@click.command()
@click.argument("file", type=FILE)
@with_file_options
@options.sample_rate(options.BY_THE_FILE)
@with_thresholds
@options.report_rate
@options.profile
@options.engine
@options.output_format
@click.option("--summary", "is_brief", is_flag=True, help="Print only the events and the summary.")
@options.device
def analyze(
    file: Path,
    file_options: analysis.FileOptions,
    output_format: str | None,
    is_brief: bool,
    device: str,
    **meter_options: int | str,
) -> None:
    """Print readings, events and a summary from a recording.

    FILE is COMTRADE, CSV, WAV or one of several other formats; - is standard input.
    """
    is_for_people = output_format in (None, "table")
    if is_brief and not is_for_people:
        raise click.UsageError(f"--summary is text for people; leave out --format {output_format}")
    waveform = analysis.prepare(file, file_options)
    settings = overridden(waveform.settings, **meter_options)
    unit = "V" if waveform.recording.settings else waveform.recording.unit  # a capture is in volts
    summary = Summary(unit, _LINES if settings.connection == "three-wire" else _PHASES)

    style = "json" if is_brief else _style(output_format or "table", unit)

    def lines(run: devices.Run) -> Generator[bytes, None, None]:
        nonlocal waveform, settings
        try:
            yield from _measured(run, waveform, settings, style)
        except RateRefusedError as refusal:  # which comes before any line
            if file_options.sample_rate_hz:
                raise
            tell(
                f"warning: {refusal}. It gets 2 kHz, and sees no harmonic above the 19th; other "
                "devices print the same with --sample-rate 2000"
            )
            slower = replace(file_options, sample_rate_hz=SAMPLE_RATE_HZ)
            waveform = analysis.fitted(waveform.recording, slower)
            settings = overridden(waveform.settings, **meter_options)
            yield from _measured(run, waveform, settings, style)

    locked = False
    with devices.opened(device) as run, closing(lines(run)) as printed:
        for note in waveform.notes:
            tell(note)
        for line in printed:
            locked = locked or b"locked" in line
            if is_brief:
                summary.add(record := records.parse(line))
                _print_event(record, unit)
            else:
                print_result(line)
    if is_for_people:
        if not is_brief:  # the text is rounded, and every device gives the same records
            for line in compiled.run(waveform.codes(), settings, "json"):
                summary.add(records.parse(line))
        print_result("\n".join(["", *summary.lines(), ""]).encode())
    if settings.signalling_chz and settings.sample_rate_hz == SAMPLE_RATE_HZ:
        tell("warning: the signalling level is measured only with --sample-rate 8000")
    if not locked:
        tell(f"warning: no reading is locked: {_why_unlocked(waveform.recording, settings)}")


def _measured(
    run: devices.Run, waveform: analysis.Waveform, settings: Settings, style: str
) -> Iterator[bytes]:
    with closing(with_progress(waveform.blocks(), waveform.length, blocks.length)) as measured:
        yield from run(blocks.BlockStream(measured), settings, style)


def _style(output_format: str, unit: str) -> str:
    """The meter's text has a style for each unit that it knows, and one for no unit."""
    if output_format != "table" or unit.upper() == "V":
        return options.STYLES[output_format]
    style = "text:kV" if unit.upper() == "KV" else f"text:{unit}"
    return style if style in TEXT_STYLES else "text:"


def _print_event(record: records.Record | None, unit: str) -> None:
    if isinstance(record, records.Event | records.Alarm):
        print_result(folded(describe(record, unit), f"{record.t_s:8.4f} s  ").encode() + b"\n")


def _why_unlocked(recording: Recording, settings: Settings) -> str:
    longest_s = max(section.end_s - section.start_s for section in recording.sections)
    what = "the recording" if len(recording.sections) == 1 else "each stretch between the gaps"
    if longest_s < (lock_s := LOCK_TIME_S[settings.profile]):
        return f"{what} is too short; locking takes {lock_s} s"
    if recording.mains and longest_s < 2 / settings.report_rate:
        return f"{what} is too short for this signal; the last reading has the best values"
    return "there is no signal that is steady and from 35 to 75 Hz; check the channels and the rate"
