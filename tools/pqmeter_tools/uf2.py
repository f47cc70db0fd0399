"""One drag-and-drop image for a Pico: stock MicroPython, plus a file system holding the meter."""

import struct

from littlefs import LittleFS, UserContext

FLASH = 0x1000_0000
SECTOR = 4096
PAGE = 256
FILE_SYSTEM = FLASH + 0xA0000  # MicroPython gives the last 1408 KiB of a Pico's 2 MiB to files
FILE_SYSTEM_SECTORS = 352
FLASH_END = FILE_SYSTEM + FILE_SYSTEM_SECTORS * SECTOR
ERASED = b"\xff"

# github.com/microsoft/uf2: magic, flags, address, size, number, count, family, data, magic.
_BLOCK = struct.Struct("<8sIIIIII476s4s")
_MAGIC_START, _MAGIC_END = b"UF2\nWQ]\x9e", b"0o\xb1\n"
_HAS_FAMILY, _RP2040 = 0x2000, 0xE48BFF56
_PICO = b"Raspberry Pi Pico with RP2040"


def with_files(micropython: bytes, files: dict[str, bytes]) -> bytes:
    """Raises ValueError unless `micropython` is the UF2 of MicroPython for the Pico."""
    flash = flash_contents(micropython)
    if _PICO not in flash or len(flash) > FILE_SYSTEM - FLASH:
        raise ValueError("it is not stock MicroPython for the Raspberry Pi Pico (RPI_PICO)")
    # The boot ROM miswrites an image with holes or part-filled sectors (erratum RP2040-E14).
    flash = flash.ljust(FILE_SYSTEM - FLASH, ERASED) + _file_system(files)
    count = len(flash) // PAGE
    return b"".join(
        _BLOCK.pack(
            _MAGIC_START,
            _HAS_FAMILY,
            FLASH + number * PAGE,
            PAGE,
            number,
            count,
            _RP2040,
            flash[number * PAGE : (number + 1) * PAGE],
            _MAGIC_END,
        )
        for number in range(count)
    )


def flash_contents(image: bytes) -> bytes:
    if not image or len(image) % _BLOCK.size:
        raise ValueError("it is not a whole UF2 file")
    flash = bytearray()
    for start, _, address, size, _, count, family, data, end in _BLOCK.iter_unpack(image):
        if (start, end) != (_MAGIC_START, _MAGIC_END) or count * _BLOCK.size != len(image):
            raise ValueError("it is not a whole UF2 file")
        if family != _RP2040 or not FLASH + len(flash) <= address < FLASH_END:
            raise ValueError("it is not stock MicroPython for the Raspberry Pi Pico (RPI_PICO)")
        flash += ERASED * (address - FLASH - len(flash)) + data[:size]
    return bytes(flash)


def families(image: bytes) -> list[int]:
    """The chips that a UF2's blocks are for, in order. An RP2350's begins with one for any chip."""
    blocks = _BLOCK.iter_unpack(image[: len(image) - len(image) % _BLOCK.size])
    found = (family for start, *_, family, _, _ in blocks if start == _MAGIC_START)
    return list(dict.fromkeys(found))


def _file_system(files: dict[str, bytes]) -> bytes:
    """All of it, so that nothing is left of the board's earlier one."""
    context = UserContext(SECTOR * FILE_SYSTEM_SECTORS)
    volume = LittleFS(
        context,
        block_size=SECTOR,
        block_count=FILE_SYSTEM_SECTORS,
        prog_size=PAGE,
        disk_version=0x0002_0000,
    )
    for path, contents in files.items():
        if "/" in path:
            volume.makedirs(path.rpartition("/")[0], exist_ok=True)
        with volume.open(path, "wb") as file:
            file.write(contents)
    volume.unmount()
    return bytes(context.buffer)
