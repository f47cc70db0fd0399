"""The 10 s frequency, and the aggregates over 150/180 cycles and 10 minutes."""

import math
from itertools import cycle, islice

import pytest

from pqmeter import signals
from pqmeter.records import Aggregate, Frequency, Harmonics
from pqmeter.signals import Grid
from support.quality import measured, only


@pytest.mark.parametrize("nominal_hz", [50, 60])
def test_three_seconds_are_the_rms_of_fifteen_spans_and_an_event_flags_them(nominal_hz):
    grid = Grid(nominal_hz, harmonics=((5, 4.6),))
    signal = signals.step(grid, 1.53, signals.dip(grid.scaled(1.05), 3.5, 0.05, 0.5))
    got = measured(signals.sample(signal, 3.9), nominal_hz=nominal_hz, report_rate=1)
    whole, rest = only(Aggregate, got, interval="3s")
    assert (whole.duration_s, rest.t_s - whole.t_s) == pytest.approx((3, 3), abs=0.001)
    assert (whole.flags, rest.flags) == ((), ("event", "incomplete"))
    low, high = math.hypot(230, 4.6), math.hypot(241.5, 4.6)
    raised = (whole.t_s + 3 - 1.53) / 3
    assert (whole.v_rms_min[0], whole.v_rms_max[0]) == pytest.approx((low, high), abs=0.02)
    assert whole.v_rms[0] ** 2 == pytest.approx(low**2 + raised * (high**2 - low**2), rel=2e-4)
    assert [h.flags for h in only(Harmonics, got, interval="3s")] == [whole.flags, rest.flags]


def test_ten_seconds_of_a_wandering_frequency_on_a_trimmed_clock():
    wandering = signals.phase_modulation(Grid(49.9, noise_rms=0.3), 0.13, 0.4)
    instants = list(signals.play(wandering, 10.3, rate_hz=2000 / (1 - 200e-6)))
    got = measured([instant.volts for instant in instants], clock_ppb=200_000, report_rate=1)
    whole, rest = only(Frequency, got)
    true = [i.grid.frequency_hz for i in instants if 10 - whole.duration_s < i.t_s < 10]
    assert whole.frequency_hz == pytest.approx(sum(true) / len(true), abs=3e-4)
    assert (whole.t_s, whole.flags, rest.t_s, rest.flags) == (0, (), 10, ("incomplete",))


def test_intervals_keep_to_the_clock_across_gaps_and_say_what_is_missing():
    second = list(signals.sample(Grid(), 1))
    got = measured([*second, 2000 * 598 + 1000, *second, 2000 * 86_400, *second], report_rate=1)
    long = only(Aggregate, got, interval="10min")
    assert [a.t_s for a in long] == [0, 600, 87_000]
    assert [f.t_s for f in only(Frequency, got)] == [0, 590, 600, 87_000]
    for aggregate in long:
        assert aggregate.flags == ("samples_lost", "incomplete")
        assert 0.19 < aggregate.duration_s < 1.5
        assert aggregate.v_rms_min == pytest.approx([230] * 3, abs=0.02)


def test_with_no_signal_there_is_no_frequency():
    (frequency,) = only(Frequency, measured([(0, 0, 0)] * 500))
    assert (frequency.frequency_hz, frequency.flags) == (None, ("event", "incomplete"))


@pytest.mark.long
def test_ten_whole_minutes():
    second = list(signals.sample(Grid(pos=240, neg=2.4, harmonics=((7, 7.2),)), 1))
    got = measured(islice(cycle(second), 601 * 2000), report_rate=1)
    whole, _ = only(Aggregate, got, interval="10min")
    assert (whole.t_s, whole.duration_s, whole.flags) == (0, pytest.approx(600, abs=0.2), ())
    assert (whole.u2_pct, whole.thd_pct[0]) == pytest.approx((1, 720 / 242.4), abs=0.005)
    assert len(only(Aggregate, got, interval="3s", flags=())) == 200
    assert {round(f.frequency_hz, 4) for f in only(Frequency, got, flags=())} == {50}
