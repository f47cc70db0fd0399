"""Runs an experiment: each rival and the meter on its signal."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from pqmeter_firmware.layout import SAMPLE_RATE_HZ

from ... import signals
from ...signals import Signal
from ..methods import METHODS, Method, Setup
from ..trace import Trace, record
from .experiment import Experiment
from .measures import Truth
from .verdict import Row

Run = tuple[Trace, Truth]


@dataclass(frozen=True)
class Result:
    experiment: Experiment
    rows: Sequence[Row]
    runs: dict[str, Run]  # of the first seed, by the method's label


def run_experiment(experiment: Experiment, seeds: int) -> Result:
    """With noise or random angles, each figure is the median over the seeds."""
    first, second = (experiment.signal(seed)(0) for seed in (0, 1))
    is_random = first.noise_rms > 0 or first != second
    trials = [_trial(experiment, seed) for seed in range(seeds if is_random else 1)]
    meter, *rivals = np.median([figures for figures, _ in trials], axis=0).tolist()
    rows = [
        Row(rival, *each)
        for rival, reproduced in zip(experiment.rivals, rivals, strict=True)
        # A rival may have published only the first few figures.
        for each in zip(experiment.measures, rival.published, reproduced, meter, strict=False)
    ]
    return Result(experiment, rows, trials[0][1])


def _trial(experiment: Experiment, seed: int) -> tuple[list[list[float]], dict[str, Run]]:
    """The figures of the meter and then of each rival, and their runs."""
    signal, measures = experiment.signal(seed), experiment.measures

    def run(signal: Signal, rate_hz: int, methods: Sequence[Method], seconds: float) -> list[Run]:
        instants = list(signals.play(signal, seconds, rate_hz, seed))
        samples, truth = [instant.volts for instant in instants], Truth(instants)
        setup = Setup(rate_hz, experiment.nominal_hz)
        return [(record(method, samples, len(samples), setup), truth) for method in methods]

    def run_meter(offset_hz: float, seconds: float) -> Run:
        moved = _for_meter(signal, experiment.rate_hz, offset_hz)
        return run(moved, SAMPLE_RATE_HZ, [METHODS["meter"]], seconds)[0]

    methods = [rival.method for rival in experiment.rivals]
    runs = [run_meter(0, experiment.seconds)]
    runs += run(signal, experiment.rate_hz, methods, experiment.seconds)
    figures = [[measure(*each) for measure in measures] for each in runs]

    # The meter always starts from nominal, which would spare it the search that the rivals make.
    for index, measure in enumerate(measures):
        if measure.is_lock:
            as_far_off = run_meter(experiment.nominal_hz - experiment.start_hz, measure.span[1])
            figures[0][index] = max(figures[0][index], measure(*as_far_off))

    labels = ["meter", *(rival.label for rival in experiment.rivals)]
    return figures, dict(zip(labels, runs, strict=True))


def _for_meter(signal: Signal, rate_hz: int, offset_hz: float) -> Signal:
    """The noise keeps its density, so that neither side gains from having more samples."""
    factor = math.sqrt(SAMPLE_RATE_HZ / rate_hz)

    def moved(t_s: float) -> signals.Grid:
        grid = signal(t_s)
        hz, noise_rms = grid.frequency_hz + offset_hz, grid.noise_rms * factor
        return replace(grid, frequency_hz=hz, noise_rms=noise_rms)

    return moved
