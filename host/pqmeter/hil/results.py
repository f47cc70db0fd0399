"""What a run of checks found."""

import math
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from .cases.trial import Limit, Series, Trial

Verdict = Literal["pass", "fail", "skip", "error"]

MOST_POINTS = 250  # of a trace


@dataclass(frozen=True)
class Figure:
    limit: Limit
    measured: float
    beyond_budget: float | None = None  # what is left once the rig's own errors are allowed for

    @property
    def met(self) -> bool:
        judged = self.measured if self.beyond_budget is None else self.beyond_budget
        return judged <= self.limit.target

    @property
    def label(self) -> str:
        return f"{self.limit.label}, {self.limit.unit}".removesuffix(", ")

    def __str__(self) -> str:
        text = f"{self.label}: {number(self.measured)}"
        if self.beyond_budget is not None:
            text += f", or {number(self.beyond_budget)} beyond the rig's budget"
        return f"{text}; the limit is {number(self.limit.target)}"


@dataclass(frozen=True)
class Trace:
    """One error against time, for a plot. NaN where the meter was not locked."""

    t_s: list[float]
    values: list[float]


@dataclass
class Outcome:
    suite: str
    name: str
    figures: list[Figure] = field(default_factory=list)
    fault: str = ""  # the meter's
    skipped: str = ""  # the reason
    error: str = ""  # what ended the run
    seconds: float = 0
    plots: dict[str, dict[str, Trace]] = field(default_factory=dict)  # by axis, then by curve
    judged_s: list[tuple[float, float]] = field(default_factory=list)  # if not all of the time

    @property
    def complaints(self) -> list[str]:
        missed = [str(figure) for figure in self.figures if not figure.met]
        return [text for text in (self.error, self.fault) if text] or missed

    @property
    def verdict(self) -> Verdict:
        if self.error:
            return "error"
        return "fail" if self.complaints else "skip" if self.skipped else "pass"


@dataclass
class Report:
    facts: dict[str, str]
    outcomes: list[Outcome] = field(default_factory=list)

    def count(self, verdict: Verdict) -> int:
        return sum(outcome.verdict == verdict for outcome in self.outcomes)

    @property
    def passed(self) -> bool:
        return self.count("pass") > 0 and not self.count("fail") and not self.count("error")

    @property
    def has_budget(self) -> bool:
        return any(f.beyond_budget is not None for o in self.outcomes for f in o.figures)

    @property
    def summary(self) -> str:
        word = "PASS" if self.passed else "FAIL" if self.count("fail") else "NOT FINISHED"
        skipped = f", {self.count('skip')} skipped" if self.count("skip") else ""
        return (
            f"{word}: {self.count('pass')} passed, {self.count('fail')} failed{skipped}, "
            f"on {self.facts['Device']}"
        )


def number(value: float) -> str:
    """An error is infinite if the meter gave no value, and a time if it never came."""
    if not math.isfinite(value):
        return "none"
    return f"{value:.0f}" if value >= 100 else f"{value:.3g}".replace("e-0", "e-")


def error_traces(trial: Trial) -> dict[str, dict[str, Trace]]:
    """Thinned for plotting. Nothing if the meter was never locked, or there was no signal."""
    size = np.max(abs(trial.true), initial=0)
    if not (trial.locked.any() and size):
        return {}
    volts = {"V+": trial.pos, "V-": trial.neg, "V0": trial.zero, "worst phase": trial.phase}
    return {
        "Frequency error, mHz": {"frequency": _thinned(trial, trial.mhz)},
        "Voltage error, %": {name: _thinned(trial, 100 * e / size) for name, e in volts.items()},
    }


def _thinned(trial: Trial, error: Series) -> Trace:
    """Each point is the worst of its neighbours, so that no peak is lost."""
    starts = np.arange(0, len(error), -(-len(error) // MOST_POINTS))
    worst = np.fmax.reduceat(np.where(trial.locked, error, np.nan), starts)
    return Trace(trial.t[starts].round(4).tolist(), [float(f"{x:.3g}") for x in worst])
