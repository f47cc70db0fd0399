"""A computer on the emulated RP2040's USB: it enumerates, reads the serial port, and sleeps.

rp2040py's own host takes each packet at once, sends no frames and ignores addresses, which hides
what firmware gets wrong. The registers are in chapter 4.1 of the RP2040's data sheet, and the
times in chapters 7.1.7 and 9.2.6 of USB 2.0.
"""

import struct
from collections.abc import Generator
from typing import Any, TypeVar

from rp2040py.peripherals import usb
from rp2040py.usb.cdc import extract_control_interface_number, extract_endpoint_numbers
from rp2040py.utils.fifo import FIFO

T = TypeVar("T")
Steps = Generator[float, None, T]  # each yields the seconds until the next

FRAME_S = 0.001
POLLS_IN_A_FRAME = 8
POLL_S = FRAME_S / POLLS_IN_A_FRAME
RESET_S = 0.01
SUSPEND_S = 0.003  # of silence, before a device takes the bus to be suspended
ADDRESS_PATIENCE_S = 0.01  # as in Linux; the standard allows a device 2 ms

# The first two bytes of a request.
_SET_ADDRESS, _GET_DESCRIPTOR, _SET_CONFIGURATION = 0x0500, 0x0680, 0x0900
_SET_CONTROL_LINES = 0x2221
_CONFIGURATION_DESCRIPTOR = 0x200
_DTR_AND_RTS = 3
_PACKET = 64


class UsbHost:
    """It starts plugged in and awake, and opens the port as soon as there is one."""

    def __init__(self, mcu: Any) -> None:
        self.port_open = True  # DTR follows it
        self.reading = True  # false for a program that leaves its open port unread
        self.control_stage_s = 0.00025  # how long it takes to come to each stage of a request
        self.unsent = FIFO(512)
        self.received = bytearray()
        self.address_delays_s: list[float] = []  # from each SET_ADDRESS until it was live
        self._mcu, self._controller = mcu, mcu.usb_ctrl
        self._controller.__class__ = _Controller
        self._controller.on_usb_enabled = self._attach
        self._controller.on_reset = self._detach
        self._step_alarm = mcu.clock.create_alarm(self._step)
        self._frame_alarm = mcu.clock.create_alarm(self._start_frame)
        self._suspend_alarm = mcu.clock.create_alarm(lambda: self._signal(usb.SIE_SUSPENDED))
        self._plugged_in = True
        self._steps = self._serve()

    def suspend(self) -> None:
        """The computer sleeps, and leaves the port as it is."""
        self._step_alarm.cancel()
        self._frame_alarm.cancel()
        self._suspend_alarm.schedule(SUSPEND_S * 1e9)

    def resume(self) -> None:
        self._suspend_alarm.cancel()
        self._signal(usb.SIE_RESUME)
        self._frame_alarm.schedule(FRAME_S * 1e9)
        self._step_alarm.schedule(FRAME_S * 1e9)

    def unplug(self) -> None:
        """From a board with its own supply. It does not sense VBUS, so it sees a suspend."""
        self._plugged_in = False
        self.suspend()

    def plug_in(self) -> None:
        self._plugged_in = True
        self._attach()

    def _attach(self) -> None:
        self._detach()
        if self._plugged_in:
            self._steps = self._serve()
            self._step_alarm.schedule(RESET_S * 1e9)

    def _detach(self) -> None:
        for alarm in (self._step_alarm, self._frame_alarm, self._suspend_alarm):
            alarm.cancel()

    def _step(self) -> None:
        self._step_alarm.schedule(next(self._steps) * 1e9)

    def _start_frame(self) -> None:
        self._controller.start_frame()
        self._frame_alarm.schedule(FRAME_S * 1e9)

    def _signal(self, status: int) -> None:
        self._controller._sie_status |= status
        self._controller._sie_status_updated()

    def _serve(self) -> Steps[None]:
        while not (yield from self._reset_and_address()):
            pass
        descriptors = yield from self._control(_GET_DESCRIPTOR, _CONFIGURATION_DESCRIPTOR, 0, 255)
        endpoints = extract_endpoint_numbers(descriptors)
        interface = extract_control_interface_number(descriptors)
        yield from self._control(_SET_CONFIGURATION, 1)
        is_open = False
        while True:
            if is_open != self.port_open:
                is_open = self.port_open
                yield from self._control(_SET_CONTROL_LINES, _DTR_AND_RTS * is_open, interface)
            if is_open and not self.unsent.empty and self._armed(endpoints.out_endpoint, out=True):
                count = min(self.unsent.item_count, _PACKET)
                self._give(endpoints.out_endpoint, bytes(self.unsent.pull() for _ in range(count)))
            for _ in range(POLLS_IN_A_FRAME):
                if is_open and self.reading and self._armed(endpoints.in_endpoint, out=False):
                    self.received += self._take(endpoints.in_endpoint)
                yield POLL_S

    def _reset_and_address(self) -> Steps[bool]:
        self._frame_alarm.cancel()
        self._signal(usb.SIE_BUS_RESET)
        yield RESET_S
        self._start_frame()
        address = len(self.address_delays_s) % 127 + 1
        yield from self._control(_SET_ADDRESS, address)
        polls = 0
        while self._controller.read_uint32(usb.ADDR_ENDP) != address:
            if polls * POLL_S > ADDRESS_PATIENCE_S:
                break
            polls += 1
            yield POLL_S
        self.address_delays_s.append(polls * POLL_S)
        return polls * POLL_S <= ADDRESS_PATIENCE_S

    def _control(self, request: int, value: int, index: int = 0, length: int = 0) -> Steps[bytes]:
        """One transfer on endpoint 0. Returns the data that the device answered with."""
        yield self.control_stage_s
        self._controller.send_setup_packet(struct.pack("<4H", request, value, index, length))
        data = packet = b""
        while not data or len(packet) == _PACKET:
            yield from self._until_armed(out=False)
            data += (packet := self._take(0))
            if not length:  # that was the status stage
                return data
        yield from self._until_armed(out=True)
        self._give(0, b"")
        return data

    def _until_armed(self, out: bool) -> Steps[None]:
        while not self._armed(0, out):
            yield POLL_S
        yield self.control_stage_s

    def _armed(self, endpoint: int, out: bool) -> bool:
        return bool(self._buffer_control(endpoint, out) & usb.USB_BUF_CTRL_AVAILABLE)

    def _take(self, endpoint: int) -> bytes:
        start = self._controller._get_endpoint_buffer_offset(endpoint, False)
        length = self._buffer_control(endpoint, False) & usb.USB_BUF_CTRL_LEN_MASK
        self._release(endpoint, out=False)
        self._controller._indicate_buffer_ready(endpoint, False)
        return bytes(self._mcu.usb_dpram[start : start + length])

    def _give(self, endpoint: int, packet: bytes) -> None:
        self._release(endpoint, out=True)
        self._controller._finish_read(endpoint, packet)

    def _buffer_control(self, endpoint: int, out: bool) -> int:
        return int(struct.unpack_from("<H", self._mcu.usb_dpram, _register(endpoint, out))[0])

    def _release(self, endpoint: int, out: bool) -> None:
        busy = usb.USB_BUF_CTRL_AVAILABLE | usb.USB_BUF_CTRL_FULL
        control = self._buffer_control(endpoint, out) & ~busy
        struct.pack_into("<H", self._mcu.usb_dpram, _register(endpoint, out), control)


def _register(endpoint: int, out: bool) -> int:
    return usb.EP0_IN_BUFFER_CONTROL + 8 * endpoint + 4 * out


class _Controller(usb.RPUSBController):
    """Adds frames and suspend to rp2040py's, and leaves each buffer until the host comes for it."""

    def dpram_updated(self, offset: int, value: int) -> None:
        pass

    def start_frame(self) -> None:
        self._sof_frame_number += 1
        self._int_raw |= usb.INTR_DEV_SOF
        self.check_interrupts()

    def read_uint32(self, offset: int) -> int:
        if offset == usb.SOF_RD:
            self._int_raw &= ~usb.INTR_DEV_SOF
            self.check_interrupts()
        return super().read_uint32(offset)

    def write_uint32(self, offset: int, value: int) -> None:
        if offset == usb.SIE_STATUS:
            self._sie_status &= ~(self.raw_write_value & usb.SIE_SUSPENDED)
        super().write_uint32(offset, value)
