"""`pqmeter report`."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import click
from click.core import ParameterSource

from ..analysis import FileOptions
from ..errors import PqmeterError
from ..recordings import archives
from .file_options import FILE, overridden, with_file_options, with_thresholds
from .output import print_result, progress_bar, tell

if TYPE_CHECKING:
    from ..reporting.inputs.entries import Entry
    from ..reporting.inputs.source import Source

_OUTPUT = click.Path(path_type=Path, dir_okay=False)
_FOR_LOGS_TOO = {"file", "output", "events", "nominal_hz", "nominal_v"}
_BAR_STEPS = 1000


@click.command()
@click.argument("file", type=FILE)
@click.option("-o", "--output", type=_OUTPUT, required=True, metavar="OUT.html", help="The page.")
@click.option("--events", type=_OUTPUT, metavar="OUT.csv", help="Also write every event as CSV.")
@with_file_options
@with_thresholds
def report(
    file: Path, output: Path, events: Path | None, file_options: FileOptions, **thresholds: int
) -> None:
    """Write one offline HTML page about a log or a recording; - is standard input.

    It opens with the verdict against EN 50160, which is also printed.
    """
    from .. import pages  # slow to load
    from ..reporting import en50160
    from ..reporting.inputs import source
    from ..reporting.output import event_table, page
    from ..reporting.summary import Summary
    from ..reporting.verdict import verdict

    _check_outputs(file, [output, events] if events else [output])
    with source.opened(file, file_options, lambda s: overridden(s, **thresholds)) as opened:
        if opened.is_log:
            _refuse_recording_options()
        summary = Summary(opened, _with_bar(opened), file_options)
    for note in opened.notes():
        tell(note)
    assessment = en50160.assess(summary)
    words = verdict(summary, assessment)
    pages.save(output, page.render(summary, assessment, words))
    if events:
        event_table.save_events(events, summary)
    print_result(f"{words.headline}\n".encode())


def _check_outputs(file: Path, outputs: list[Path]) -> None:
    """Before the work, which can take a minute."""
    if len({path.resolve() for path in outputs}) < len(outputs):
        raise PqmeterError("--output and --events name the same file")
    file = archives.split(file)[0]
    halves = (".cfg", ".dat", ".CFG", ".DAT") if file.suffix.lower() in (".cfg", ".dat") else ()
    inputs = [path for path in (file, *map(file.with_suffix, halves)) if path.exists()]
    for path in outputs:
        if not path.parent.is_dir():
            raise PqmeterError(f"cannot write {path}: there is no folder {path.parent}")
        if path.exists() and any(map(path.samefile, inputs)):
            raise PqmeterError(f"{path} is the input; name another file to write")


def _refuse_recording_options() -> None:
    context = click.get_current_context()
    for option in context.command.params:
        name = option.name or ""
        given = context.get_parameter_source(name) != ParameterSource.DEFAULT
        if given and name not in _FOR_LOGS_TOO:
            raise click.UsageError(f"{option.opts[0]} is for a recording, and this is a log")


def _with_bar(source: "Source") -> Iterator["Entry"]:
    with progress_bar("Reading" if source.is_log else "Measuring", _BAR_STEPS) as advance:
        shown = 0
        for number, entry in enumerate(source.entries):
            if number % 256 == 0:
                done = int(_BAR_STEPS * source.fraction_read())
                advance(done - shown)
                shown = done
            yield entry
