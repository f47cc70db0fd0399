"""`pqmeter compare`."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path
from typing import TypeVar

import click

from .. import analysis
from ..errors import PqmeterError, how_to_install
from . import options
from .file_options import FILE, with_file_options
from .output import tell
from .output_files import PAGE, check_outputs

T = TypeVar("T")

DEFAULT_SEEDS = 3


@click.command()
@click.argument("file", type=FILE, required=False)
@with_file_options
@click.option(
    "--methods",
    metavar="A,B",
    help="Of: meter, ekf3, ekf3-start, kf2, eckf, eckf-harmonics, ekf1p, ukf8, ukf12, anf, prony, "
    "mo-adaline, pll, zero-crossing. [default: all]",
)
@click.option(
    "--frequency",
    "given_hz",
    type=float,
    metavar="HZ",
    help="The frequency that kf2 and mo-adaline are given. [default: nominal]",
)
@click.option(
    "--papers",
    metavar="A,B",
    help="With no FILE: article, thesis, dash, ukf-thesis. [default: all]",
)
@click.option(
    "--seeds",
    type=click.IntRange(1, 1000),
    metavar="N",
    help=f"With no FILE: runs of each random experiment. [default: {DEFAULT_SEEDS}]",
)
@options.output_format
@click.option(
    "-o",
    "--output",
    type=click.Path(path_type=Path, dir_okay=False),
    metavar="PAGE.html",
    help="Also write a page that overlays the traces.",
)
def compare(
    file: Path | None,
    file_options: analysis.FileOptions,
    methods: str | None,
    given_hz: float | None,
    papers: str | None,
    seeds: int | None,
    output_format: str | None,
    output: Path | None,
) -> None:
    """Run the papers' estimators beside the meter.

    With a FILE, on that recording. Without, on the papers' own experiments.
    """
    if find_spec("numpy") is None:
        raise PqmeterError(f"compare needs numpy: {how_to_install('bench')}")
    # The matrices are tiny: a second thread would only spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from ..comparison.experiments import PAPERS
    from ..comparison.methods import METHODS

    names = _chosen("--methods", methods, list(METHODS))
    check_outputs((output, PAGE), inputs=[file])
    if file is None:
        nothing_given = analysis.FileOptions(progress=file_options.progress)
        if given_hz is not None or file_options != nothing_given:
            raise click.UsageError("the options that describe a recording need a FILE")
        chosen = _chosen("--papers", papers, list(PAPERS))
        _on_papers(chosen, names, seeds or DEFAULT_SEEDS, output_format or "table", output)
    else:
        if papers is not None or seeds is not None:
            raise click.UsageError("--papers and --seeds are for the experiments: leave FILE out")
        if given_hz is not None and not 25 <= given_hz <= 90:
            raise click.UsageError(f"--frequency: {given_hz:g} is not from 25 to 90 Hz")
        _on_recording(file, file_options, names, given_hz, output_format or "table", output)


def _on_recording(
    file: Path,
    file_options: analysis.FileOptions,
    names: Sequence[str],
    given_hz: float | None,
    output_format: str,
    output: Path | None,
) -> None:
    from .. import pages
    from ..comparison.on_recording import RecordingComparison
    from ..comparison.output import page, tables
    from . import comparison_output

    waveform = analysis.prepare(file, file_options)
    settings, unit, notes = waveform.settings, waveform.recording.unit, list(waveform.notes)
    comparison = RecordingComparison(
        waveform.volts(), settings.nominal_hz, settings.full_scale_nv / 1e9, given_hz
    )
    if len(comparison.stretches) > 1:
        notes.append("every method starts afresh after a gap")
    if settings.connection == "single-phase":
        notes.append("B and C count as zero, so V+ and V- are each a third of the voltage")
    for note in notes:
        tell(note)

    outcomes = [comparison.run(name) for name in _with_progress(names)]
    figures = [outcome.figures for outcome in outcomes]
    if output_format == "table":
        comparison_output.print_table(tables.of_recording(figures, unit))
        if (harmonics := tables.of_harmonics(figures)).rows:
            comparison_output.print_table(harmonics)
        comparison_output.print_text(tables.RECORDING_KEY)
    else:
        comparison_output.print_records(figures, output_format)
    if output:
        pages.save(output, page.of_recording(file.name, unit, notes, outcomes))


def _on_papers(
    papers: Sequence[str], names: Sequence[str], seeds: int, output_format: str, output: Path | None
) -> None:
    from .. import pages
    from ..comparison.experiments import PAPERS
    from ..comparison.experiments.runner import Result, run_experiment
    from ..comparison.output import page, tables
    from . import comparison_output

    work = [
        (paper, replace(experiment, rivals=rivals))
        for paper in papers
        for experiment in PAPERS[paper].experiments
        if (rivals := [rival for rival in experiment.rivals if rival.name in names])
    ]
    if not work:
        raise click.UsageError(
            f"no experiment of {', '.join(papers)} has a figure for {', '.join(names)}; "
            "give a FILE to run any method"
        )
    results: dict[str, list[Result]] = {}
    for paper, experiment in _with_progress(work):
        results.setdefault(paper, []).append(run_experiment(experiment, seeds))

    if output_format == "table":
        comparison_output.print_papers(results)
        comparison_output.print_table(tables.tally(results))
        comparison_output.print_text(tables.papers_key(seeds))
    else:
        comparison_output.print_records(list(comparison_output.records_of(results)), output_format)
    if output:
        pages.save(output, page.of_papers(results, seeds))


def _chosen(option: str, given: str | None, known: list[str]) -> list[str]:
    names = known if given is None else [name.strip().lower() for name in given.split(",")]
    for name in names:
        if name not in known:
            raise click.UsageError(f"{option}: {name!r} is not one of {', '.join(known)}")
    return list(dict.fromkeys(names))


def _with_progress(items: Sequence[T]) -> Iterable[T]:
    from rich.console import Console
    from rich.progress import track

    console = Console(stderr=True)
    return track(
        items, "Comparing", console=console, transient=True, disable=not console.is_terminal
    )
