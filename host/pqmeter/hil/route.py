"""A way to put signals through a meter."""

from abc import ABC, abstractmethod

from ..errors import PqmeterError
from .cases.trial import Stimulus, Trial


class MeterFault(AssertionError):
    """The meter did something that fails a check outright, whatever its figures."""


class UnseenError(PqmeterError):
    """This route or this meter cannot show what a check judges. The message says why."""


class Route(ABC):
    facts: dict[str, str]  # for the head of a report

    @abstractmethod
    def trial(self, stimulus: Stimulus) -> Trial:
        """Raises MeterFault or UnseenError, or DeviceError if the run cannot go on."""
