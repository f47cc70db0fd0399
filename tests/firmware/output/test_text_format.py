"""Records for people."""

import json
import re
from functools import cache
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pqmeter import devices, signals
from pqmeter.devices.injection import Injector
from pqmeter.hil.cases import hostile
from pqmeter.hil.serial.loopback import Loopback
from pqmeter_firmware.output.line import Line
from pqmeter_firmware.settings.values import Settings
from support import quality


@cache
def eventful():
    return quality.codes(quality.eventful())


def printed(stream, settings, style="text"):
    with devices.opened("compiled") as run:
        return b"".join(run(stream, settings, style)).decode()


def test_readings_stand_under_a_heading():
    grid = signals.Grid(pos=230, neg=23j, zero=-11.5j)
    rows = printed(quality.codes(signals.sample(grid, 0.51)), quality.SETTINGS).splitlines()
    assert [*rows[:2], next(row for row in rows if "0.5000 s" in row)] == [
        "      time  status   frequency     V+    u2  rms A  rms B  rms C   THD flags",
        "                            Hz      V     %      V      V      V max %",
        "  0.5000 s  locked     50.0000 230.00 10.00 230.29 259.94 200.20  0.01 event",
    ]


def test_any_screenful_of_readings_has_a_heading():
    samples = quality.codes(signals.sample(signals.Grid(), 0.5))
    rows = printed(samples, quality.SETTINGS.replace(report_rate=200)).splitlines()
    headings = [n for n, row in enumerate(rows) if "status" in row]
    assert len(headings) > 4
    assert all(20 <= b - a <= 22 for a, b in pairwise(headings))


def test_an_event_gives_volts_with_their_unit_and_percent():
    volts = signals.sample(signals.dip(signals.Grid(), 0.2, 0.1, 0.5, "ab"), 0.35)
    assert re.search(
        r" s  dip on A B  to 11[45]\.\d\d V \(50\.0 % of 230\.00 V\)  for 0\.(09|10)\d\d s\n"
        r" +phase jump 0\.0 deg  V\+ 153\.\d\d V  V- 38\.\d\d V  V0 38\.\d\d V\n"
        r" +instantaneous_sag\n",
        printed(quality.codes(volts), quality.SETTINGS),
    )


def test_a_rapid_change_and_flicker():
    second = quality.codes(signals.sample(signals.Grid(), 1))
    lower = quality.codes(signals.sample(signals.Grid(pos=218.5), 1))
    text = printed(second * 2 + lower * 60, quality.SETTINGS.replace(report_rate=1))
    assert re.search(
        r" s  rapid_change on A B C  to 218\.\d\d V \(95\.0 % of 230\.00 V\)\s+for 0\.\d+ s"
        r"\s+largest change [45]\.\d\d %\s+lasting [45]\.\d\d %",
        text,
    )
    assert re.search(
        r" s  flicker  Pst( \d\.\d\d){3}  Plt - - -  over 6\d\.\d+ s\s+incomplete", text
    )


@pytest.mark.parametrize(
    ("style", "shown"), [("text:kV", " kV"), ("text", " V"), ("text:pu", " pu"), ("text:", "")]
)
def test_the_unit_of_a_recording_reaches_every_device(style, shown):
    job = eventful()[:700], quality.SETTINGS, style
    text = printed(*job)
    assert f"% of 230.00{shown})" in text
    if style == "text:kV":
        assert b"".join(Injector(Loopback()).run(*job)).decode() == text


@pytest.mark.parametrize("digits", range(23))
def test_at_any_scale_it_fits_80_columns_with_every_flag_and_the_right_volts(digits):
    settings = Settings(max(1, 10**digits - 1), report_rate=50, alarm_delay_ms=0)
    stream = [10**9 * (digits % 2), *eventful(), 3, *hostile.medley(digits, 600)]
    text = printed(stream, settings, "text:kV")
    assert max(map(len, text.splitlines())) <= 80

    headless = re.sub(r" +time .*\n.*\n", "", text)
    lines = re.split(r"\n(?! {12})", headless.rstrip())
    records = list(map(json.loads, printed(stream, settings, "json").splitlines()))
    exponent = re.search(r"Hz +(e-?\d+)? kV", text)[1] or ""
    for line, record in zip(lines, records, strict=True):
        words = line.split()
        assert words[len(words) - len(record["flags"]) :] == record["flags"]
        if record["type"] == "reading" and record["v_pos"]:
            close_v = settings.full_scale_nv / 1e12
            assert float(words[4] + exponent) == pytest.approx(record["v_pos"], abs=close_v)


@given(st.lists(st.text("abc", min_size=1, max_size=30), max_size=20), st.integers(1, 2))
def test_folding_keeps_every_word(words, gap):
    line = Line()
    for n, word in enumerate(words):
        line.text(b" " * gap * bool(n) + word.encode())
    line.fold(4, gap)
    rows = line.contents().decode().split("\n")
    assert " ".join(rows).split() == words
    assert (len(rows), max(map(len, rows)) <= 80) == (line.rows, True)
