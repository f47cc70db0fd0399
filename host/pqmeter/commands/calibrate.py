"""`pqmeter calibrate`."""

import sys
from typing import TYPE_CHECKING

import click

from pqmeter_firmware.layout import SAMPLE_RATE_HZ

from ..errors import DeviceError
from . import options
from .output import progress_bar, tell

if TYPE_CHECKING:
    from ..devices.console import Console
    from ..scaling import Codes

LEAST_SAMPLES = SAMPLE_RATE_HZ // 5


@click.command()
@options.live_device
@click.option(
    "--voltage",
    required=True,
    type=float,
    callback=options.positive,
    metavar="V",
    help="The source's true RMS at each input, as the meter should read it.",
)
@click.option(
    "--frequency",
    type=click.FloatRange(40, 70),
    metavar="HZ",
    help="The source's true frequency, to trim the crystal by. Not the mains'.",
)
@options.seconds(default=2, meaning="How long to measure for.")
@click.option("--dry-run", is_flag=True, help="Check the wiring, and change nothing.")
def calibrate(
    device: str | None, voltage: float, frequency: float | None, seconds: float, dry_run: bool
) -> None:
    """Calibrate a board against a balanced source, or one signal on all its inputs."""
    from ..devices.live import opened_console
    from ..live import calibration  # slow to load, and other commands seldom need them

    with opened_console(device) as console:
        if console.values("info")["source"] == "demo":
            raise DeviceError("the board is on its built-in signal, which needs no calibration")
        setup = console.setup()
        samples = _samples(console, setup.shown("track_bias"), seconds)
        try:
            channels = 1 if setup.settings.connection == "single-phase" else 3
            measured = calibration.measure(samples, channels)
            texts = calibration.corrections(setup, measured, voltage, frequency)
        except calibration.WiringError as mistake:
            tell(f"not calibrated: {mistake}")
            sys.exit(1)
        if (heard_hz := 60 if measured.frequency_hz > 55 else 50) != setup.settings.nominal_hz:
            tell(f"warning: the source is at {heard_hz} Hz, and the board is set for the other")
        try:
            after = setup.changed(texts)
        except ValueError as error:
            raise DeviceError(f"not calibrated: {error}") from error
        for name in texts:
            print(f"{name:<13}{setup.shown(name):>14} -> {after.shown(name)}")
        if not dry_run:
            for command in (*(f"set {name} {text}" for name, text in texts.items()), "save"):
                console.ask(command)
    tell("the wiring is right; " + ("nothing was changed" if dry_run else "saved on the board"))


def _samples(console: "Console", track_bias: str, seconds: float) -> "list[Codes]":
    """The longest unbroken run, with the bias left in so that it can be measured."""
    from ..devices.live import temporarily
    from ..live.capture import LiveSamples

    count = max(2 * LEAST_SAMPLES, round(seconds * SAMPLE_RATE_HZ))
    runs: list[list[Codes]] = [[]]
    with (
        temporarily(console, {"set track_bias off": f"set track_bias {track_bias}"}),
        progress_bar("Measuring", count) as advance,
    ):
        for sample in LiveSamples(console, count).fetch(advance):
            if isinstance(sample, int):
                runs.append([])
            else:
                runs[-1].append(sample)
    longest = max(runs, key=len)
    if len(longest) < LEAST_SAMPLES:
        raise DeviceError("the board loses too many samples to be calibrated; see its `stats`")
    return longest
