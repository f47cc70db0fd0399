"""A meter under test, as a pytest fixture gives it."""

from dataclasses import replace
from os import PathLike
from pathlib import Path

from .. import SAMPLE_RATE_HZ
from ..errors import DeviceError
from ..records import Reading
from ..signals import Signal, play
from . import suites
from .cases.trial import Profile, Stimulus
from .checks import Check
from .options import Setup
from .results import Outcome
from .route import MeterFault, Route
from .scenarios.scenario import HEADROOM


class Board:
    def __init__(self, route: Route, setup: Setup) -> None:
        self.setup = setup
        self._route = route

    def measure(
        self,
        signal: Signal,
        seconds: float,
        nominal_hz: int = 50,
        profile: Profile = "precise",
        full_scale_v: float | None = None,
        report_rate: int | None = None,
    ) -> list[Reading]:
        """The meter's own readings, in the signal's volts and time.

        Raises MeterFault, an AssertionError, if it parts from the reference or loses samples.
        """
        __tracebackhide__ = True
        if full_scale_v is None:
            full_scale_v = HEADROOM * max(i.grid.peak() for i in play(signal, seconds)) or 1
        stimulus = Stimulus(signal, seconds, 0, nominal_hz, profile, full_scale_v)
        rate = report_rate or self.setup.report_rate
        rate_hz = self.setup.sample_rate_hz or SAMPLE_RATE_HZ
        stimulus = replace(stimulus, report_rate=rate, sample_rate_hz=rate_hz)
        return self._route.trial(stimulus).readings

    def check(self, check: Check | str | PathLike[str]) -> Outcome:
        """Runs a scenario file, or a check of a suite. Raises MeterFault if it fails."""
        __tracebackhide__ = True
        if not isinstance(check, Check):
            check = suites.scenario(Path(check), sample_rate_hz=self.setup.sample_rate_hz)
        outcome = check.run(self._route)
        if outcome.error:
            raise DeviceError(outcome.error)
        if outcome.complaints:
            raise MeterFault("\n".join([f"{outcome.name} failed", *outcome.complaints]))
        return outcome
