"""The parts of a .mpy file of version 6: a header, names, constant objects, and functions."""

import io

HEADER_BYTES = 4
_LAST_SINGLETON, _STR, _BYTES, _TUPLE = 4, 5, 6, 10  # kinds of constant object
_LONGEST_NAME = 255


class Reader(io.BytesIO):
    def number(self) -> int:
        value = 0
        while (byte := self.read(1)[0]) & 0x80:
            value = value + (byte & 0x7F) << 7
        return value + byte

    def skip_names(self, count: int) -> None:
        for _ in range(count):
            if not (length := self.number()) & 1:  # or else MicroPython has the name built in
                self.read(length // 2 + 1)

    def strings(self, count: int) -> list[bytes]:
        """Those in the next so many constant objects."""
        found = []
        for _ in range(count):
            kind = self.read(1)[0]
            if kind == _TUPLE:
                found += self.strings(self.number())
            elif kind > _LAST_SINGLETON:
                text = self.read(self.number() + (kind in (_STR, _BYTES)))
                found += [text[:-1]] * (kind == _STR)
        return found


def encoded(number: int, more: int = 0) -> bytes:
    """Seven bits a byte, the highest first. The top bit says that more follow."""
    return (encoded(number >> 7, 0x80) if number >> 7 else b"") + bytes([number & 0x7F | more])


def with_strings_as_names(mpy: bytes) -> bytes:
    """A string that is also a name needs no object, which spares a board 20 bytes for each."""
    file = Reader(mpy)
    header, names, objects = file.read(HEADER_BYTES), file.number(), file.number()
    start = file.tell()
    file.skip_names(names)
    end = file.tell()
    strings = [x for x in dict.fromkeys(file.strings(objects)) if len(x) <= _LONGEST_NAME]
    more = b"".join(encoded(2 * len(x)) + x + b"\0" for x in strings)
    counts = encoded(names + len(strings)) + encoded(objects)
    return header + counts + mpy[start:end] + more + mpy[end:]
