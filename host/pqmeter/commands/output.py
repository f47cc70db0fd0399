"""Results go to standard output, and everything else to standard error."""

import sys
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from ..terminal import folded, printable

T = TypeVar("T")


def print_result(line: bytes) -> None:
    sys.stdout.buffer.write(line)
    sys.stdout.buffer.flush()


def tell(message: str, fold: bool = True) -> None:
    """An error stays one line, for scripts. Anything else is folded to fit a terminal."""
    fold = fold and not message.startswith("error: ")
    text = folded(message, "pqmeter: ") if fold else f"pqmeter: {printable(message)}"
    sys.stderr.write(f"{text}\n")  # in one piece, since threads may tell at once


def with_progress(
    items: Iterable[T], total: int, size: Callable[[T], int] = lambda _: 1
) -> Generator[T, None, None]:
    """A bar on the terminal, unless the results are scrolling there anyway."""
    if not sys.stderr.isatty() or sys.stdout.isatty():
        yield from items
        return
    with progress_bar("Measuring", total) as advance:
        for item in items:
            yield item
            advance(size(item))


@contextmanager
def progress_bar(doing: str, total: int) -> Iterator[Callable[[int], None]]:
    """Gives a function that moves the bar on. Only a terminal shows it."""
    from rich.console import Console  # slow to load, and seldom needed
    from rich.progress import Progress

    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as progress:
        task = progress.add_task(doing, total=total)
        yield lambda count: progress.advance(task, count)
