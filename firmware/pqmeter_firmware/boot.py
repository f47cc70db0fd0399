"""Starts the meter on the board that board.json describes, and keeps it running."""

import gc
import json
import sys

import micropython

from .app import App
from .chips.interrupt_sampler import InterruptSampler
from .chips.uart_port import UartPort
from .links.link import Link
from .loop import run_forever
from .settings.board import Setup
from .settings.storage import Storage

if sys.platform == "esp32":
    from .chips.esp32.board import Chip
else:
    from .chips.rp2.board import Chip

_WATCHDOG_MS = 5000


def run() -> None:
    micropython.alloc_emergency_exception_buf(100)
    with open("board.json") as file:
        board = json.load(file)
    chip = Chip()
    converter = chip.converter(board["converter"])
    sampler = InterruptSampler(chip.timer, converter, chip.rest, chip.has_floats, chip.ram)
    storage = Storage(
        board["name"], Setup().changed({"filter": converter.filter} | board["settings"])
    )
    links, servers, setup = [Link("usb", chip.repl)], [], storage.load()
    if setup.values["modbus_unit"]:
        from .modbus import start  # an overlay, so it costs nothing while off

        servers.append(start(setup.values, board))
    else:
        links.append(Link("uart", UartPort(**board["uart"])))
    del board  # or it would hold its heap for as long as the meter runs
    try:
        app = App(storage, sampler, links, chip.last_reset(), setup, servers)
        del setup  # likewise, once it has been changed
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
