"""The places where the meter can run. Each gives the same bytes for the same samples."""

from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from typing import TYPE_CHECKING

from pqmeter_firmware.settings.values import Settings

from ..errors import DeviceError, how_to_install
from . import compiled, direct
from .exchange import Transport
from .injection import Injector, Stream

if TYPE_CHECKING:
    from .emulation.pico import EmulatedPico

Run = Callable[[Stream, Settings, str], Iterator[bytes]]


@contextmanager
def opened(device: str) -> Iterator[Run]:
    """A function from samples, settings and a firmware format to the lines the device prints."""
    if device == "compiled":
        yield compiled.run
    elif device == "reference":
        yield direct.run
    else:
        with closing(connect(device)) as transport, closing(Injector(transport)) as injector:
            yield injector.run


def connect(device: str) -> Transport:
    """Each is imported only when asked for: they are slow to load, and some are optional."""
    if device == "compiled":
        raise DeviceError("the compiled meter has no console or link; use --device reference")
    if device == "micropython":
        from .unix_port import UnixPort

        return UnixPort()
    if device == "emulator":
        return emulated_pico().uart  # costs the chip far fewer cycles than USB
    from ..serial_port import SerialPort

    return SerialPort(device)


def emulated_pico() -> "EmulatedPico":
    try:
        from .emulation.pico import EmulatedPico
    except ModuleNotFoundError as error:
        raise DeviceError(
            f"the emulator needs {error.name}: {how_to_install('emulator')}"
        ) from error
    return EmulatedPico()
