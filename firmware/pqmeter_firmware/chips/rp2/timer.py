"""The RP2040's hard 2 kHz interrupt."""

import sys

import rp2
from machine import Timer

from ...layout import SAMPLE_RATE_HZ
from ..converter import Pace

TYPE_CHECKING = False
if TYPE_CHECKING:  # the assembler supplies these names
    from rp2.asm_pio import irq, nop, rel

    from ..converter import Handler

_PIO_CYCLES = 50  # in a period: 100 kHz divides 125 MHz exactly


class Rp2Timer(Pace):
    clock_register = 0x40054028  # TIMERAWL

    def __init__(self) -> None:
        # Before MicroPython 1.26 a Timer is always soft.
        self.name = "hard" if sys.implementation.version[:2] >= (1, 26) else "pio"
        self._timer = Timer(-1)
        # Now, since the assembler copies all the globals, and the heap will soon be full.
        self._state_machine = _pio_timer() if self.name == "pio" else None

    def start(self, handler: "Handler") -> None:
        if self._state_machine:
            self._state_machine.irq(handler, hard=True)
            self._state_machine.active(1)
        else:
            self._timer.init(freq=SAMPLE_RATE_HZ, callback=handler, hard=True)

    def stop(self) -> None:
        self._timer.deinit()
        if self._state_machine:
            self._state_machine.active(0)
            self._state_machine.irq(None)


def _pio_timer() -> "rp2.StateMachine":
    @rp2.asm_pio()
    def ticker() -> None:
        irq(rel(0))[24]
        nop()[24]

    return rp2.StateMachine(0, ticker, freq=_PIO_CYCLES * SAMPLE_RATE_HZ)
