"""Firmware as one UF2 file."""

import re
from pathlib import Path

from pqmeter_tools import uf2

from ..errors import PqmeterError
from . import chips
from .boards import installed_files
from .stock_image import stock_image

_PICO_W = b"Raspberry Pi Pico W with RP2040"
_LARGEST_IMAGE = 32 << 20  # a UF2 of all the flash that an RP2040 can have


def build_image(board: str, micropython: Path | None = None, viper: bool = False) -> bytes:
    return with_micropython(installed_files(board, viper), micropython)


def with_micropython(files: dict[str, bytes], micropython: Path | None = None) -> bytes:
    micropython = micropython or stock_image()
    base = read_base(micropython)
    try:
        _check_for_pico(base)
        return uf2.with_files(base, files)
    except ValueError as error:
        raise PqmeterError(f"{micropython}: {error}") from error


def read_base(micropython: Path) -> bytes:
    """Refuses an image for a chip that has no firmware."""
    try:
        with micropython.open("rb") as file:
            base = file.read(_LARGEST_IMAGE + 1)
    except OSError as error:
        raise PqmeterError(f"{error.filename}: {error.strerror}") from error
    if len(base) > _LARGEST_IMAGE:
        raise PqmeterError(f"{micropython}: it is too large to be an image of MicroPython")
    chips.refuse_unsupported(chips.chip_of_image(base), f"{micropython} is for")
    return base


def micropython_release(image: bytes) -> str | None:
    """Such as 1.28.0, from the banner in a UF2."""
    found = re.search(rb"MicroPython v(\d+\.\d+[\w.-]*) on ", uf2.flash_contents(image))
    return found[1].decode() if found else None


def _check_for_pico(base: bytes) -> None:
    if chips.chip_of_image(base) == "ESP32":
        raise ValueError("it is for an ESP32, and this board has an RP2040")
    if _PICO_W in uf2.flash_contents(base):  # its files lie elsewhere in the flash
        raise ValueError(
            "it is for the Pico W; leave it out, since the Pico's image runs on a Pico W too, "
            "or install it as it is and run `pqmeter flash`"
        )
    release = micropython_release(base)
    if release and tuple(map(int, re.findall(r"\d+", release))) < chips.OLDEST_MICROPYTHON:
        oldest = ".".join(map(str, chips.OLDEST_MICROPYTHON))
        raise ValueError(f"it is MicroPython {release}, and the meter needs {oldest} or later")
