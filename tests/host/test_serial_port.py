"""Each way for a real port to fail ends the command with its cause."""

import os
import socket
import threading
import tty
from contextlib import closing

import pytest
from serial.urlhandler.protocol_loop import Serial as Loop

from pqmeter import DeviceError
from pqmeter.serial_port import SerialPort


@pytest.fixture
def pty():
    board_end, host_end = os.openpty()
    tty.setraw(host_end)
    with open(board_end, "r+b", buffering=0) as board, open(host_end, "rb"):
        yield board, os.ttyname(host_end)


def test_a_busy_port(pty):
    with closing(SerialPort(pty[1])), pytest.raises(DeviceError, match="it is busy"):
        SerialPort(pty[1])


def test_a_missing_port(tmp_path):
    with pytest.raises(DeviceError, match=r"ttyACM9: No such file or directory$"):
        SerialPort(str(tmp_path / "ttyACM9"))


@pytest.mark.parametrize("use", [SerialPort.read, lambda port: port.write(b"x")])
def test_an_unplugged_port(pty, use):
    board, name = pty
    with closing(SerialPort(name)) as port:
        board.close()
        with pytest.raises(DeviceError, match="unplugged"):
            use(port)


def test_a_port_that_takes_nothing(pty):
    with closing(SerialPort(pty[1])) as port, pytest.raises(DeviceError, match="takes no data"):
        port.write(bytes(1 << 20))


def test_a_url_gives_its_bytes_and_then_tells_of_the_hang_up():
    with socket.create_server(("127.0.0.1", 0)) as server:

        def echo_once():
            with server.accept()[0] as board:
                board.sendall(board.recv(100))
                board.recv(100)

        threading.Thread(target=echo_once, daemon=True).start()
        with closing(SerialPort(f"socket://127.0.0.1:{server.getsockname()[1]}")) as port:
            port.write(b"hello")
            assert next(filter(None, iter(port.read, None))) == b"hello"
            port.write(b"bye")
            with pytest.raises(DeviceError, match="unplugged"):
                next(filter(None, iter(port.read, None)))


def test_closing_drops_rts_before_dtr_since_the_other_order_resets_an_esp32(monkeypatch):
    lines = []
    for update in ("_update_rts_state", "_update_dtr_state"):
        monkeypatch.setattr(Loop, update, lambda port: lines.append((port.dtr, port.rts)))
    SerialPort("loop://").close()
    assert lines[-2:] == [(True, False), (False, False)]


def test_a_url_of_no_known_kind():
    with pytest.raises(DeviceError, match="protocol 'nonsense' not known"):
        SerialPort("nonsense://")
