"""What a scenario expects of the flickermeter and of the rapid voltage changes."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ... import records
from ..cases.trial import Trial

ON_TIME_S = 0.05  # a change is found from one-cycle RMS values


@dataclass(frozen=True)
class Modulation:
    """Rectangular, on all phases, with the Pst that it should give."""

    changes_per_minute: float
    change_pct: float
    pst: float
    lamp_v: int

    def factor(self, t_s: float) -> float:
        is_low = math.floor(t_s * self.changes_per_minute / 60 + 0.5) % 2
        return 1 + self.change_pct / 100 * (0.5 - is_low)

    def errors_pct(self, trial: Trial) -> Iterator[float]:
        for record in trial.records:
            if isinstance(record, records.Flicker):
                for pst in record.pst or [None]:
                    yield math.inf if pst is None else 100 * abs(pst / self.pst - 1)


@dataclass(frozen=True)
class RapidChange:
    at_s: float
    max_pct: float
    steady_pct: float


def rapid_change_errors(trial: Trial, due: Sequence[RapidChange]) -> Iterator[float]:
    """In points. Infinite unless the meter finds just these, each at its time."""
    events = (r for r in trial.records if isinstance(r, records.Event))
    found = [e for e in events if e.kind == "rapid_change" and 0 <= e.t_s < trial.stimulus.seconds]
    yield 0 if len(found) == len(due) else math.inf
    for event, change in zip(found, due, strict=False):
        if abs(event.t_s - change.at_s) > ON_TIME_S + trial.blur_s:
            yield math.inf
        pairs = (event.change_max_pct, change.max_pct), (event.change_steady_pct, change.steady_pct)
        for size, true in pairs:
            yield math.inf if size is None else max(0, abs(size - true) - trial.rig.gain * true)
