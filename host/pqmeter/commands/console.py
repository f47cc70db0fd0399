"""`pqmeter console`."""

import sys
from contextlib import closing

import click

from ..devices.exchange import Transport
from .output import print_result, tell


@click.command()
@click.option(
    "--device",
    metavar="DEV",
    help="A serial port or URL; or reference, micropython or emulator."
    " [default: the one board on USB, or else a simulated one]",
)
def console(device: str | None) -> None:
    """Type at a board's console, or at a simulated one.

    Ctrl-C leaves, and the board goes on measuring. Commands may come from a pipe.
    """
    from ..devices import terminal  # slow to load, and other commands do not need it

    if sys.stdin is None:
        raise click.UsageError("standard input is closed, so there is nothing to type on")
    with closing(_opened(device)) as transport:
        if sys.stdin.isatty():
            tell("type help for the commands; Ctrl-C leaves")
            terminal.converse(transport)
        else:
            # With no buffer, since a thread may still be waiting in it as Python exits.
            commands = getattr(sys.stdin.buffer, "raw", sys.stdin.buffer)
            for line in terminal.run_commands(transport, commands):
                print_result(line + b"\n")


def _opened(device: str | None) -> Transport:
    from ..devices import discovery, live
    from ..live.demo_board import demo_board

    if not (device or discovery.boards_on_usb()):
        tell("no board is on USB, so this is a SIMULATED board on a simulated grid")
        transport: Transport = demo_board()
    else:
        device = device or discovery.find_board()
        transport = live.transport_to(device)
        if device not in live.SIMULATED:
            tell(f"connected to {device}")
            return transport
        tell(f"{device} is a SIMULATED board, on its built-in signal")
    transport.write(b"demo on\r")
    return transport
