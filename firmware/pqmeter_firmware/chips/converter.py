"""What the sampler asks of a timer and of a converter."""

from array import array

from ..layout import CONVERTER_WORDS, SAMPLE_RATE_HZ
from ..settings.calibration import calibrated_front_end

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from ..front_end import State

    Handler = Callable[[Any], Any]


class Pace:
    """Calls a handler 2,000 times a second."""

    name = ""
    is_hard = True  # a soft handler waits for the interpreter
    clock_register = 0  # where the microseconds can be read, which is quicker than `ticks_us`

    def start(self, handler: "Handler") -> None:
        raise NotImplementedError

    def stop(self) -> None:
        raise NotImplementedError


class Converter:
    """In each interrupt `read` fills `words`, and the front end's `put` makes them samples."""

    pace: "Pace | None" = None  # its own, if it needs no timer
    rate_hz = SAMPLE_RATE_HZ
    filter = "none"  # the setting, where board.json has none: that of the circuit as first released
    fault = ""
    remark = ""  # for `info`

    def __init__(self, read: "Any", put: "Any", gain: float = 1) -> None:
        self.read, self.put = read, put
        self.gain = gain  # from its raw samples to fractions of its full scale
        self.words = array("i", [0] * CONVERTER_WORDS)

    def calibrated(self, values: "dict[str, Any]") -> "State":
        return calibrated_front_end(values, self.gain)

    def connect(self, front: "State", samples: "array[int]") -> None:
        self.front, self.samples = front, samples

    def close(self) -> None:
        """Until the next `connect`."""

    def poll(self, elapsed_ms: int) -> None:
        """Called by the main loop while it is in use."""
