"""The live view, and the plain lines."""

from dataclasses import replace
from datetime import UTC, datetime

import pytest
from rich.console import Console as Terminal

from pqmeter import Meter, signals
from pqmeter.live import diagrams, text
from pqmeter.live.view import LiveView
from pqmeter.records import Event, Flicker, Harmonics

GRID = signals.Grid(neg=23j, zero=11.5)
FLICKER = Flicker(0, 600, (), (0.31, 1.27, None), None)


@pytest.fixture(scope="module")
def reading():
    *_, last = Meter(460).measure(signals.sample(GRID, 0.5))
    return last


def rows_of(panel):
    terminal = Terminal(width=200, record=True)
    with terminal.capture() as captured:
        terminal.print(panel)
    return captured.get().splitlines()


@pytest.mark.parametrize(
    ("volts", "shown"), [(0.75, "0.75000"), (230, "230.00"), (63_500, "63500")]
)
def test_the_live_view_suits_any_voltage_and_shows_a_trend(volts, shown):
    view = LiveView("pqmeter")
    rising = signals.ramp(signals.Grid(pos=0.9 * volts), 0.2, 0.2, signals.Grid(pos=volts))
    for reading in Meter(2 * volts).measure(signals.sample(rising, 1)):
        panel = view.show(reading, None, "")
    (row,) = [row for row in rows_of(panel) if "V+" in row]
    assert f" {shown} " in row
    assert "▁" in row
    assert "█" in row


def test_the_live_view_has_bounds_phases_flicker_and_a_spectrum_within_80_by_24(reading):
    orders = [0.0] * 47 + [None, None]
    orders[5 - 2], orders[47 - 2] = 4, 1
    view = LiveView("pqmeter")
    view.note(Harmonics("3s", 0, 3, (), None, tuple(orders), (0.0, 2.0), None, aliased_from=40))
    view.note(FLICKER)
    bounded = replace(reading, frequency_bound_hz=0.00401, v_bound=0.111)
    rows = rows_of(view.show(bounded, GRID, "a long caption " * 9))
    assert (max(map(len, rows)), len(rows)) == (80, 21)
    assert [row.split()[3] for row in rows[2:6]] == ["0.0041", "0.12", "0.12", "0.12"]
    a, b, c = GRID.phases()
    rms, _, _, pst, plt, line, line_v = rows[10].split()[2:9]
    assert (pst, plt, line) == ("1.27", "-", "BC")
    assert [float(rms), float(line_v)] == pytest.approx([abs(b), abs(b - c)], abs=0.1)
    assert "h5 4.00  h3 2.00  h47 1.00~" in rows[12]
    spectrum = [row[8:57] for row in rows[13:18]]
    heights = [[row[order - 2] for row in spectrum].count("█") for order in (2, 3, 5, 47)]
    assert heights == [0, 2, 4, 1]
    assert spectrum[-1] == "-" * 38 + "~" * 9 + "  "
    turn = abs(a) / a
    assert diagrams.phasors(reading) == pytest.approx([a * turn, b * turn, c * turn], abs=0.1)


def test_plain_lines_fit_under_a_heading_that_repeats(reading):
    change = Event("rapid_change", 1, 0.2, 218.5, ("a",), None, None, 230, (), 228, 2, 1, 5, 4.2)
    flagged = replace(reading, flags=("clipped", "samples_lost", "transient", "event"))
    lines = text.Lines()
    printed = "".join(
        lines.of(record, datetime.now(UTC))
        for record in [flagged, change, FLICKER] + [reading] * 50
    )
    rows = printed.splitlines()
    assert max(map(len, rows)) <= 80
    assert all("rms A" in "".join(rows[at : at + 24]) for at in range(len(rows) - 23))
    assert rows[-1].split()[5:9] == [f"{v:.2f}" for v in (*reading.v_rms, max(reading.thd_pct))]
    assert "rapid_change on A of 5.00 %, to 218.50 V (95.0 %)" in printed
    assert "flicker: Pst 0.31 1.27 -, Plt -" in printed
