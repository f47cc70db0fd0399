"""A stream of samples in blocks, for whatever takes many at a time."""

from array import array
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, islice
from typing import Any, TypeAlias

Block: TypeAlias = "Sequence[array[int]] | int"  # the codes by phase, or a count of missing samples
Sample = tuple[int, int, int] | int

SAMPLES = 2000


class BlockStream(Iterator[Sample]):
    """Gives the samples of some blocks one by one, unless `in_blocks` takes them first."""

    def __init__(self, blocks: Iterable[Block]) -> None:
        self.blocks = iter(blocks)
        self.opened: Iterator[Sample] = iter(())  # the rest of the latest block

    def __next__(self) -> Sample:
        while (sample := next(self.opened, None)) is None:
            block = next(self.blocks)
            self.opened = iter([block]) if isinstance(block, int) else zip(*block, strict=True)
        return sample


def in_blocks(samples: Iterable[Sample]) -> Iterator[Block]:
    if isinstance(samples, BlockStream):
        yield from in_blocks(samples.opened)
        yield from samples.blocks
        return
    items: Iterable[Any] = samples
    for is_gap, run in groupby(items, lambda item: isinstance(item, int)):
        if is_gap:
            yield from run
        while rows := list(islice(run, SAMPLES)):
            yield [array("i", codes) for codes in zip(*rows, strict=True)]


def length(block: Block) -> int:
    return block if isinstance(block, int) else len(block[0])
