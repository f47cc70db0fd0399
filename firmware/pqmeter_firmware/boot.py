"""Starts the meter on the board that board.json describes, and keeps it running."""

import gc
import json

import micropython

from .app import App
from .interrupt_sampler import InterruptSampler
from .link import Link
from .loop import run_forever
from .setup import Setup
from .storage import Storage
from .uart_port import UartPort

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_WATCHDOG_MS = 5000


def run() -> None:
    micropython.alloc_emergency_exception_buf(100)
    with open("board.json") as file:
        board = json.load(file)
    chip = _chip(board["port"])
    links = [Link("usb", chip.repl), Link("uart", UartPort(**board["uart"]))]
    converter = chip.converter(board["converter"])
    sampler = InterruptSampler(chip.timer, converter, chip.rest, board["port"] == "esp32")
    storage = Storage(board["name"], Setup().changed(board["settings"]))
    try:
        app = App(storage, sampler, links, chip.last_reset())
        gc.threshold(-1)
        # Armed only now: a board that cannot start stays at the REPL, with its traceback.
        watchdog = chip.watchdog(_WATCHDOG_MS)
        micropython.kbd_intr(-1)  # the link tells a Ctrl-C from noise
        run_forever(app, watchdog.feed)
    except KeyboardInterrupt:
        chip.release()
    finally:
        micropython.kbd_intr(3)
        sampler.release()


def _chip(port: str) -> "Any":
    if port == "esp32":
        from .esp32_board import Chip as Esp32

        return Esp32()
    from .rp2_board import Chip as Rp2

    return Rp2()
