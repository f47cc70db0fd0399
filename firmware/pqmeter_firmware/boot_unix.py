"""The meter on the unix port: injection and the console on standard input and output."""

from .app import App
from .chips.stdio_port import StdioPort
from .links.link import Link
from .loop import run_forever
from .measuring.sampler import PolledSampler
from .settings.board import Setup
from .settings.storage import NoStorage


def run() -> None:
    links = [Link("usb", StdioPort())]
    app = App(NoStorage("micropython", Setup()), PolledSampler(), links, "power_on")
    try:
        run_forever(app, lambda: None)
    except (EOFError, KeyboardInterrupt):
        return
