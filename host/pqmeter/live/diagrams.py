"""A spectrum and a phasor diagram, in a terminal's characters."""

import cmath
import math
from collections.abc import Sequence

from rich.text import Text

from ..records import FIRST_ORDER, Harmonics, Reading

BARS = "▁▂▃▄▅▆▇█"
LAST_ORDER = 50
SPECTRUM_WIDTH = 6 + LAST_ORDER - FIRST_ORDER + 1
PHASE_COLOURS = "red", "yellow", "blue"

_BAR_ROWS = 4
_NOTABLE_PCT = 0.1
_MOST_NAMED = 3
_RADIUS = 3  # in rows; a column is half as wide as a row is high
_THIRD_TURN = cmath.rect(1, math.tau / 3)


def spectrum(record: Harmonics | None, ascii_only: bool) -> Text:
    """The highest of the phases at each order. The axis is blank where the meter cannot see."""
    orders = range(FIRST_ORDER, LAST_ORDER + 1)
    levels = _highest(record)
    aliased_from = (record.aliased_from if record else None) or math.inf
    top = math.ceil(max([1, *levels.values()]))
    named = sorted((o for o in levels if levels[o] >= _NOTABLE_PCT), key=lambda o: -levels[o])
    text = Text.assemble(
        ("Harmonics, %", "bold"),
        *(f"  h{o} {levels[o]:.2f}{'~' * (o >= aliased_from)}" for o in named[:_MOST_NAMED]),
    )
    bars, steps = (" ...:::##" if ascii_only else " " + BARS), len(BARS)
    for row in reversed(range(_BAR_ROWS)):
        text.append(f"\n{top if row == _BAR_ROWS - 1 else '':>5} ")
        for order in orders:
            level = levels.get(order, 0)
            height = math.ceil(level / top * _BAR_ROWS * steps) * (level >= _NOTABLE_PCT)
            bar = bars[min(max(height - row * steps, 0), steps)]
            text.append(bar, "magenta" if order >= aliased_from else "cyan")
    axis = "".join(" " if o not in levels else "~" if o >= aliased_from else "-" for o in orders)
    numbers = "".join(f"{order:>5}" for order in range(5, LAST_ORDER + 1, 5))
    return text.append(f"\n    0 {axis}\norder{numbers}")


def _highest(record: Harmonics | None) -> dict[int, float]:
    levels: dict[int, float] = {}
    for phase in (record.a_pct, record.b_pct, record.c_pct) if record else ():
        for order, level in enumerate(phase or (), FIRST_ORDER):
            if level is not None:
                levels[order] = max(level, levels.get(order, 0))
    return levels


def phasors(reading: Reading) -> list[complex]:
    """Each phase's fundamental, from the sequences, turned so that the first lies at 0°."""
    sizes = reading.v_pos, reading.v_neg, reading.v_zero
    angles = reading.angle_pos_deg, reading.angle_neg_deg, reading.angle_zero_deg
    if reading.status != "locked" or reading.v_pos is None:
        return []
    pos, neg, zero = (
        cmath.rect(size or 0, math.radians(angle or 0))
        for size, angle in zip(sizes, angles, strict=True)
    )
    count = 1 if reading.v_neg is None else 3
    found = [pos / _THIRD_TURN**n + neg * _THIRD_TURN**n + zero for n in range(count)]
    # The angle of a phase that is out is noise, and would spin the others.
    first = found[0] if abs(found[0]) > 0.05 * max(map(abs, found)) else max(pos, neg, key=abs)
    return [phasor * cmath.rect(1, -cmath.phase(first)) for phasor in found]


def phasor_diagram(phases: Sequence[complex], largest_v: float, ascii_only: bool) -> Text:
    cells = [[Text(" ")] * (4 * _RADIUS + 1) for _ in range(2 * _RADIUS + 1)]

    def mark(at: complex, char: str, colour: str) -> None:
        cells[_RADIUS - round(at.imag)][2 * _RADIUS + round(2 * at.real)] = Text(char, colour)

    scale = _RADIUS / (max([largest_v, *map(abs, phases)]) or 1)
    for phasor, colour in zip(phases, PHASE_COLOURS, strict=False):
        for step in range(1, _RADIUS):
            mark(phasor * scale * step / _RADIUS, "." if ascii_only else "·", colour)
    mark(0, "+", "")
    for phasor, name, colour in zip(phases, "ABC", PHASE_COLOURS, strict=False):
        mark(phasor * scale, name, f"bold {colour}")
    return Text("\n").join(Text.assemble(*row) for row in cells)
