"""Each board's folder is whole, and its page's expected accuracy is what a simulation gives."""

import re
from pathlib import Path

import pytest

from pqmeter import Meter, signals
from pqmeter.installing.boards import board_description
from pqmeter_firmware.settings.board import Setup
from pqmeter_tools import bundle

BOARDS = pytest.mark.parametrize("board", bundle.board_names())


def page(board):
    return (Path(__file__).parents[3] / "boards" / board / "README.md").read_text()


@BOARDS
def test_its_page_shows_every_pin_that_the_firmware_uses(board):
    description = board_description(board)
    wiring = description["converter"] | description["uart"]
    pins = [*wiring.get("pins", ()), *(n for name, n in wiring.items() if name.endswith("_pin"))]
    assert description["name"] == board
    assert len(set(pins)) == len(pins)
    assert set(pins) <= set(map(int, re.findall(r"GPIO(\d+)", page(board))))


@BOARDS
def test_its_expected_accuracy(board):
    def stated(label):
        return float(re.search(rf"\| {label}[^|]*\| ([\d.]+) ", page(board))[1])

    full_scale_v = float(
        Setup().changed(board_description(board)["settings"]).shown("full_scale_v")
    )
    grid = signals.Grid(49.95, full_scale_v * 2 / 3 / 2**0.5, noise_rms=stated("Noise") / 1000)
    rate_hz = 8000 if board_description(board)["port"] == "rp2" else 2000
    meter = Meter(full_scale_v, sample_rate_hz=rate_hz)
    readings = [r for r in meter.measure(signals.sample(grid, 5, rate_hz)) if r.t_s >= 1]
    errors = {
        "Frequency": 1000 * max(abs(r.frequency_hz - grid.frequency_hz) for r in readings),
        r"V\+": 100 * max(abs(r.v_pos / grid.pos - 1) for r in readings),
        "Unbalance": max(max(r.u2_pct, r.u0_pct) for r in readings),
    }
    assert {label: error for label, error in errors.items() if error > stated(label)} == {}
