"""The kinds of check. Each fills in an outcome, from a route."""

import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from pqmeter_firmware.layout import SAMPLE_RATE_HZ
from pqmeter_firmware.settings.values import Settings

from ..devices.injection import RateRefusedError, Stream
from ..errors import DeviceError
from .cases.trial import Case, Limit, Profile, Stimulus, Trial, judge
from .dac.route import DacRoute
from .results import Figure, Outcome, error_traces
from .route import MeterFault, Route, UnseenError
from .serial.route import RESUMES_WITHIN_S, SerialRoute

IDENTICAL = Limit("differences from the reference", 0)
_SERIAL_ONLY = "only --via serial can give it exact samples, and a reading at each"


@dataclass(frozen=True)
class Check(ABC):
    suite: str
    name: str

    def run(self, route: Route) -> Outcome:
        outcome, started = Outcome(self.suite, self.name), time.monotonic()
        try:
            self.fill(outcome, route)
        except MeterFault as fault:
            outcome.fault = str(fault)
        except (UnseenError, RateRefusedError) as reason:
            outcome.skipped = str(reason)
        except DeviceError as error:
            outcome.error = str(error)
        outcome.seconds = time.monotonic() - started
        return outcome

    @abstractmethod
    def fill(self, outcome: Outcome, route: Route) -> None: ...


@dataclass(frozen=True)
class Accuracy(Check):
    """A signal whose true values are known, with limits on the errors."""

    case: Case
    profile: Profile
    seeds: Sequence[int] = (1,)
    judged_s: list[tuple[float, float]] = field(default_factory=list)
    sample_rate_hz: int = SAMPLE_RATE_HZ

    def fill(self, outcome: Outcome, route: Route) -> None:
        if self.case.serial_only and isinstance(route, DacRoute):
            outcome.skipped = _SERIAL_ONLY
            return
        discounted: list[Trial] = []

        def run(stimulus: Stimulus) -> Trial:
            trial = route.trial(stimulus)
            outcome.plots = outcome.plots or error_traces(trial)
            if isinstance(route, DacRoute):
                discounted.append(route.discounted(trial))
            return trial

        rows = judge(self.case, self.profile, self.seeds, run, self.sample_rate_hz)
        outcome.judged_s = self.judged_s
        if discounted:  # the same readings once more, less the rig's budget
            rest = judge(
                self.case,
                self.profile,
                self.seeds,
                lambda _: discounted.pop(0),
                self.sample_rate_hz,
            )
            pairs = zip(rows, rest, strict=True)
            outcome.figures = [Figure(row.limit, row.figure, net.figure) for row, net in pairs]
        else:
            outcome.figures = [Figure(IDENTICAL, 0), *(Figure(r.limit, r.figure) for r in rows)]


@dataclass(frozen=True)
class Identity(Check):
    """Samples with no known truth, of which the meter must make what the reference makes."""

    samples: Callable[[], Stream]
    settings: Settings
    slower: "Identity | None" = None  # for a meter that refuses 8 kHz

    def fill(self, outcome: Outcome, route: Route) -> None:
        if not isinstance(route, SerialRoute):
            outcome.skipped = _SERIAL_ONLY
            return
        try:
            for _ in route.compare(self.samples, self.settings):
                pass
        except RateRefusedError:
            if not self.slower:
                raise
            outcome.name += ", at 2 kHz"
            self.slower.fill(outcome, route)
        outcome.figures = [Figure(IDENTICAL, 0)]


@dataclass(frozen=True)
class Resumption(Check):
    """The board goes back to its own pins when an injection ends."""

    def fill(self, outcome: Outcome, route: Route) -> None:
        seconds = route.resume_s() if isinstance(route, SerialRoute) else None
        if seconds is None:
            outcome.skipped = "it needs injection, and a device with pins"
        else:
            outcome.figures = [Figure(Limit("first reading", RESUMES_WITHIN_S, "s"), seconds)]
