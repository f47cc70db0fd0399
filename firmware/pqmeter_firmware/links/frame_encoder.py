"""Writes the same frames as `frames.encode`, straight into an outbox and with no allocation."""

from array import array

from .. import kernel
from ..layout import BYTES_IN_A_CALL, CRC_HIGH, CRC_LOW, SOURCE_END, WRITTEN
from ..measuring.units import words
from .frames import MARK, SEQUENCE_MASK
from .outbox import Outbox

_ENDING = b"==\r\n"
_FIXED_BYTES = 15  # the mark, the header, the CRC and the line's end


class FrameEncoder:
    def __init__(self) -> None:
        self._words, self._group = words(4), words(1)
        self._text = bytearray()

    def begin(self, outbox: Outbox, sequence: int, kind: int, groups: int) -> bool:
        """The payload will be so many groups of three bytes. False if there is no room for it."""
        at = outbox.reserve(_FIXED_BYTES + 4 * groups)
        if at < 0:
            return False
        self._text = outbox.buffer
        self._text[at] = MARK[0]
        self._words[WRITTEN] = at + 1
        self._words[CRC_LOW] = self._words[CRC_HIGH] = 0xFFFF
        self.add(sequence & SEQUENCE_MASK | kind << 16)
        return True

    def add(self, group: int) -> None:
        self._group[0], self._words[SOURCE_END] = group, 3
        kernel.encode_batch(self._text, self._words, self._group, 0)  # type: ignore[arg-type]

    def add_words(self, source: "array[int]", first: int, end: int) -> None:
        encode, text, state = kernel.encode_batch, self._text, self._words
        state[SOURCE_END] = 4 * end
        for at in range(4 * first, 4 * end, BYTES_IN_A_CALL):
            encode(text, state, source, at)  # type: ignore[arg-type]

    def end(self) -> None:
        low, high = self._words[CRC_LOW] ^ 0xFFFF, self._words[CRC_HIGH] ^ 0xFFFF
        self.add(low | (high & 0xFF) << 16)
        self.add(high >> 8)
        at = self._words[WRITTEN] - 2  # one byte takes two digits
        for n in range(len(_ENDING)):
            self._text[at + n] = _ENDING[n]
