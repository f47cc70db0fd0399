"""Drives the TI ADS131M03 (data sheet SBAS889A), with 8.192 MHz on its CLKIN."""

from struct import pack
from time import sleep_us

from machine import SPI, Pin

from .. import heap
from ..layout import GOOD_FRAMES, UPSET
from .converter import Pace

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array

    from .converter import Handler

FRAME_BYTES = 15
_NULL, _READ, _WRITE = 0x0000, 0xA000, 0x6000
_ID, _MODE, _CLOCK = 0, 2, 3
_THREE_CHANNELS = 0x23  # the high byte of ID
_MODE_VALUE = 0x0110  # 24-bit words and the SPI timeout, as at reset; clears the reset flag
_RESET_US = 300  # 2048 clocks are 250 us

_PATIENCE_MS = 50
_RETRY_MS = 500
_ABSENT = "the ADS131M03 does not answer; check its power, its SPI wires and CLKIN"
_NOT_READY = "the ADS131M03 answers, but no samples come; check its DRDY wire and CLKIN"


class Ads131m03(Pace):
    """Each chip's folder joins this to a `Converter` that reads the frames."""

    name = "data_ready"
    clock_value = 0  # for its CLOCK register
    words: "array[int]"
    fault = ""

    def __init__(self, wiring: "dict[str, int]") -> None:
        sck, mosi, miso = (Pin(wiring[name + "_pin"]) for name in ("sck", "mosi", "miso"))
        self._spi = SPI(wiring["spi"], wiring["spi_hz"], phase=1, sck=sck, mosi=mosi, miso=miso)
        self._select = Pin(wiring["cs_pin"], Pin.OUT, value=1)
        self._reset = Pin(wiring["reset_pin"], Pin.OUT, value=1)
        self._ready = Pin(wiring["drdy_pin"], Pin.IN, Pin.PULL_UP)
        self._wait_ms = 0
        self.pace: Pace | None = self

    def start(self, handler: "Handler") -> None:
        self._handler = handler
        self._frames_seen = self.words[GOOD_FRAMES]
        self._restarts = 0
        self._restart()

    def listen(self, answers: bool) -> None:
        """Count the samples that are lost so far, and take its frames from now on if it answers."""
        raise NotImplementedError

    def poll(self, elapsed_ms: int) -> None:
        """Sets it up again after it has reset, or fallen silent."""
        # One long turn may be a stall of our own.
        self._wait_ms -= elapsed_ms if self.fault else min(elapsed_ms, _PATIENCE_MS // 2)
        if self.words[GOOD_FRAMES] != self._frames_seen:
            self._frames_seen = self.words[GOOD_FRAMES]
            self._wait_ms, self._restarts, self.fault = _PATIENCE_MS, 0, ""
        if self._wait_ms <= 0 or (self.words[UPSET] and not self._restarts):
            with heap.unlocked:
                self._restart()

    def _restart(self) -> None:
        self.stop()
        answers = self._configure()
        self.fault = _ABSENT if not answers else _NOT_READY if self._restarts > 1 else ""
        self._restarts = min(self._restarts + 1, 2)
        self._wait_ms = _RETRY_MS if self.fault else _PATIENCE_MS
        self.words[UPSET] = 0
        self.listen(answers)

    def _configure(self) -> bool:
        self._reset(0)
        sleep_us(_RESET_US)
        self._reset(1)
        sleep_us(_RESET_US)
        self._command(_WRITE | _MODE << 7, _MODE_VALUE)
        self._command(_WRITE | _CLOCK << 7, self.clock_value)
        self._command(_READ | _ID << 7)
        identity = self._command(_READ | _CLOCK << 7)
        clock = self._command(_NULL)
        self._command(_NULL)  # two frames in a row also empty its FIFO
        return identity >> 8 == _THREE_CHANNELS and clock == self.clock_value

    def _command(self, command: int, value: int = 0) -> int:
        """Returns the answer to the command before."""
        frame = bytearray(pack(">HBH10s", command, 0, value, b""))
        self._select(0)
        self._spi.write_readinto(frame, frame)
        self._select(1)
        return frame[0] << 8 | frame[1]
