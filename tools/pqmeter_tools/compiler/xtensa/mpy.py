"""Puts machine code into a .mpy file of version 6, in place of its viper functions' own."""

import io
from collections.abc import Iterable

HEADER_BYTES = 4
KIND_MASK, HAS_CHILDREN, LENGTH_SHIFT = 3, 4, 3  # in the number that opens a function
BYTECODE, VIPER = 0, 2
ONLY_THE_HELPERS = b"\0"  # as the file's constant objects; linkage.py expects them first


def with_code(mpy: bytes, codes: Iterable[bytes]) -> bytes:
    """One code for each viper function, in the order of the source."""
    file, waiting = io.BytesIO(mpy), list(codes)

    def number() -> int:
        value = 0
        while (byte := file.read(1)[0]) & 0x80:
            value = value + (byte & 0x7F) << 7
        return value + byte

    def function() -> bytes:
        start, opening = file.tell(), number()
        file.read(opening >> LENGTH_SHIFT)
        if opening & KIND_MASK == VIPER:
            flags, code = number(), waiting.pop(0)
            return _number(len(code) << LENGTH_SHIFT | VIPER) + code + _number(flags)
        assert opening & KIND_MASK == BYTECODE
        children = number() if opening & HAS_CHILDREN else 0
        return mpy[start : file.tell()] + b"".join(function() for _ in range(children))

    file.read(HEADER_BYTES)
    names, objects = number(), number()
    for _ in range(names):
        if not (length := number()) & 1:  # or else MicroPython has the name built in
            file.read(length // 2 + 1)
    if file.read(objects) != ONLY_THE_HELPERS:
        raise ValueError("the module has constant objects of its own")
    linked = mpy[: file.tell()] + function()
    if waiting or file.read():
        raise ValueError("the module does not have one viper function for each code")
    return linked


def _number(value: int, more: int = 0) -> bytes:
    """Seven bits a byte, the highest first. The top bit says that more follow."""
    return (_number(value >> 7, 0x80) if value >> 7 else b"") + bytes([value & 0x7F | more])
