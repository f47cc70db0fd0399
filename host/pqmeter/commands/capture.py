"""`pqmeter capture`."""

from contextlib import closing
from itertools import chain
from pathlib import Path

import click

from pqmeter_firmware.layout import SAMPLE_RATE_HZ

from ..errors import DeviceError
from . import options
from .output import progress_bar, tell


@click.command()
@options.live_device
@click.option("-o", "--output", required=True, type=click.Path(path_type=Path), metavar="OUT.csv")
@options.seconds(default=2, meaning="How long to capture for.")
@options.sample_rate("2000; at 8000 a Pico holds about 0.25 s")
@click.option("--event", is_flag=True, help="Save the waveform around the latest event instead.")
@click.option("--force", is_flag=True, help="Overwrite the file if it exists.")
def capture(
    device: str | None,
    output: Path,
    seconds: float,
    event: bool,
    force: bool,
    sample_rate_hz: int | None = None,
) -> None:
    """Save a board's samples, for `analyze` to replay."""
    # Slow to load, and other commands seldom need them.
    from ..devices.live import opened_console
    from ..live.capture import LiveSamples, captured_settings, event_waveform, write_capture

    if output.exists() and not force:
        raise click.UsageError(f"{output} exists; choose another name, or give --force")
    if event and sample_rate_hz not in (None, SAMPLE_RATE_HZ):
        raise click.UsageError(
            "a board keeps an event's waveform at 2 kHz; leave out --sample-rate"
        )
    with opened_console(device) as console:
        own_hz = console.sample_rate_hz()
        rate_hz = sample_rate_hz or SAMPLE_RATE_HZ
        if rate_hz > own_hz:
            raise DeviceError(f"this board samples at {own_hz} Hz; leave out --sample-rate")
        settings = captured_settings(console, rate_hz)
        if event:
            start_s, waveform = event_waveform(console)
            with output.open("w", encoding="ascii") as file:
                write_capture(file, settings, waveform)
            tell(f"wrote {output}: {len(waveform)} samples, from {start_s} s of the board's time")
            return
        count = max(1, round(seconds * rate_hz))
        live = LiveSamples(console, count, rate_hz)
        with progress_bar("Capturing", count) as advance, closing(live.fetch(advance)) as samples:
            first = next(samples)  # no file is touched unless there is something to put in it
            with output.open("w", encoding="ascii") as file:
                write_capture(file, settings, chain([first], samples))
    tell(f"wrote {output}: {live.periods / rate_hz:g} s at {rate_hz} Hz")
    if live.periods < count:
        slower = "leave out --sample-rate, and " * (rate_hz > SAMPLE_RATE_HZ)
        tell(
            "warning: the link is slower than the samples, so the board's buffer set the length; "
            f"for more, {slower}use a Pico's own USB port"
        )
    if live.lost:
        tell(f"warning: the board lost {live.lost} samples meanwhile")
