"""The command-line options of every command that takes a recording."""

import functools
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from pqmeter_firmware.layout import SAMPLE_RATE_HZ
from pqmeter_firmware.settings.values import CONNECTIONS, FIELDS, LAMPS, Settings

from ..analysis import FileOptions
from .options import positive

FILE = click.Path(path_type=Path, readable=False, allow_dash=True)


def _names(_: click.Context, __: click.Parameter, value: str | None) -> tuple[str, ...] | None:
    return None if value is None else tuple(value.split(","))


def _ratio(context: click.Context, option: click.Parameter, value: str | None) -> float | None:
    if value is None:
        return None
    primary, colon, secondary = value.replace("/", ":").partition(":")
    try:
        return positive(context, option, float(primary) / float(secondary if colon else 1))
    except (ValueError, ZeroDivisionError):
        raise click.BadParameter(f"{value!r} is no ratio such as 200 or 20000:100") from None


rate = click.option(
    "--rate",
    "rate_hz",
    type=float,
    callback=positive,
    metavar="HZ",
    help="The file's sample rate. [default: from its times]",
)
_OPTIONS = (
    click.option(
        "--channels",
        callback=_names,
        metavar="A,B,C",
        help="Names, or numbers from 1. [default: by name, unit and waveform]",
    ),
    rate,
    click.option(
        "--nominal-frequency",
        "nominal_hz",
        type=click.Choice([50, 60]),
        help="The grid's frequency in Hz. [default: from the file, else from the signal]",
    ),
    click.option(
        "--nominal-voltage",
        "nominal_v",
        type=float,
        callback=positive,
        metavar="V",
        help="Phase RMS in the file's unit; sets the event thresholds. [default: from the signal]",
    ),
    click.option(
        "--connection",
        type=click.Choice(CONNECTIONS),
        help="three-wire takes Vab, Vbc, Vca. [default: by the channels' names, else four-wire]",
    ),
    click.option(
        "--vt-ratio",
        "vt_ratio",
        callback=_ratio,
        metavar="N[:M]",
        help="The voltage transformers' ratio, such as 200 or 20000:100; it multiplies the values.",
    ),
    click.option(
        "--primary", is_flag=True, help="Give primary values, by a COMTRADE file's own ratios."
    ),
)
_OF_NOMINAL = "In percent of the nominal voltage."
_SETTINGS = (
    *(
        (f"{name}_pct", "PCT", _OF_NOMINAL)
        for name in ("dip", "swell", "interruption", "hysteresis")
    ),
    ("rapid_change_pct", "PCT", f"{_OF_NOMINAL} 0 turns these events off."),
    ("lamp", f"[{'|'.join(LAMPS)}]", "The flickermeter's lamp, in volts."),
    ("signalling_hz", "HZ", "A mains-signalling frequency, whose level is given; 0 for none."),
)


def with_file_options(command: Callable[..., None]) -> Callable[..., None]:
    """Adds the options to a click command, which gets them as one argument, `file_options`.

    That takes in `options.sample_rate` too. A command without it measures at 2 kHz.
    """

    @functools.wraps(command)
    def gathering(**arguments: Any) -> None:
        names = (
            "channels",
            "rate_hz",
            "nominal_hz",
            "nominal_v",
            "connection",
            "vt_ratio",
            "primary",
        )
        given = {name: arguments.pop(name) for name in names}
        given["sample_rate_hz"] = arguments.pop("sample_rate_hz", SAMPLE_RATE_HZ)
        command(file_options=FileOptions(**given, progress=reading_bar), **arguments)

    for option in reversed(_OPTIONS):
        option(gathering)
    return gathering


def with_thresholds(command: Callable[..., None]) -> Callable[..., None]:
    """Adds the power-quality settings, which the command gets by their names in `Settings`."""
    for name, metavar, meaning in reversed(_SETTINGS):
        field = next(field for field in FIELDS if field.name == name)
        click.option(
            "--" + name.removesuffix("_pct").removesuffix("_hz").replace("_", "-"),
            field.attribute,
            type=field.parse,
            default=field.show(getattr(Settings(1), field.attribute)),
            show_default=True,
            metavar=metavar,
            help=meaning,
        )(command)
    return command


def overridden(settings: Settings, **options: Any) -> Settings:
    """With those of the command's options that the user gave: a capture keeps its other ones."""
    source = click.get_current_context().get_parameter_source
    given = {name: v for name, v in options.items() if source(name) != ParameterSource.DEFAULT}
    try:
        return settings.replace(**given)
    except ValueError as error:
        raise click.UsageError(str(error)) from error


@contextmanager
def reading_bar() -> Iterator[Callable[[float], None]]:
    if not sys.stderr.isatty():
        yield lambda _: None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("Reading", total=1)
        yield lambda fraction: bar.update(task, completed=fraction)
