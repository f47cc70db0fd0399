"""Options that several commands share."""

from collections.abc import Callable
from typing import Any

import click

from pqmeter_firmware.layout import SAMPLE_RATE_HZ
from pqmeter_firmware.settings.values import ENGINES, PROFILES
from pqmeter_firmware.wideband_layout import WIDE_RATE_HZ

STYLES = {"table": "text", "csv": "csv", "jsonl": "json"}  # by the firmware's names
_SYNONYMS = {"text": "table", "json": "jsonl"}
BY_THE_FILE = "8000 for a file that is faster than 2000"


def positive(_: click.Context, __: click.Parameter, value: float | None) -> float | None:
    if value is not None and not 0 < value <= 1e12:
        raise click.BadParameter(f"{value:g} is not a positive number up to 1e12")
    return value


def seconds(default: float | None, meaning: str) -> Callable[[Any], Any]:
    return click.option(
        "--seconds",
        type=float,
        default=default,
        show_default=True,
        callback=positive,
        metavar="S",
        help=meaning,
    )


def sample_rate(default: str) -> Callable[[Any], Any]:
    return click.option(
        "--sample-rate",
        "sample_rate_hz",
        type=click.Choice([SAMPLE_RATE_HZ, WIDE_RATE_HZ]),
        help=f"The meter's. 8000 gives harmonics to the 50th. [default: {default}]",
    )


board = click.option("--board", required=True, metavar="NAME", help="The board, such as pico_adc.")
live_device = click.option(
    "--device", metavar="DEV", help="A serial port or URL. [default: the one board on USB]"
)
device = click.option(
    "--device",
    default="compiled",
    show_default=True,
    metavar="DEV",
    help="Where the meter runs: compiled, reference, micropython, emulator, a serial port or URL.",
)
device_under_test = click.option(
    "--device",
    metavar="DEV",
    help="Where the meter runs: reference, micropython, emulator, a serial port or URL. "
    "[default: the one board on USB, else reference]",
)
report_rate = click.option(
    "--report-rate",
    type=click.IntRange(1, SAMPLE_RATE_HZ),
    default=10,
    show_default=True,
    metavar="N",
    help="Readings a second.",
)
board_report_rate = click.option(
    "--report-rate",
    type=click.IntRange(1, 60),
    metavar="N",
    help="Readings a second. [default: the board's]",
)
output_format = click.option(
    "--format",
    "output_format",
    type=click.Choice([*STYLES, *_SYNONYMS]),
    callback=lambda _, __, name: _SYNONYMS.get(name, name),
    metavar="table|csv|jsonl",
    help="text is the same as table, and json as jsonl. [default: table]",
)
nominal_frequency = click.option(
    "--nominal-frequency", type=click.Choice([50, 60]), help="The grid's frequency in Hz."
)
profile = click.option(
    "--profile",
    type=click.Choice(PROFILES),
    default="precise",
    show_default=True,
    help="fast gives P-class synchrophasors.",
)
engine = click.option(
    "--engine", type=click.Choice(ENGINES), default="fixed", show_default=True, help="Arithmetic."
)
