"""A converter that DMA reads, at 8 kHz. The registers are in chapter 2.5 of the data sheet."""

from array import array

from rp2 import DMA
from uctypes import addressof

from ... import front_end
from ...layout import CONVERTER_WORDS
from ...measuring.units import words
from ...settings.calibration import wide_front_end
from ...wideband_layout import LAP, STREAM_START, STREAM_WORDS, WIDE_RATE_HZ
from ..converter import Converter
from . import assembly

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_TRANS_COUNT, _CHANNEL_BYTES = 0x50000008, 64
_RING_BYTES_LOG2 = 9
_RING_BYTES = 4 * STREAM_WORDS
_UNPACED = 0x3F


class Relay:
    """Two DMA channels, each of which starts the other, so that they never end."""

    def __init__(self) -> None:
        self.main: Any = DMA()  # the stubs lack its attributes
        self._other: Any = DMA()
        self.spare = array("i", [0])

    def start(self, read: "Any", write: "Any", count: int, cue: "Any" = None, **ctrl: int) -> None:
        """With a `cue`, which is a FIFO's address and its DREQ, each lap waits for a word there."""
        main, other = self.main, self._other
        source, request = cue or (self.spare, _UNPACED)
        control = main.pack_ctrl(inc_read=0, chain_to=other.channel, **ctrl)
        main.config(read=read, write=write, count=count, ctrl=control)
        paced = other.pack_ctrl(inc_read=0, inc_write=0, chain_to=main.channel, treq_sel=request)
        other.config(read=source, write=self.spare, count=1, ctrl=paced, trigger=True)

    def stop(self) -> None:
        """An abort may set off the chain (erratum RP2040-E13), so both are disabled first."""
        for channel in self.main, self._other:
            channel.config(ctrl=channel.pack_ctrl(enable=0))
        for channel in self.main, self._other:
            channel.active(0)


class Stream(Converter):
    rate_hz = WIDE_RATE_HZ
    skews: "Any" = 0, 0, 0  # samples by which each channel is converted late

    def __init__(self, put: "Any", gain: float) -> None:
        super().__init__(assembly.copy_register, put, gain)
        self._inflow = Relay()
        # The DMA wraps only in a ring that is aligned to its size, so there is room for two.
        self.words = words(CONVERTER_WORDS + 1 + 2 * STREAM_WORDS)
        self.words[CONVERTER_WORDS] = _TRANS_COUNT + _CHANNEL_BYTES * self._inflow.main.channel
        address = addressof(self.words)
        self._ring = (address + 4 * CONVERTER_WORDS) // _RING_BYTES * _RING_BYTES + _RING_BYTES
        self.words[STREAM_START] = (self._ring - address) // 4

    def calibrated(self, values: "dict[str, Any]") -> "front_end.State":
        return wide_front_end(values, self.gain, self.skews)

    def open(self, register: int, request: int, size: int) -> None:
        """From a FIFO, whose items have 2**size bytes."""
        self._inflow.start(
            register,
            self._ring,
            LAP,
            size=size,
            treq_sel=request,
            ring_sel=1,
            ring_size=_RING_BYTES_LOG2,
        )

    def close(self) -> None:
        self._inflow.stop()
