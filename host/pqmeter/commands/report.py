"""`pqmeter report`."""

import textwrap
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import click
from click.core import ParameterSource

from .. import logs
from ..analysis import FileOptions
from ..errors import PqmeterError
from ..terminal import WIDTH
from .file_options import FILE, overridden, with_file_options, with_thresholds
from .options import BY_THE_FILE, sample_rate
from .output import print_result, progress_bar, tell
from .output_files import PAGE, Kind, check_outputs

if TYPE_CHECKING:
    from ..reporting.inputs.entries import Entry
    from ..reporting.inputs.source import Source

_OUTPUT = click.Path(path_type=Path, dir_okay=False)
_EVENTS = Kind("a table of events", b"file,kind,time,")
_FOR_ANY = {"file", "output", "events", "comtrade", "site", "timezone", "nominal_hz", "nominal_v"}
_FOR_LOGS = {"meter", "first", "last"}
_BAR_STEPS = 1000


@click.command()
@click.argument("file", type=FILE)
@click.option("-o", "--output", type=_OUTPUT, required=True, metavar="OUT.html", help="The page.")
@click.option("--events", type=_OUTPUT, metavar="OUT.csv", help="Also write every event as CSV.")
@click.option(
    "--comtrade",
    type=click.Path(path_type=Path, file_okay=False),
    metavar="FOLDER",
    help="Also save each event's waveform there.",
)
@click.option("--site", metavar="NAME", default="", help="The site's name, for the title.")
@click.option(
    "--timezone", metavar="ZONE", help="Such as Europe/Berlin. [default: this computer's]"
)
@click.option("--from", "first", metavar="DATE", help="The first day, or the time to start at.")
@click.option("--to", "last", metavar="DATE", help="The last day, or the time to end at.")
@click.option("--meter", metavar="NAME", help="Which meter of a gateway's history.")
@with_file_options
@sample_rate(BY_THE_FILE)
@with_thresholds
def report(
    file: Path,
    output: Path,
    events: Path | None,
    file_options: FileOptions,
    meter: str | None = None,
    first: str | None = None,
    last: str | None = None,
    comtrade: Path | None = None,
    site: str = "",
    timezone: str | None = None,
    **thresholds: int,
) -> None:
    """Write one offline HTML page about a log, a recording, or the folder of a gateway's history;
    - is standard input.

    It opens with the verdict against EN 50160, or with the fault in a short recording. That is
    also printed.
    """
    from .. import pages  # slow to load
    from ..gateway.history import reader, report_source
    from ..reporting import en50160
    from ..reporting.inputs import source
    from ..reporting.local_time import Dates, zone_named
    from ..reporting.output import event_table, page
    from ..reporting.output.comtrade import save_waveforms
    from ..reporting.summary import Summary
    from ..reporting.verdict import verdict

    zone = zone_named(timezone)
    dates = Dates.between(first, last, zone)
    history = reader.history_at(file)
    check_outputs((output, PAGE), (events, _EVENTS), inputs=[history, *logs.parts(file)])
    if comtrade and not comtrade.parent.is_dir():
        raise PqmeterError(f"cannot write {comtrade}: there is no folder {comtrade.parent}")
    if history:
        opening = report_source.opened(history, meter, dates)
    else:
        _refuse(lambda name: name == "meter", f"is for a gateway's history, and {file} is none")
        opening = source.opened(file, file_options, lambda s: overridden(s, **thresholds), dates)
    with opening as opened:
        if opened.is_log:
            allowed = _FOR_ANY | _FOR_LOGS
            _refuse(lambda name: name not in allowed, "is for a recording, and this is a log")
        else:
            _refuse(lambda name: name in _FOR_LOGS, "is for a log, and this is a recording")
        summary = Summary(opened, _with_bar(opened), file_options, zone, site)
    for note in opened.notes():
        tell(note)
    assessment = en50160.assess(summary)
    words = verdict(summary, assessment)
    pages.save(output, page.render(summary, assessment, words))
    if events:
        event_table.save_events(events, summary)
    if comtrade:
        saved = save_waveforms(comtrade, summary)
        tell(f"saved the waveforms of {saved:,} of {len(summary.all_events):,} events")
    print_result(f"{textwrap.fill(words.headline, WIDTH, break_on_hyphens=False)}\n".encode())


def _refuse(is_misplaced: Callable[[str], bool], why: str) -> None:
    context = click.get_current_context()
    for option in context.command.params:
        name = option.name or ""
        given = context.get_parameter_source(name) != ParameterSource.DEFAULT
        if given and is_misplaced(name):
            raise click.UsageError(f"{option.opts[0]} {why}")


def _with_bar(source: "Source") -> Iterator["Entry"]:
    with progress_bar("Reading" if source.is_log else "Measuring", _BAR_STEPS) as advance:
        shown = 0
        for number, entry in enumerate(source.entries):
            if number % 256 == 0:
                done = int(_BAR_STEPS * source.fraction_read())
                advance(done - shown)
                shown = done
            yield entry
