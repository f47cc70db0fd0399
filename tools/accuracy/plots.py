"""The figures of docs/generated/accuracy.md."""

from collections.abc import Mapping
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

from pqmeter.hil.cases import papers
from pqmeter.hil.cases.trial import Bench, Series, Trial


def draw(folder: Path, seed: int) -> None:
    bench = Bench("precise")
    t = bench.trial(papers.grid(seed, 45).with_noise(30), 0.12, seed)
    _plot(folder / "lock.svg", t, 0, "Hz", {"Frequency": (t.field("frequency_hz"), t.true_hz)})

    t = bench.trial(papers.load_change_signal(seed), papers.CHANGE_S + 0.06, seed)
    curves = dict(zip(("V+", "V-", "V0"), zip(t.volts, abs(t.true), strict=True), strict=True))
    _plot(folder / "load-change.svg", t, papers.CHANGE_S - 0.02, "Of the first V+", curves)

    t = bench.trial(papers.phase_jump_signal(seed), papers.CHANGE_S + 0.1, seed)
    error = 1000 * (t.field("frequency_hz") - t.true_hz)
    _plot(
        folder / "phase-jump.svg",
        t,
        papers.CHANGE_S - 0.05,
        "mHz",
        {"Frequency error": (error, 0 * error)},
    )


def _plot(
    path: Path, trial: Trial, since_s: float, unit: str, curves: Mapping[str, tuple[Series, Series]]
) -> None:
    figure = Figure(figsize=(7, 2.6), layout="constrained")
    axes = figure.add_subplot(
        xlabel="ms (simulated; dotted: true; shaded: not locked)", ylabel=unit
    )
    shown = trial.t >= since_s
    ms = 1000 * trial.t[shown]
    for label, (measured, true) in curves.items():
        axes.plot(ms, measured[shown], label=label)
        axes.plot(ms, true[shown], "k:", linewidth=1)
    unlocked = (~trial.locked[shown]).tolist()
    axes.fill_between(ms, 0, 1, unlocked, color="0.92", transform=axes.get_xaxis_transform())
    figure.legend(loc="outside upper right", ncols=len(curves), frameon=False)
    path.parent.mkdir(exist_ok=True)
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "pqmeter"}):
        figure.savefig(path, metadata={"Date": None})
