"""Installs the firmware on a board that runs MicroPython, through mpremote."""

import base64
import hashlib
import io
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, nullcontext, redirect_stdout, suppress

from mpremote.transport import TransportError, TransportExecError
from mpremote.transport_serial import SerialTransport

from ..errors import DeviceError
from ..serial_port import SerialPort
from . import chips
from .boards import board_description, installed_files

OLDEST_MICROPYTHON = chips.OLDEST_MICROPYTHON
MPY_VERSION = 0x306  # format 6.3, in the low ten bits of sys.implementation._mpy
CHIPS = chips.SUPPORTED
PATIENCE_S = 60
_CHUNK = 3072


class Installer:
    def __init__(self, repl: SerialTransport, board: str) -> None:
        self._repl, self._board = repl, board
        self._run("import binascii, hashlib, os, sys")

    def check(self) -> str:
        """Returns what the board is, or raises DeviceError if the firmware cannot run on it."""
        machine, version, mpy = self._repl.eval(
            "(os.uname().machine, sys.implementation.version[:3], "
            "getattr(sys.implementation, '_mpy', 0))"
        )
        chip, release = CHIPS[board_description(self._board)["port"]], ".".join(map(str, version))
        found = chips.chip_named(machine.split()[-1])
        chips.refuse_unsupported(found, f"{self._board} is for an {chip}, and this board has")
        if found != chip:
            raise DeviceError(f"{self._board} is for an {chip}, and this is a {machine}")
        if version < OLDEST_MICROPYTHON:
            oldest = ".".join(map(str, OLDEST_MICROPYTHON))
            raise DeviceError(f"the board has MicroPython {release}; install {oldest} or later")
        if mpy & 0x3FF != MPY_VERSION:
            raise DeviceError(f"MicroPython {release} is too new for this pqmeter's .mpy files")
        return f"MicroPython {release} on a {machine}"

    def changed_files(self) -> dict[str, bytes]:
        files = installed_files(self._board)
        return {name: data for name, data in files.items() if not self._holds(name, data)}

    def install(self, files: dict[str, bytes], advance: Callable[[int], None]) -> str | None:
        """All are copied and verified before any takes the place of an old one.

        Returns the new name of the user's own main.py, if there was one.
        """
        for name, data in files.items():
            self._copy(f"{name}.new", data, advance)
            if not self._holds(f"{name}.new", data):
                raise DeviceError(f"{name} arrived damaged, so nothing was changed; try again")
        kept = self._keep_foreign_main() if "main.py" in files else None
        self._run(f"for name in {list(files)}: os.rename(name + '.new', name)")
        return kept

    def _copy(self, name: str, data: bytes, advance: Callable[[int], None]) -> None:
        self._run(f"file = open({name!r}, 'wb')")
        for start in range(0, len(data), _CHUNK):
            chunk = data[start : start + _CHUNK]
            self._run(f"file.write(binascii.a2b_base64({base64.b64encode(chunk)!r}))")
            advance(len(chunk))
        self._run("file.close()")

    def _holds(self, name: str, data: bytes) -> bool:
        if name not in self._repl.eval("os.listdir()"):
            return False
        self._run(
            f"digest = hashlib.sha256()\nwith open({name!r}, 'rb') as file:\n"
            " while piece := file.read(1024): digest.update(piece)"
        )
        return bool(self._repl.eval("digest.digest()") == hashlib.sha256(data).digest())

    def _keep_foreign_main(self) -> str | None:
        names = self._repl.eval("os.listdir()")
        if "main.py" not in names or self._repl.eval(
            "b'pqmeter.pack' in open('main.py', 'rb').read()"
        ):
            return None
        kept = "main.py.old"
        while kept in names:
            kept += ".old"
        self._run(f"os.rename('main.py', {kept!r})")
        return kept

    def _run(self, code: str) -> None:
        output, error = self._repl.exec_raw(code, timeout=PATIENCE_S)
        if error:
            raise TransportExecError(output, error.decode())


@contextmanager
def installer(device: str | SerialPort, board: str) -> Iterator[Installer]:
    """Stops whatever the board is running, and starts its main.py afterwards.

    A port that is already open stays open.
    """
    opened = closing(SerialPort(device)) if isinstance(device, str) else nullcontext(device)
    with opened as port, _explained(port.name), _raw_repl(port.mpremote) as repl:
        yield Installer(repl, board)


@contextmanager
def _explained(device: str) -> Iterator[None]:
    try:
        yield
    except TransportExecError as error:
        cause = error.error_output.strip().splitlines()[-1]
        full = "28" in cause or "ENOSPC" in cause
        raise DeviceError(
            "the board's flash is full" if full else f"the board said: {cause}"
        ) from error
    except (TransportError, OSError) as error:
        raise DeviceError(f"no answer from MicroPython on {device} ({error})") from error


@contextmanager
def _raw_repl(repl: SerialTransport) -> Iterator[SerialTransport]:
    timeout_s = repl.serial.timeout
    repl.serial.timeout = 1  # so that a silent port is soon found out
    with redirect_stdout(io.StringIO()):  # mpremote prints what it did not expect
        try:
            repl.enter_raw_repl()
        except TransportError:  # a board that the opening did reset has missed the first Ctrl-C
            repl.enter_raw_repl()
    repl.serial.timeout = PATIENCE_S
    try:
        yield repl
    finally:
        with suppress(OSError):
            repl.exit_raw_repl()
            repl.serial.write(b"\x04")  # a soft reset
            repl.serial.flush()
            repl.serial.timeout = timeout_s
