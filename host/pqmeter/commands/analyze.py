"""`pqmeter analyze`."""

from contextlib import closing
from pathlib import Path

import click

from pqmeter_firmware.settings.values import Settings

from .. import analysis, blocks, devices
from ..recordings import Recording
from . import options
from .file_options import FILE, overridden, with_file_options, with_thresholds
from .output import print_result, tell, with_progress

LOCK_TIME_S = {"precise": 0.03, "fast": 0.06}


@click.command()
@click.argument("file", type=FILE)
@with_file_options
@with_thresholds
@options.report_rate
@options.profile
@options.engine
@options.output_format
@options.device
def analyze(
    file: Path,
    file_options: analysis.FileOptions,
    output_format: str | None,
    device: str,
    **meter_options: int | str,
) -> None:
    """Print readings and events from a COMTRADE, CSV or WAV file; - is standard input."""
    waveform = analysis.prepare(file, file_options)
    settings = overridden(waveform.settings, **meter_options)
    measured = with_progress(waveform.blocks(), waveform.length, blocks.length)
    style = options.STYLES[output_format or "table"]

    locked = False
    with closing(measured), devices.opened(device) as run:
        for note in waveform.notes:
            tell(note)
        for line in run(blocks.BlockStream(measured), settings, style):
            print_result(line)
            locked = locked or b"locked" in line
    if not locked:
        tell(f"warning: no reading is locked: {_why_unlocked(waveform.recording, settings)}")


def _why_unlocked(recording: Recording, settings: Settings) -> str:
    longest_s = max(section.end_s - section.start_s for section in recording.sections)
    what = "the recording" if len(recording.sections) == 1 else "each stretch between the gaps"
    if longest_s < (lock_s := LOCK_TIME_S[settings.profile]):
        return f"{what} is too short; locking takes {lock_s} s"
    if recording.mains and longest_s < 2 / settings.report_rate:
        return f"{what} is too short for this signal; the last reading has the best values"
    return "there is no signal that is steady and from 35 to 75 Hz; check the channels and the rate"
