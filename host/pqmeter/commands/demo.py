"""`pqmeter demo`."""

import sys
import time
from collections.abc import Iterable

import click
from rich.console import Console
from rich.live import Live
from rich.text import Text

from pqmeter_firmware.settings.values import SIMULATED

from .. import devices, signals
from ..live import demo_grid
from ..live.text import describe
from ..live.view import LiveView
from ..records import Reading, Record, parse
from ..scaling import quantise, settings_for
from ..terminal import folded
from . import options
from .output import print_result


@click.command()
@options.nominal_frequency
@options.report_rate
@options.profile
@options.engine
@options.output_format
@options.device
def demo(
    nominal_frequency: int | None,
    report_rate: int,
    profile: str,
    engine: str,
    output_format: str | None,
    device: str,
) -> None:
    """Run the meter on a simulated grid for twelve seconds.

    A terminal gets a live view. A pipe, or --format, gets plain lines at full speed.
    """
    nominal_hz = nominal_frequency or 50
    settings = settings_for(demo_grid.FULL_SCALE_V, nominal_hz, report_rate)
    settings = settings.replace(
        profile=profile, engine=engine, nominal_nv=demo_grid.NOMINAL_V * 10**9, caveats=SIMULATED
    )
    volts = signals.sample(lambda t: demo_grid.scene(t, nominal_hz)[1], demo_grid.DURATION_S)
    samples = (quantise(sample, settings) for sample in volts)
    console = Console()
    with devices.opened(device) as run:
        if output_format or not (sys.stdout.isatty() and console.is_interactive):
            for line in run(samples, settings, options.STYLES[output_format or "table"]):
                print_result(line)
        else:
            _watch(console, map(parse, run(samples, settings, "json")), nominal_hz)


def _watch(console: Console, records: Iterable[Record | None], nominal_hz: int) -> None:
    """Events and alarms scroll by above the panel."""
    view = LiveView("pqmeter on a simulated grid", console.options.ascii_only)
    started = time.monotonic()
    with Live(console=console, refresh_per_second=10) as live:
        for record in records:
            view.note(record)
            if isinstance(record, Reading):
                time.sleep(max(0, started + record.t_s - time.monotonic()))
                caption, truth = demo_grid.scene(record.t_s, nominal_hz)
                live.update(view.show(record, truth, caption))
            elif record and (words := describe(record)):
                console.print(Text(folded(words, f"{record.t_s:6.2f} s  ")))
