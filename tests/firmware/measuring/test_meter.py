"""What the meter prints depends on the samples alone, and its arithmetic stays within 32 bits."""

import itertools
import math
import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pqmeter import records, signals
from pqmeter.hil.cases import hostile
from pqmeter.records import Reading
from pqmeter.reference import firmware_meter
from pqmeter.signals import Grid
from pqmeter_firmware import kernel, layout
from pqmeter_firmware.layout import COUNT, HIGH, SAMPLE_MAX, SAMPLE_MIN, SUM_WORDS
from pqmeter_firmware.measuring.meter import Meter
from pqmeter_firmware.output import formats
from support.checked import with_checks
from support.quality import SETTINGS, codes, eventful, measured, only, printed

HASTY = SETTINGS.replace(alarm_delay_ms=0)


@pytest.fixture(scope="module")
def checked():
    return with_checks(kernel)


def taken(meter, most=None):
    lines = (formats.line(record, "json") for record in iter(meter.take, None))
    return list(itertools.islice(lines, most))


def promptly(meter, stream):
    lines = []
    for sample in stream:
        if isinstance(sample, int):
            meter.skip(sample)
        else:
            meter.put(*sample)
            meter.step()
            lines += taken(meter)
    meter.finish()
    return lines + taken(meter)


@pytest.mark.parametrize("report_rate", [1, 200, 2000])
def test_a_tardy_main_loop_prints_the_same_if_room_is_respected(report_rate):
    """It takes records only when the meter has no room left, and then as few as it can."""
    settings, rng = HASTY.replace(report_rate=report_rate), random.Random(report_rate)
    stream = codes(eventful())
    stream[1500:1500] = [x for sample in stream[:60] for x in (9, sample)]
    meter, lines = firmware_meter(settings), []
    for sample in stream:
        if isinstance(sample, int):
            meter.skip(sample)
            continue
        while not meter.room():
            for _ in range(rng.randint(1, 200)):
                meter.step()
            lines += taken(meter, 1)
        meter.put(*sample)
    while meter.waiting():
        meter.step()
    meter.finish()
    prompt = firmware_meter(settings)
    assert lines + taken(meter) == promptly(prompt, stream)
    assert meter.memory == prompt.memory
    assert meter.waveform.packed(0, 512) == prompt.waveform.packed(0, 512) != b""


def test_after_a_stall_of_the_main_loop_nothing_is_wrong_and_the_loss_is_flagged():
    meter, lines = firmware_meter(SETTINGS), []
    for n, sample in enumerate(codes(signals.sample(signals.Grid(harmonics=((5, 6.9),)), 2.5))):
        meter.put(*sample)
        meter.step()
        if not 700 < n < 3000:
            lines += taken(meter)
    got = list(map(records.parse, lines + promptly(meter, [])))
    (aggregate,) = only(records.Aggregate, got, interval="10min")
    assert "samples_lost" in aggregate.flags
    assert aggregate.thd_pct_min + aggregate.thd_pct_max == pytest.approx([3] * 6, abs=0.01)
    assert not only(records.Event, got)
    assert only(records.Reading, got)[-1].thd_pct == pytest.approx([3] * 3, abs=0.01)


@pytest.mark.parametrize(
    "changes", [{}, {"profile": "fast", "nominal_nv": 0}, {"engine": "float"}], ids=str
)
def test_the_unix_port_prints_every_type_of_record_as_the_reference_does(unix_port, changes):
    volts = eventful()
    volts[1500:1510] = [10]
    for style in ("json", "text"):
        lines = printed(volts, style, alarm_delay_ms=0, **changes)
        assert printed(volts, style, "micropython", alarm_delay_ms=0, **changes) == lines


def rails(hz, lags):
    wave = (SAMPLE_MIN, SAMPLE_MAX)
    return [tuple(wave[(n * hz / 2000 - lag) % 1 < 0.5] for lag in lags) for n in range(1100)]


def overdriven(hz):
    """It stays locked, so it reaches the harmonics."""
    grid = signals.Grid(hz, 500)
    return codes(signals.sample(signals.dip(grid, 0.55, 0.1, -0.5), 0.7))


@pytest.mark.parametrize(
    "stream",
    [
        overdriven(36),
        overdriven(74),
        rails(50, (0, 0.5, 0.5)),
        [(SAMPLE_MIN, SAMPLE_MAX, SAMPLE_MIN)] * 900,
        [*codes(eventful())[:600], *hostile.medley(3, 900)],
    ],
    ids=["36 Hz", "74 Hz", "square", "rails", "medley"],
)
def test_no_intermediate_leaves_32_bits(checked, monkeypatch, stream):
    settings = HASTY.replace(nominal_hz=60, nominal_nv=500 * 10**9)
    expected = promptly(firmware_meter(settings), stream)
    for name in kernel.__all__:
        monkeypatch.setattr(kernel, name, getattr(checked, name))
    assert promptly(Meter(settings), stream) == expected


@given(st.lists(st.integers(0, 1 << 20), min_size=1, max_size=5))
def test_a_tally_is_the_exact_root_mean_square(checked, magnitudes):
    row = [0] * SUM_WORDS
    for magnitude in magnitudes:
        checked.add_square(row, 0, magnitude)
    checked.take_root(row, 0, row[COUNT])
    true = math.sqrt(sum(x * x for x in magnitudes) // len(magnitudes))
    assert abs(row[HIGH] - true) <= 0.5


def test_a_tally_holds_ten_minutes_of_the_largest_value_at_the_highest_frequency(checked):
    row = [0] * SUM_WORDS
    for _ in range(600 * 78 // 10):
        checked.add_square(row, 0, 1 << 20)
    checked.take_root(row, 0, row[COUNT])
    assert row[HIGH] == 1 << 20


@given(st.integers(0, 2**30 - 1), st.integers(1, 2**30 - 1))
def test_a_ratio(checked, part, whole):
    words = [part]
    checked.ratio(words, 0, whole, 100_000)
    assert words[0] == pytest.approx(min(100_000 * part / whole, 999_999), rel=4e-6, abs=0.8)


@pytest.mark.parametrize(
    ("profile", "count"), [("precise", 401), ("precise", 400), ("precise", 2000), ("fast", 333)]
)
def test_the_last_reading_is_that_of_the_last_sample_and_comes_once(profile, count):
    def readings(report_rate):
        meter = firmware_meter(SETTINGS.replace(profile=profile, report_rate=report_rate))
        lines = promptly(meter, stream)
        meter.finish()
        return list(records.readings(lines + taken(meter)))

    stream = codes(signals.sample(signals.Grid(49.8), count / 2000))
    (*_, before, last), each = readings(10), readings(2000)
    assert before.t_s < last.t_s == each[-1].t_s > each[-2].t_s
    assert (last.frequency_hz, last.angle_pos_deg) == (
        each[-1].frequency_hz,
        each[-1].angle_pos_deg,
    )


@pytest.mark.parametrize("lost", [1, layout.LONGEST_COAST, layout.LONGEST_COAST + 1])
def test_a_short_gap_is_coasted_through_with_a_reading_at_every_tick(lost):
    volts = list(signals.sample(Grid(50.3, neg=5, harmonics=((5, 9), (3, 4))), 0.5))
    volts[800 : 800 + lost] = [lost]
    readings = only(Reading, measured(volts, report_rate=2000))[790:]
    coasted = lost <= layout.LONGEST_COAST
    assert all(r.status == "locked" for r in readings) == coasted
    assert len(readings) == 210 - lost * (not coasted)
    assert sum("samples_lost" in r.flags for r in readings) == 1 + lost * coasted
    assert max(abs(r.frequency_hz - 50.3) for r in readings) < 0.002
