"""Rewrites the results in docs/generated/comparison.md. `make comparison` runs it."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import click
import numpy as np

from pqmeter_firmware.layout import SAMPLE_RATE_HZ

from ... import signals
from ..experiments import PAPERS, measures
from ..experiments.experiment import sine
from ..experiments.phan import TYPICAL, distorted
from ..experiments.runner import run_experiment
from ..methods import METHODS, Setup
from ..trace import record
from . import tables

MARK = "<!-- `make comparison` writes all that follows. -->"

_POLLUTED = distorted(signals.Grid(49.9, sine(1), sine(0.02)), {5: 0.05, 7: 0.03}).with_noise(40)
_CALM = replace(_POLLUTED, harmonics=()).with_noise(60)
_COMMON: dict[str, signals.Signal] = {
    "Unbalanced": replace(TYPICAL, frequency_hz=49.5).with_noise(60),
    "Distorted": _POLLUTED,
    "Ramp": signals.ramp(_CALM, 0, 1, replace(_CALM, frequency_hz=48.9)),
    "Dip": signals.dip(_CALM, 0.6, 0.1, 0.5, "a"),
}
_COMMON_KEY = (
    "The defaults, as `pqmeter compare FILE` uses them: RMS errors from 0.5 s to 1 s, in mHz and "
    "then in % of nominal for V+. Simulated; the median of 3 seeds. “Unbalanced” is V- 20 % at "
    "49.5 Hz. The rest have V- 2 % at 49.9 Hz: “distorted” adds a 5th of 5 % and a 7th of 3 %, "
    "“ramp” falls by 1 Hz/s, and “dip” halves phase A for 0.1 s. Noise is at 60 dB, or 40 dB if "
    "distorted. Bold is the best of its column. Each rival has one setting here, like the meter; "
    "tuned for one column, it would do better there."
)


@click.command()
@click.argument("page", type=click.Path(path_type=Path, exists=True, dir_okay=False))
@click.option("--seeds", type=click.IntRange(1), default=15, show_default=True)
def main(page: Path, seeds: int) -> None:
    """Keep PAGE up to its mark, and write the results after it."""
    written, mark, _ = page.read_text("utf-8").partition(MARK)
    if not mark:
        raise click.UsageError(f"{page} lacks the line {MARK}")
    page.write_text("\n\n".join([written + mark, *_blocks(seeds)]) + "\n", "utf-8")


def _blocks(seeds: int) -> Iterator[str]:
    yield from ("## Every method on the same signals", _COMMON_KEY, _markdown(_on_common_signals()))

    results = {
        name: [run_experiment(e, seeds) for e in PAPERS[name].experiments] for name in PAPERS
    }
    yield "## Results of the papers' experiments"
    yield tables.papers_key(seeds)
    yield _markdown(tables.tally(results))
    for name, paper in PAPERS.items():
        yield from (f"## {paper.title}", paper.note)
        for result in results[name]:
            yield from (f"### {result.experiment.title}", result.experiment.note)
            yield _markdown(tables.of_experiment(result))


def _on_common_signals() -> tables.Table:
    errors = [measures.rms("", "", error, (0.5, 1)) for error in (measures.frequency, measures.pos)]

    def trial(signal: signals.Signal, seed: int) -> list[list[float]]:
        instants = list(signals.play(signal, 1, seed=seed))
        samples, truth = [instant.volts for instant in instants], measures.Truth(instants)
        setup = Setup(SAMPLE_RATE_HZ, 50)
        traces = [record(method, samples, len(samples), setup) for method in METHODS.values()]
        return [[error(trace, truth) for trace in traces] for error in errors]

    figures = np.median([[trial(s, seed) for s in _COMMON.values()] for seed in range(3)], axis=0)
    columns = [
        [f"**{tables.number(x)}**" if x == np.nanmin(column) else tables.number(x) for x in column]
        for column in (*(1000 * figures[:, 0]), *(100 * figures[:, 1]))
    ]
    headers = ["Method", *(f"{name}, {unit}" for unit in ("mHz", "V+ %") for name in _COMMON)]
    return tables.Table(headers, list(zip(METHODS, *columns, strict=True)), range(1, len(headers)))


def _markdown(table: tables.Table) -> str:
    rule = ["--:" if index in table.numbers else "---" for index in range(len(table.headers))]
    return "\n".join(f"| {' | '.join(row)} |" for row in (table.headers, rule, *table.rows))


if __name__ == "__main__":
    main()
