"""Opens the console of a running meter."""

from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress

from ..errors import DeviceError
from . import connect
from .console import Console
from .discovery import find_board
from .exchange import Transport
from .local_board import LocalBoard

SIMULATED = ("reference", "micropython", "emulator")


def transport_to(device: str) -> Transport:
    return LocalBoard() if device == "reference" else connect(device)


@contextmanager
def opened_console(device: str | None) -> Iterator[Console]:
    """With no device, the one board on USB. A simulated one measures its built-in signal."""
    device = device or find_board()
    with closing(transport_to(device)) as transport:
        console = Console(transport)
        if device in SIMULATED:
            console.ask("demo on")
        yield console


@contextmanager
def temporarily(console: Console, commands: dict[str, str]) -> Iterator[None]:
    """Each command is a key, and its value undoes it. A board that has gone is let be."""
    try:
        for command in commands:
            console.ask(command)
        yield
    finally:
        with suppress(DeviceError):
            for command in commands.values():
                if console.answering:
                    console.ask(command)
