"""The registers, and the RTU server in the main loop of a bench board."""

import math
import struct

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pqmeter.devices.console import Console
from pqmeter_firmware.links.bus import Bus
from pqmeter_firmware.measuring.readings import VALUE_NAMES
from pqmeter_firmware.services.registers import Registers
from pqmeter_firmware.services.rtu import RtuServer
from support.bench_board import Board
from support.rtu import floats, payload, request, sealed

pytestmark = pytest.mark.usefixtures("flat_kernel")

UNIT = 17


class Wire(Bus):
    def __init__(self):
        self.board = Board()
        registers = Registers(b"bench", b"1.0", b"42", UNIT)
        self.board.app.servers = [RtuServer(self, UNIT, registers, VALUE_NAMES).turn]
        self._unread = self._sent = b""

    def exchange(self, data):
        self._unread, self._sent = data, b""
        self.board.run(0.02)
        return self._sent

    def read(self, into):
        count = min(len(into), len(self._unread))
        into[:count], self._unread = self._unread[:count], self._unread[count:]
        return count

    def is_quiet(self):
        return not self._unread

    def send(self, frame, count):
        self._sent += frame[:count]

    def is_sending(self):
        return False


def on_demo(*commands):
    wire = Wire()
    for command in (*commands, "demo on"):
        Console(wire.board).ask(command)
    wire.board.run(0.45)
    return wire


@given(st.integers(-(10**9) + 1, 10**9 - 1), st.integers(-6, 17))
def test_a_float_is_within_its_last_place(value, decimals):
    registers, reply = Registers(b"", b"", b"", 1), bytearray(6)
    registers.put_value(b"v_pos", value, decimals)
    registers.answer(3, 40208, 2, reply, 0)
    exact = value * 10.0**-decimals
    assert struct.unpack(">f", reply[2:])[0] == pytest.approx(exact, rel=2**-23, abs=0)


def test_it_gives_the_reading_and_nothing_for_what_it_does_not_measure():
    wire = on_demo()
    meter = floats(wire.exchange(request(UNIT, 40072, 122)))
    known = [place for place, value in enumerate(meter) if not math.isnan(value)]
    assert known == list(range(4, 13))
    assert meter[4] == pytest.approx(sum(meter[5:8]) / 3, rel=1e-5)
    assert meter[8] == pytest.approx(meter[4] * 3**0.5, rel=1e-3)
    assert meter[12] == pytest.approx(50.1, abs=0.001)
    assert floats(wire.exchange(request(UNIT, 40220, 2, 4))) == pytest.approx([2], abs=0.01)
    status, flags, events = struct.unpack(">3H", payload(wire.exchange(request(UNIT, 40200, 3))))
    assert (status, flags, events) == (1, 64, 0)


def test_three_wires_have_no_phase_voltage():
    volts = floats(on_demo("set connection three-wire").exchange(request(UNIT, 40080, 16)))
    assert list(map(math.isnan, volts)) == [True] * 4 + [False] * 4


def test_a_reading_that_is_three_seconds_old_is_not_given():
    wire = on_demo()
    assert floats(wire.exchange(request(UNIT, 40096, 2)))[0] > 50
    wire.board.sampler.poll = lambda _: None
    wire.board.run(3)
    assert all(map(math.isnan, floats(wire.exchange(request(UNIT, 40072, 122)))))
    assert all(map(math.isnan, floats(wire.exchange(request(UNIT, 40206, 28)))))
    assert payload(wire.exchange(request(UNIT, 40200, 6))) == b"\xff" * 12


@pytest.mark.parametrize(
    ("sent", "function", "code"),
    [
        (request(UNIT, 40000, 1, function=6), 6, 1),
        (sealed(bytes([UNIT, 16, 0x9C, 0x40, 0, 1, 2, 0, 0])), 16, 1),
        (request(UNIT, 39999, 2), 3, 2),
        (request(UNIT, 40233, 2), 3, 2),
        (request(UNIT, 40000, 126), 3, 3),
        (sealed(bytes([UNIT, 3, 0x9C, 0x40])), 3, 3),
    ],
)
def test_a_write_or_a_wrong_read_gets_an_exception(sent, function, code):
    assert Wire().exchange(sent) == sealed(bytes([UNIT, function | 0x80, code]))


def test_on_a_shared_bus_it_answers_only_its_own_whole_requests():
    wire, own = Wire(), request(UNIT, 40000, 2)
    for other in (request(3, 40000, 2), request(0, 40000, 2), own[:-1] + b"?", bytes(range(256))):
        assert wire.exchange(other) == b""
        assert payload(wire.exchange(other * 3 + own)) == b"SunS"
    assert wire.exchange(own[:5]) == b""
    assert payload(wire.exchange(own[5:])) == b"SunS"
    assert wire.exchange(b"") == wire.exchange(b"\0") == b""


def test_the_host_reads_the_settings_of_a_release_that_had_no_modbus(monkeypatch):
    console = Console(Board())
    released = {k: v for k, v in console.values("get").items() if not k.startswith("modbus")}
    monkeypatch.setattr(console, "values", lambda _: released)
    assert console.settings().full_scale_nv == 1_650_000_000
