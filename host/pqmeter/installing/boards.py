"""The boards that the firmware can be built for."""

import json
from typing import Any

from pqmeter_tools import bundle

from ..errors import PqmeterError
from . import chips


def board_description(board: str) -> dict[str, Any]:
    """The contents of its board.json."""
    if board not in bundle.board_names():
        chips.refuse_unsupported(chips.chip_named(board), f"{board} has")
        raise PqmeterError(f"no board is called {board!r}; try {', '.join(bundle.board_names())}")
    description: dict[str, Any] = json.loads(bundle.board_json(board))
    return description


def installed_files(board: str, viper: bool = False) -> dict[str, bytes]:
    """What goes on the board, with the modules in one pack. firmware/main.py reads it."""
    board_description(board)
    files = bundle.board_files(board, viper)
    starts, modules = {}, b""
    for name in [name for name in files if "/" in name]:
        starts[f"/{name}"] = len(modules)
        modules += files.pop(name)
    return {"pqmeter.pack": json.dumps(starts).encode() + b"\n" + modules, **files}
