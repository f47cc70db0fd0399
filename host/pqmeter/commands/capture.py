"""`pqmeter capture`."""

from contextlib import closing
from itertools import chain
from pathlib import Path

import click

from pqmeter_firmware.layout import SAMPLE_RATE_HZ

from . import options
from .output import progress_bar, tell


@click.command()
@options.live_device
@click.option("-o", "--output", required=True, type=click.Path(path_type=Path), metavar="OUT.csv")
@options.seconds(default=2, meaning="How long to capture for.")
@click.option("--event", is_flag=True, help="Save the waveform around the latest event instead.")
@click.option("--force", is_flag=True, help="Overwrite the file if it exists.")
def capture(device: str | None, output: Path, seconds: float, event: bool, force: bool) -> None:
    """Save a board's samples, for `analyze` to replay."""
    # Slow to load, and other commands seldom need them.
    from ..devices.live import opened_console
    from ..live.capture import LiveSamples, event_waveform, write_capture

    if output.exists() and not force:
        raise click.UsageError(f"{output} exists; choose another name, or give --force")
    with opened_console(device) as console:
        settings = console.settings()
        if event:
            start_s, waveform = event_waveform(console)
            with output.open("w", encoding="ascii") as file:
                write_capture(file, settings, waveform)
            tell(f"wrote {output}: {len(waveform)} samples, from {start_s} s of the board's time")
            return
        count = max(1, round(seconds * SAMPLE_RATE_HZ))
        live = LiveSamples(console, count)
        with progress_bar("Capturing", count) as advance, closing(live.fetch(advance)) as samples:
            first = next(samples)  # no file is touched unless there is something to put in it
            with output.open("w", encoding="ascii") as file:
                write_capture(file, settings, chain([first], samples))
    tell(f"wrote {output}: {live.periods / SAMPLE_RATE_HZ:g} s")
    if live.periods < count:
        tell("warning: the link is slower than the samples, so the board's buffer set the length")
    if live.lost:
        tell(f"warning: the board lost {live.lost} samples meanwhile")
