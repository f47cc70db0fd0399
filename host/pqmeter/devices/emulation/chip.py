"""An RP2040 in rp2040py, running a UF2 file instruction by instruction, with its cables."""

from collections import deque
from collections.abc import Callable
from math import ceil
from typing import Protocol

from rp2040py.gpio_pin import GPIOPinState
from rp2040py.simulator import Simulator
from rp2040py.utils.fifo import FIFO
from rp2040py.utils.logging import ConsoleLogger, LogLevel

from pqmeter_tools import uf2

from .interpreter import CYCLE_NS
from .mcu import Mcu
from .uart_model import PERIPHERAL_HZ, UartModel
from .usb_host import UsbHost

CLOCK_HZ = 10**9 // CYCLE_NS


class Chip:
    """Time passes only in `run` and `step`, so every run of the same inputs is the same."""

    def __init__(self, image: bytes) -> None:
        self.mcu = Mcu()
        self.mcu.logger = ConsoleLogger(LogLevel.ERROR)
        flash = uf2.flash_contents(image)
        self.mcu.flash[: len(flash)] = flash
        self.mcu.core.pc = uf2.FLASH
        self._simulator = Simulator(rp2040=self.mcu)
        self._pause = self.mcu.clock.create_alarm(self._simulator.stop)

        host = self.usb_host = UsbHost(self.mcu)
        self.usb = Cable(self, host.unsent, host.unsent.push)
        host.received = self.usb.received
        uart = self.uart_model = UartModel.replace(self.mcu.uart[0])
        self.uart = Cable(self, uart.rx_fifo, uart.feed_byte, uart.byte_s)
        uart.on_byte = self.uart.received.append

    def run(self, seconds: float) -> None:
        self._pause.schedule(seconds * 1e9)
        self._simulator.stopped = False
        while not self._simulator.stopped:
            self.step()

    def step(self) -> int:
        """Up to the next alarm, PIO instruction or use of a peripheral. Returns the cycles.

        An exception begins only as a step does, and ends only as one does.
        """
        mcu = self.mcu
        quiet = ceil(mcu.clock.nanos_to_next_alarm / CYCLE_NS)
        for pio in mcu.pio:
            if not pio.stopped:
                quiet = min(quiet, ceil((pio.next_due_fp - pio.cycle_fp) / 256))
        quiet = max(quiet, 1)
        cycles = self._pass(quiet if mcu.core.waiting else mcu.run_ahead(quiet))
        if cycles < quiet:
            cycles += self._pass(mcu.core.execute_instruction())
        if cycles >= quiet:
            mcu.forget_status()
        return cycles

    def now_s(self) -> float:
        return float(self.mcu.clock.nanos) / 1e9

    def watch_pin(self, pin: int, changed: Callable[[bool], None]) -> None:
        """Tell of each change of an output, as a device with a pull-up would see it."""

        def listener(state: GPIOPinState, before: GPIOPinState) -> None:
            if GPIOPinState.LOW in (state, before):
                changed(state != GPIOPinState.LOW)

        self.mcu.gpio[pin].add_listener(listener)

    def _pass(self, cycles: int) -> int:
        if cycles:
            running = [pio for pio in self.mcu.pio if not pio.stopped]
            for pio in running:  # first, since an alarm may wake it, and it counts from then
                pio.cycle_fp += 256 * cycles
            self.mcu.clock.tick(cycles * CYCLE_NS)
            for pio in running:
                pio.advance(0)
        return cycles


class Cable:
    """The host's end of the emulated USB or UART."""

    def __init__(
        self,
        chip: Chip,
        fifo: FIFO,
        push: Callable[[int], None],
        byte_s: Callable[[], float] = lambda: 0,
    ) -> None:
        self.received = bytearray()
        self._chip, self._fifo, self._push, self._byte_s = chip, fifo, push, byte_s
        self._unsent: deque[int] = deque()
        self._retry = chip.mcu.clock.create_alarm(self._arrive)

    def write(self, data: bytes) -> None:
        under_way = bool(self._unsent and self._byte_s())
        self._unsent += data
        if not under_way:
            self._carry()

    def read(self) -> bytes:
        self._chip.run(0.001)
        data = bytes(self.received)
        self.received.clear()
        return data

    def now_s(self) -> float:
        return self._chip.now_s()

    def close(self) -> None:
        self._unsent.clear()

    def _carry(self) -> None:
        while self._unsent and not (self._fifo.full or self._byte_s()):
            self._push(self._unsent.popleft())
        if self._unsent:
            self._retry.schedule(self._byte_s() * 1e9 or 100_000)

    def _arrive(self) -> None:
        if self._unsent and self._byte_s():  # a wire does not wait for room
            self._push(self._unsent.popleft())
        self._carry()


class SpiDevice(Protocol):
    def select(self, selected: bool) -> None: ...

    def exchange(self, byte: int) -> int: ...


class SpiBus:
    """Device models on one of the chip's SPI blocks. Each byte takes its true time."""

    def __init__(self, chip: Chip, number: int) -> None:
        self._chip, self._spi = chip, chip.mcu.spi[number]
        self._selected: dict[SpiDevice, tuple[int, ...]] = {}
        self._answer = self._answered = self._answered_bits = 0
        self._done = chip.mcu.clock.create_alarm(lambda: self._spi.complete_transmit(self._answer))
        self._spi.on_transmit = self._transmit

    def attach(self, device: SpiDevice, select_pin: int, modes: tuple[int, ...]) -> None:
        """The device hears nothing in any other SPI mode."""

        def changed(high: bool) -> None:
            if high:
                self._selected.pop(device, None)
            else:
                self._selected[device], self._answered, self._answered_bits = modes, 0, 0
            device.select(not high)

        self._chip.watch_pin(select_pin, changed)

    def _transmit(self, word: int) -> None:
        """The models take bytes. In a transfer of another width, a byte goes as it begins, with
        zeros for the bits that are yet to come."""
        width = self._spi.data_bits
        while self._answered_bits < width:
            shift = width - self._answered_bits - 8
            byte = (word >> shift if shift >= 0 else word << -shift) & 0xFF
            self._answered = self._answered << 8 | self._exchange(byte)
            self._answered_bits += 8
        self._answered_bits -= width
        self._answer, self._answered = divmod(self._answered, 1 << self._answered_bits)
        bit_hz = self._spi.clock_frequency * PERIPHERAL_HZ / self._chip.mcu.clk_peri
        self._done.schedule(width * 1e9 / bit_hz)

    def _exchange(self, byte: int) -> int:
        control, answer = self._spi.read_uint32(0), 0
        mode = (control >> 5 & 2) | (control >> 7 & 1)  # rp2040py's `spi_mode` swaps 2 and 3
        for device, modes in self._selected.items():
            answer |= device.exchange(byte) if mode in modes else 0
        return answer
