"""The latest values with their trends, as one panel that fits a terminal of 80 by 24."""

import cmath
import math
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from operator import attrgetter

from rich.console import Group
from rich.panel import Panel
from rich.table import Table
from rich.text import Text

from ..records import Flicker, Harmonics, Reading, Record
from ..signals import Grid
from ..terminal import WIDTH, printable
from . import diagrams
from .diagrams import BARS
from .text import number

TREND_LENGTH = 22
ASCII_BARS = "_.-~^"
STATUS_COLOURS = {"locked": "green", "acquiring": "yellow", "no_signal": "red"}


@dataclass(frozen=True)
class _Row:
    """For volts, the decimals and the span are those that suit 230 V."""

    label: str
    unit: str
    decimals: int
    least_span: float  # of the trend, so that noise looks flat
    value: Callable[[Reading], float | None]
    truth: Callable[[Grid], float]
    angle: Callable[[Reading], float | None] | None = None
    bound: Callable[[Reading], float | None] = lambda _: None


def _sequence_row(label: str, name: str) -> _Row:
    return _Row(
        label,
        *("V", 2, 4),
        attrgetter(f"v_{name}"),
        lambda g: abs(getattr(g, name)),
        attrgetter(f"angle_{name}_deg"),
        attrgetter("v_bound"),
    )


_ROWS = (
    _Row(
        "Frequency",
        *("Hz", 4, 0.1),
        attrgetter("frequency_hz"),
        attrgetter("frequency_hz"),
        bound=attrgetter("frequency_bound_hz"),
    ),
    _sequence_row("V+", "pos"),
    _sequence_row("V-", "neg"),
    _sequence_row("V0", "zero"),
    _Row("u2", "%", 3, 2, lambda r: r.u2_pct, lambda g: 100 * abs(g.neg / g.pos)),
    _Row("u0", "%", 3, 2, lambda r: r.u0_pct, lambda g: 100 * abs(g.zero / g.pos)),
)


class LiveView:
    def __init__(self, title: str, ascii_only: bool = False) -> None:
        self._title, self._ascii_only = title, ascii_only
        self._history: deque[Reading] = deque(maxlen=TREND_LENGTH)
        self._largest_v = 0.0
        self._harmonics: Harmonics | None = None
        self._flicker: Flicker | None = None

    def note(self, record: Record | None) -> None:
        """The slower records stay on show until their next."""
        if isinstance(record, Harmonics) and record.interval == "3s":
            self._harmonics = record
        elif isinstance(record, Flicker):
            self._flicker = record

    def show(self, reading: Reading, truth: Grid | None, caption: str) -> Panel:
        self._history.append(reading)
        phasors = diagrams.phasors(reading)
        self._largest_v = max([self._largest_v, *map(abs, phasors)])
        pictures = Table.grid()
        pictures.add_column(min_width=diagrams.SPECTRUM_WIDTH + 5, no_wrap=True)
        pictures.add_row(
            diagrams.spectrum(self._harmonics, self._ascii_only),
            diagrams.phasor_diagram(phasors, self._largest_v, self._ascii_only),
        )
        footer = Table.grid(expand=True)
        footer.add_column(no_wrap=True, overflow="crop", ratio=1)
        is_aliased = self._harmonics and self._harmonics.aliased_from
        footer.add_row(Text(printable(caption)), " ~ may be aliased" if is_aliased else "")
        return Panel(
            Group(self._totals(reading, truth), self._phases(reading, phasors), pictures, footer),
            title=self._title,
            subtitle=Text(" ".join([f"{reading.t_s:.1f} s", reading.status, *reading.flags])),
            border_style=STATUS_COLOURS[reading.status],
            width=WIDTH,
        )

    def _totals(self, reading: Reading, truth: Grid | None) -> Table:
        true_column = [("True", 9)] if truth else []
        table = _table(("Measured", 9), ("Within", 7), *true_column, ("", 2), ("Angle", 6))
        for row in _ROWS:
            shift = self._decades() if row.unit == "V" else 0
            decimals = max(0, row.decimals - shift)
            table.add_row(
                row.label,
                Text(number(row.value(reading), decimals), "bold"),
                _bound(row.bound(reading), decimals),
                *([number(row.truth(truth) if truth.pos else None, decimals)] if truth else []),
                row.unit,
                number(row.angle(reading), 1) if row.angle else "",
                self._trend(row.value, row.least_span * 10**shift),
            )
        return table

    def _phases(self, reading: Reading, phasors: Sequence[complex]) -> Table:
        """With three wires the inputs are the line voltages."""
        columns = ("RMS V", 7), ("Angle", 6), ("THD %", 6), ("Pst", 5), ("Plt", 5), ("Line V", 10)
        table, decimals = _table(*columns), max(0, 2 - self._decades())
        pst, plt = (self._flicker.pst, self._flicker.plt) if self._flicker else (None, None)
        angles = [math.degrees(cmath.phase(phasor)) for phasor in phasors]
        for n, (phase, line) in enumerate(zip("ABC", ("AB", "BC", "CA"), strict=True)):
            table.add_row(
                Text(phase, diagrams.PHASE_COLOURS[n]),
                Text(number(_nth(reading.v_rms, n), decimals), "bold"),
                number(_nth(angles, n), 1),
                *(number(_nth(values, n), 2) for values in (reading.thd_pct, pst, plt)),
                f"{line} {number(_nth(reading.v_line, n), decimals):>7}",
                self._trend(partial(_rms, n), 4 * 10 ** self._decades()),
            )
        return table

    def _decades(self) -> int:
        """From 230 V."""
        return math.floor(math.log10(self._largest_v or 230)) - 2

    def _trend(self, value: Callable[[Reading], float | None], least_span: float) -> str:
        values = [value(r) if r.status == "locked" else None for r in self._history]
        known = [value for value in values if value is not None] or [0]
        low, span = min(known), max(max(known) - min(known), least_span)
        bars = ASCII_BARS if self._ascii_only else BARS
        top = len(bars) - 1
        return "".join(" " if v is None else bars[round((v - low) / span * top)] for v in values)


def _table(*numbers: tuple[str, int]) -> Table:
    """Labels, these columns by their headings and widths, and trends at the right."""
    table = Table(box=None, padding=(0, 1, 0, 0), pad_edge=False, expand=True)
    table.add_column(no_wrap=True, ratio=1)
    for heading, width in numbers:
        table.add_column(heading, justify="right" if heading else "left", min_width=width)
    table.add_column("Trend", style="cyan", width=TREND_LENGTH, no_wrap=True)
    return table


def _nth(values: Sequence[float | None] | None, n: int) -> float | None:
    return values[n] if values and n < len(values) else None


def _rms(phase: int, reading: Reading) -> float | None:
    return _nth(reading.v_rms, phase)


def _bound(bound: float | None, decimals: int) -> str:
    """Rounded up, so that it still holds."""
    if bound is None:
        return ""
    return number(math.ceil(round(bound * 10**decimals, 6)) / 10**decimals, decimals)
