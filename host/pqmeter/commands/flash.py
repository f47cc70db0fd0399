"""`pqmeter flash`."""

from contextlib import closing

import click

from . import options
from .output import progress_bar, tell


@click.command()
@options.board
@options.live_device
def flash(board: str, device: str | None) -> None:
    """Install the meter on a board that runs MicroPython, keeping its settings."""
    from ..devices import discovery, live
    from ..devices.console import Console
    from ..installing import boards, flashing  # slow to load, and other commands seldom need them
    from ..serial_port import SerialPort

    family = boards.board_description(board)["port"]
    if device in live.SIMULATED:
        raise click.UsageError(f"{device} always runs this release; flash takes a serial port")
    device = device or discovery.find_board(family)
    # One opening serves for all of it, since each may reset an ESP32.
    with closing(SerialPort(device)) as port:
        with flashing.installer(port, board) as installer:
            tell(f"{device}: {installer.check()}")
            files = installer.changed_files()
            with progress_bar("Copying", sum(map(len, files.values()))) as advance:
                kept = installer.install(files, advance)
        tell(f"copied and verified {', '.join(files)}" if files else "it was up to date")
        if kept:
            tell(f"the board's own main.py is now {kept}")
        for line in Console(port).ask("info", flashing.PATIENCE_S):
            tell(line if line.startswith("warning") else f"running: {line}")
