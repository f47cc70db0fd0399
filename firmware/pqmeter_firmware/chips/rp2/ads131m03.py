"""The ADS131M03 on an RP2040, whose frames are read with no help from the processor.

At each data-ready a PIO state machine selects the chip, and cues a DMA channel that clocks a frame
through the SPI. After every fourth it raises the meter's interrupt.
"""

from math import pi
from time import ticks_us

import rp2
from machine import Pin, mem32

from ... import front_end
from ...wideband_layout import DECIMATION, WIDE_RATE_HZ
from ..ads131m03 import Ads131m03
from .stream import Relay, Stream

TYPE_CHECKING = False
if TYPE_CHECKING:  # the assembler supplies the last names
    from typing import Any

    from rp2.asm_pio import irq, pin, pins, push, rel, wait, wrap_target

    def set(destination: Any, data: int) -> Any: ...


_SPI_DATA, _SPI_BYTES = 0x4003C008, 0x4000  # of SPI0; from there to SPI1
_SPI_STATUS, _RECEIVED = 4, 4  # from its data; a bit
_TX_DREQ, _RX_DREQ = 16, 17
_STATE_MACHINE = 4  # PIO1's first; the timer may need PIO0
_CUE = 0x50300020, 12  # its receive FIFO, and that one's DREQ
_TRANSFERS, _TRANSFER_BITS = 8, 15
_BITS_IN_A_CYCLE = 6  # of the state machine, which allows a frame 32 cycles


class Rp2Ads131m03(Ads131m03, Stream):
    filter = "ads131m03"
    clock_value = 0x070A  # three channels, an oversampling ratio of 512, high resolution

    def __init__(self, wiring: "dict[str, int]") -> None:
        Stream.__init__(self, front_end.put_frames, 1)
        Ads131m03.__init__(self, wiring)
        self._wiring, self._outflow = wiring, Relay()
        self._data = _SPI_DATA + _SPI_BYTES * wiring["spi"]
        rp2.PIO(1).remove_program()  # that of an earlier run
        self._machine, self._program = rp2.StateMachine(_STATE_MACHINE), _reader()

    def calibrated(self, values: "dict[str, Any]") -> "front_end.State":
        """Its sinc3 filter takes a little even from the fundamental."""
        self.gain = 1 + (pi * values["nominal_hz"] / WIDE_RATE_HZ) ** 2 / 2
        return Stream.calibrated(self, values)

    def stop(self) -> None:
        self._machine.active(0)
        self._machine.irq(None)
        self._outflow.stop()
        self.close()
        self._select.init(Pin.OUT, value=1)
        self._spi.init(bits=8)
        while mem32[self._data + _SPI_STATUS] & _RECEIVED:
            mem32[self._data]

    def listen(self, answers: bool) -> None:
        if answers:
            spi, machine = 2 * self._wiring["spi"], self._machine
            hz = self._wiring["spi_hz"] // _BITS_IN_A_CYCLE
            self._spi.init(bits=_TRANSFER_BITS)
            machine.init(self._program, freq=hz, in_base=self._ready, set_base=self._select)
            machine.irq(self._handler, hard=True)
            self.open(self._data, _RX_DREQ + spi, 1)
            zero = self._outflow.spare
            self._outflow.start(
                zero, self._data, _TRANSFERS, _CUE, inc_write=0, treq_sel=_TX_DREQ + spi
            )
        front_end.wait_for_frames(self.front, self.samples, ticks_us())  # type: ignore[arg-type]
        self._machine.active(answers)


def _reader() -> "Any":
    @rp2.asm_pio(set_init=rp2.PIO.OUT_HIGH)
    def read() -> None:
        for frame in range(-2, DECIMATION):  # the first two empty its FIFO, and are not repeated
            if frame == 0:
                wrap_target()
            if frame >= 0:
                wait(1, pin, 0)
                wait(0, pin, 0)
            set(pins, 0)
            push()[31]  # a zero, which is the command to do nothing
            set(pins, 1)
        irq(rel(0))

    return read
