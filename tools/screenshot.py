"""Draws the manual's picture: the board's own full-screen view, on the simulated grid, as SVG."""

import sys
from collections.abc import Iterator
from html import escape
from itertools import groupby
from pathlib import Path
from unittest import mock

import pyte

from pqmeter.live.demo_board import demo_board

SECONDS = 7  # the grid's first dip is then over
COLUMNS, ROWS = 80, 24
CELL_WIDTH, CELL_HEIGHT, MARGIN = 9, 19, 14
PAPER, INK = "#14171c", "#d6dae0"


class _Clock:
    """Only sleep moves it, so the picture is the same each time."""

    now_s = 0.0

    def monotonic(self) -> float:
        return self.now_s

    def sleep(self, _: float) -> None:
        self.now_s += 1 / 32


def screen() -> pyte.Screen:
    shown = pyte.Screen(COLUMNS, ROWS)
    terminal = pyte.ByteStream(shown)
    with mock.patch("pqmeter.devices.local_board.time", _Clock()):
        board = demo_board()
        board.write(b"view\r")
        while board.now_s() < SECONDS:
            terminal.feed(board.read())
    return shown


def svg(shown: pyte.Screen) -> str:
    rows = max(n for n, text in enumerate(shown.display, 1) if text.strip())
    width, height = COLUMNS * CELL_WIDTH + 2 * MARGIN, rows * CELL_HEIGHT + 2 * MARGIN
    lines = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}"'
        f' viewBox="0 0 {width} {height}" font-family="monospace" font-size="15">',
        f'<rect width="{width}" height="{height}" rx="8" fill="{PAPER}"/>',
        *(element for row in range(rows) for element in _row(shown, row)),
        "</svg>\n",
    ]
    return "\n".join(lines)


def _row(shown: pyte.Screen, row: int) -> Iterator[str]:
    cells = (shown.buffer[row][column] for column in range(COLUMNS))
    x, y = MARGIN, MARGIN + row * CELL_HEIGHT
    for (bold, reverse), run in groupby(cells, lambda cell: (cell.bold, cell.reverse)):
        text = "".join(cell.data for cell in run)
        width = len(text) * CELL_WIDTH
        if reverse:
            yield f'<rect x="{x}" y="{y}" width="{width}" height="{CELL_HEIGHT}" fill="{INK}"/>'
        if words := text.rstrip():
            yield (
                f'<text x="{x}" y="{y + 14}" textLength="{len(words) * CELL_WIDTH}"'
                f' fill="{PAPER if reverse else INK}" font-weight="{"bold" if bold else "normal"}"'
                f' xml:space="preserve">{escape(words)}</text>'
            )
        x += width


if __name__ == "__main__":
    Path(sys.argv[1]).write_text(svg(screen()), "utf-8")
