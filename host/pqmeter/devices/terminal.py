"""Joins a board's console to the user's terminal, or to commands from a pipe."""

import os
import queue
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import IO, Any

from pqmeter_firmware.links.frames import MARK
from pqmeter_firmware.links.link import LONGEST_COMMAND

from ..errors import DeviceError, PqmeterError
from .console import CLEAR_LINE, Console
from .exchange import Transport

_LEAVING_KEYS = b"\x03", b"\x04", b"\x1d"  # Ctrl-C, Ctrl-D, and miniterm's Ctrl-]
_PLAIN_TERMINAL = b"\x1b[m\x1b[?25h\r\n"  # the view may have been in the midst of a frame
_LONGEST_LINE = 1024


def converse(transport: Transport) -> None:
    """Until a key that leaves. None of those reaches the board, so it goes on measuring."""
    with _keyboard() as (read_key, show), _leaving_it_plain(transport):
        for key in _without_waiting(read_key):
            if key in _LEAVING_KEYS:
                return
            if key:
                transport.write(key)
            else:
                show(transport.read())


def run_commands(transport: Transport, commands: IO[bytes]) -> Iterator[bytes]:
    """The lines that a terminal would show. It stops at a command that is refused."""
    console = Console(transport)
    with _leaving_it_plain(transport):
        for line in _without_waiting(lambda: commands.readline(_LONGEST_LINE)):
            if line is None:
                yield from console.lines()
            elif command := _checked(line):
                answer = console.ask(command)
                yield from console.lines_before_answer()
                yield from (text.encode() for text in (command, *answer, "ok"))


def _checked(line: bytes) -> str:
    command = " ".join(line.decode("utf-8-sig", "replace").split())
    if not (command.isascii() and command.isprintable()) or command.startswith(MARK.decode()):
        raise PqmeterError("standard input is not commands; `help` lists them")
    if len(command) > LONGEST_COMMAND or len(line) == _LONGEST_LINE:
        raise PqmeterError(f"a command has at most {LONGEST_COMMAND} characters")
    return command


def _without_waiting(read: Callable[[], bytes]) -> Iterator[bytes | None]:
    """What each `read` gives until one is empty, and None while there is nothing new."""
    arrived: queue.Queue[bytes] = queue.Queue(maxsize=256)

    def listen() -> None:
        with suppress(OSError):  # a terminal that has hung up
            while data := read():
                arrived.put(data)
        arrived.put(b"")

    threading.Thread(target=listen, daemon=True).start()
    yield from iter(lambda: None if arrived.empty() else arrived.get(), b"")


@contextmanager
def _leaving_it_plain(transport: Transport) -> Iterator[None]:
    """With no view and no half-typed command, for a program that only listens."""
    try:
        yield
    finally:
        with suppress(DeviceError):
            transport.write(CLEAR_LINE + b"\r")  # nor is the next command a program's


@contextmanager
def _keyboard() -> Iterator[tuple[Callable[[], bytes], Callable[[bytes], None]]]:
    """Functions that wait for a key and that show bytes, with the terminal's editing off."""
    from serial.tools import miniterm

    terminal: Any = miniterm.Console()  # its stubs have only the empty base class

    def read_key() -> bytes:
        if os.name == "nt":
            return bytes(terminal.getkey(), "utf-8", "replace")
        # A thread that waits in `sys.stdin` holds a lock, which Python needs in order to exit.
        return os.read(sys.stdin.fileno(), 1)

    for name in ("SIGTERM", "SIGHUP", "SIGQUIT"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), lambda number, _: sys.exit(128 + number))
    terminal.setup()
    try:
        yield read_key, terminal.write_bytes
    finally:
        terminal.cleanup()
        terminal.write_bytes(_PLAIN_TERMINAL)
