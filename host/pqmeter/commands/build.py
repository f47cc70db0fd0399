"""`pqmeter build`."""

from pathlib import Path

import click

from . import options
from .output import tell
from .output_files import UF2, check_outputs


@click.command()
@options.board
@click.option(
    "--micropython",
    type=click.Path(path_type=Path),
    metavar="BASE.uf2",
    help="Stock MicroPython for the Pico. [default: the newest tested, fetched once]",
)
@click.option("-o", "--output", required=True, type=click.Path(path_type=Path), metavar="OUT")
def build(board: str, micropython: Path | None, output: Path) -> None:
    """Write the firmware: for a Pico one UF2 file, and for an ESP32 a folder of files."""
    from ..installing import boards, image  # slow to load, and other commands seldom need them

    if boards.board_description(board)["port"] == "rp2":
        check_outputs((output, UF2), inputs=[micropython])
        firmware = image.build_image(board, micropython)
        output.write_bytes(firmware)
        release = image.micropython_release(firmware) or "of an unknown release"
        tell(
            f"wrote {output}, with MicroPython {release}; "
            "it erases the board's files, and `pqmeter flash` keeps them"
        )
        return
    if micropython:
        image.read_base(micropython)  # an unsupported chip is the graver fault, so it is named
    if micropython or output.suffix.lower() == ".uf2":
        raise click.UsageError(
            f"{board} takes no UF2 or image: name a folder, or use `pqmeter flash`"
        )
    taken = [name for name in ("main.py", "board.json") if (output / name).exists()]
    if taken and not (output / "pqmeter.pack").exists():
        raise click.UsageError(f"{output} has a {taken[0]} of its own; name another folder")
    output.mkdir(exist_ok=True)
    for name, contents in boards.installed_files(board).items():
        (output / name).write_bytes(contents)
    tell(f"wrote {output}; copy its files to a board that runs MicroPython")
