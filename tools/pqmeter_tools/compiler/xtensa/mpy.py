"""Puts machine code into a .mpy file of version 6, in place of its viper functions' own."""

from collections.abc import Iterable

from ...mpy import HEADER_BYTES, Reader, encoded

KIND_MASK, HAS_CHILDREN, LENGTH_SHIFT = 3, 4, 3  # in the number that opens a function
BYTECODE, VIPER = 0, 2
ONLY_THE_HELPERS = b"\0"  # as the file's constant objects; linkage.py expects them first


def with_code(mpy: bytes, codes: Iterable[bytes]) -> bytes:
    """One code for each viper function, in the order of the source."""
    file, waiting = Reader(mpy), list(codes)

    def function() -> bytes:
        start, opening = file.tell(), file.number()
        file.read(opening >> LENGTH_SHIFT)
        if opening & KIND_MASK == VIPER:
            flags, code = file.number(), waiting.pop(0)
            return encoded(len(code) << LENGTH_SHIFT | VIPER) + code + encoded(flags)
        assert opening & KIND_MASK == BYTECODE
        children = file.number() if opening & HAS_CHILDREN else 0
        return mpy[start : file.tell()] + b"".join(function() for _ in range(children))

    file.read(HEADER_BYTES)
    names, objects = file.number(), file.number()
    file.skip_names(names)
    if file.read(objects) != ONLY_THE_HELPERS:
        raise ValueError("the module has constant objects of its own")
    linked = mpy[: file.tell()] + function()
    if waiting or file.read():
        raise ValueError("the module does not have one viper function for each code")
    return linked
