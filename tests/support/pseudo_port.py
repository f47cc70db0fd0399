"""A serial port, made of a pseudo-terminal, in front of a simulated or emulated board."""

import os
import select
import threading
import tty
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from tempfile import mkdtemp

from pqmeter.devices.unix_port import UnixPort


@contextmanager
def plugged_in(transport, path, idle_s=0.002):
    """The port exists at `path` for as long as this lasts."""
    ours, theirs = os.openpty()
    tty.setraw(theirs)
    os.set_blocking(ours, False)
    path.symlink_to(os.ttyname(theirs))
    unplugged = threading.Event()

    def carry():
        while not unplugged.is_set():
            if select.select([ours], [], [], idle_s)[0]:
                transport.write(os.read(ours, 4096))
            with suppress(BlockingIOError):  # nobody is reading
                os.write(ours, transport.read())

    cable = threading.Thread(target=carry)
    cable.start()
    try:
        yield path
    finally:
        unplugged.set()
        cable.join()
        path.unlink()
        os.close(ours)
        os.close(theirs)


@contextmanager
def on_a_serial_port(folder):
    """The unix port. Yields the port's name under /dev, and a function that unplugs it."""
    with closing(UnixPort()) as board, ExitStack() as cable:
        port = cable.enter_context(plugged_in(board, Path(mkdtemp(dir=folder), "port")))
        yield str(port.readlink()), cable.close
