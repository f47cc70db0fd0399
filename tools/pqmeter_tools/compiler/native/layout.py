"""Gives each instruction its place, when the length of a jump depends on how far it goes."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence, Sized
from itertools import accumulate
from typing import TypeVar

from .steps import Jump, Label

Item = TypeVar("Item")
Piece = TypeVar("Piece", bound=Sized)


def lay_out(
    items: Sequence[Item], start: int, encoded: Callable[[Item, int, Mapping[Label, int]], Piece]
) -> list[Piece]:
    """Each item's code. Everything is encoded again at its new place, until nothing moves."""
    labels: dict[Label, int] = defaultdict(lambda: start)
    places = [start] * len(items)
    while True:
        pieces = [encoded(item, place, labels) for item, place in zip(items, places, strict=True)]
        moved = list(accumulate(map(len, pieces), initial=start))[:-1]
        if moved == places:
            for item, piece in zip(items, pieces, strict=True):
                if isinstance(item, Jump):
                    item.size = len(piece)
            return pieces
        places = moved
        labels = {x: place for x, place in zip(items, places, strict=True) if isinstance(x, Label)}
