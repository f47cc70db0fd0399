"""A meter under test, as a pytest fixture gives it."""

from dataclasses import replace
from os import PathLike
from pathlib import Path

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
        return self._route.trial(replace(stimulus, report_rate=rate)).readings

    def check(self, check: Check | str | PathLike[str]) -> Outcome:
        """Runs a scenario file, or a check of a suite. Raises MeterFault if it fails."""
        __tracebackhide__ = True
        runnable = check if isinstance(check, Check) else suites.scenario(Path(check))
        outcome = runnable.run(self._route)
        if outcome.error:
            raise DeviceError(outcome.error)
        if outcome.complaints:
            raise MeterFault("\n".join([f"{outcome.name} failed", *outcome.complaints]))
        return outcome
