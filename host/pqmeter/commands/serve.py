"""`pqmeter serve`."""

import logging
import signal
import sys
import threading
import webbrowser
from contextlib import suppress
from pathlib import Path
from typing import Any

import click

from . import options
from .output import tell


class _Teller(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        with suppress(OSError):  # the log may be on the disk that is full
            tell(self.format(record), fold=sys.stderr.isatty())  # a journal's entry is a line


@click.command()
@click.option(
    "--device",
    multiple=True,
    metavar="NAME=DEV",
    help="A meter, on a serial port or URL; DEV may be `demo`, for a simulated grid. Give it once "
    "for each meter. [default: the one board on USB]",
)
@click.option(
    "--data",
    type=click.Path(path_type=Path, file_okay=False),
    metavar="DIR",
    help="The folder of the history. [default: pqmeter, in your user's data folder]",
)
@click.option(
    "--keep-days",
    type=float,
    callback=options.positive,
    metavar="N",
    help="How long the history keeps a record. [default: 35]",
)
@click.option(
    "--listen",
    metavar="HOST:PORT",
    help="The page and /metrics. Any but a loopback address needs a token, in PQMETER_TOKEN. "
    "[default: 127.0.0.1:8750]",
)
@click.option("--mqtt", metavar="URL", help="A broker: mqtt://[USER@]HOST[:PORT], or mqtts://.")
@click.option("--influx", metavar="URL", help="InfluxDB: http://[USER@]HOST:PORT/DATABASE.")
@click.option("--modbus", metavar="HOST:PORT", help="Answer Modbus TCP here.")
@options.board_report_rate
@click.option(
    "--config",
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="Settings in TOML. An option overrides them.",
)
@click.option("--open", "show", is_flag=True, help="Show the page in a browser.")
def serve(show: bool, **given: Any) -> None:
    """Follow meters, keep their history, and serve them until Ctrl-C.

    It has a live page, and feeds Home Assistant, Prometheus, InfluxDB and Modbus.
    """
    from ..gateway.config import Options, configure  # slow to load
    from ..gateway.health import log
    from ..gateway.service import running

    config = configure(Options(**given))
    logging.basicConfig(handlers=[_Teller()], format="%(message)s", force=True)
    log.setLevel(logging.INFO)
    with suppress(KeyboardInterrupt), running(config) as gateway:
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        address = f"http://{gateway.web}/"
        log.info("the live page is at %s", address)
        log.info("the history is in %s", config.data)
        if gateway.modbus:
            log.info("Modbus TCP is on %s", gateway.modbus)
        if show:
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
        while not gateway.stopping.wait(1):  # on Windows, no Ctrl-C ends an endless wait
            pass
