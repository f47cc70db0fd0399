"""Integers or floats, with the gain and offset that make volts of them."""

from array import array
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Scaled(Sequence[float]):
    """Values as a recorder stores them. They stay so until they are read, which saves much time."""

    stored: "array[Any]"
    gain: float = 1.0
    offset: float = 0.0

    def __len__(self) -> int:
        return len(self.stored)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return Scaled(self.stored[index], self.gain, self.offset)
        return self.stored[index] * self.gain + self.offset

    def __iter__(self) -> Iterator[float]:
        return iter(self.tolist())

    def tolist(self) -> list[float]:
        gain, offset, stored = self.gain, self.offset, self.stored.tolist()
        if offset:
            return [value * gain + offset for value in stored]
        if gain == 1 and self.stored.typecode in "fd":
            return stored
        return [value * gain for value in stored]
