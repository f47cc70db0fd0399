"""The converters' front ends when their handler is late or lost: every sample keeps its instant."""

import math
import random

import numpy as np
import pytest

from pqmeter.devices.emulation.ads131m03_model import CLOCK, MODE, Ads131m03Model
from pqmeter.signals import Grid
from pqmeter_firmware import front_end
from pqmeter_firmware.layout import BRIDGED, DROPPED, HEAD, TAIL
from support.front import Front

GRID = Grid(50.2, 0.7, 0.03j, 0.01)
FIRST_SAMPLE = 7  # of the ADS131M03's data-ready edges, the one whose instant is time zero


def errors(front, full_scale_v, zero_s, period_s=1 / 2000, grid=GRID):
    true = [
        grid.voltages(math.tau * grid.frequency_hz * (zero_s + n * period_s)) for n in front.ticks()
    ]
    return abs(np.array(front.volts(full_scale_v)) - true).max(axis=1)


def callbacks(seed, stalls_us, count=1500):
    """When each of 2,000 calls a second runs, in us. The queue holds eight."""
    rng, free_us, queued = random.Random(seed), 0, []
    for tick in range(count):
        due_us = 500 * tick
        queued = [us for us in queued if us > due_us]
        if len(queued) < 8:
            late_us = 20 + (rng.randrange(200) if rng.random() < 0.3 else 0)
            if tick % 100 == 50:
                late_us += rng.choice(stalls_us)
            free_us = max(free_us + 200, due_us + late_us)
            queued.append(free_us)
            yield free_us


def read_esp32(instants_us):
    front = Front()
    for now_us in instants_us:
        times = [now_us, now_us + 45, now_us + 90]
        volts = [GRID.voltages(math.tau * 50.2e-6 * t)[n] for n, t in enumerate(times)]
        front.read(times, [round((1.3 + v) * 1e6) for v in volts])
    return front


def test_late_readings_of_the_esp32_are_interpolated_back():
    instants = list(callbacks(1, [0]))
    front = read_esp32(instants)
    assert set(front.lost()) == {0}
    assert max(errors(front, 1.15, instants[0] / 1e6 + 0.001)) < 1e-4  # as read: 0.07


@pytest.mark.parametrize("seed", range(3))
def test_the_esp32_bridges_short_stalls_and_counts_long_ones(seed):
    instants = list(callbacks(seed, [600, 1300, 3000, 10_000]))
    front = read_esp32(instants)
    lost = front.lost()
    assert BRIDGED in lost
    assert max(lost) > 5
    assert front.ring[DROPPED] == sum(map(abs, lost))
    assert max(errors(front, 1.15, instants[0] / 1e6 + 0.001)) < 2e-3  # a slip would be 0.15


def read_ads131m03(instants_us, ppm=0, grid=GRID, damaged_at=()):
    """The instants are by the converter's clock; the front end's runs `ppm` faster."""
    now, front, edge = [0.0], Front(), 0
    model = Ads131m03Model(
        lambda t: grid.voltages(math.tau * grid.frequency_hz * t), lambda: now[0]
    )
    model.registers |= {MODE: 0x0110, CLOCK: 0x0712}
    model.select(True)
    model.select(False)
    for now_us in instants_us:
        again = True
        while again:
            while 500 * edge <= now_us:
                now[0] = edge / 2000
                model.convert()
                model.damaged_frames += edge in damaged_at
                edge += 1
            model.select(True)
            frame = bytes(model.exchange(0) for _ in range(15))
            model.select(False)
            again = front.exchange(round(now_us * (1 + ppm * 1e-6)), frame)
            now_us += 60
    return front


def test_the_ads131m03s_gain_and_delay_are_undone():
    front = read_ads131m03(range(0, 100_000, 500))
    assert set(front.lost()) == {0}
    assert max(errors(front, 1.2, (FIRST_SAMPLE - 1) / 2000)) < 2e-5  # as it comes: 0.15


@pytest.mark.parametrize(
    ("order", "percent"), [(3, 5), (5, 6), (7, 5), (11, 3.5), (13, 3), (17, 2), (19, 1.5)]
)
def test_harmonics_at_the_limits_of_en_50160_come_through_within_a_tenth_of_a_point(order, percent):
    grid = Grid(50, 0.7, harmonics=((order, 0.007 * percent),))
    volts = np.array(read_ads131m03(range(0, 60_000, 500), grid=grid).volts(1.2))[:80, 0]
    spectrum = abs(np.fft.rfft(volts))
    assert 100 * spectrum[2 * order] / spectrum[2] == pytest.approx(percent, abs=0.1)


@pytest.mark.parametrize("ppm", [-200, 200])
@pytest.mark.parametrize("seed", range(3))
def test_the_ads131m03_keeps_true_time_through_stalls_on_a_clock_of_its_own(seed, ppm):
    stalls_us = range(300, 6000, 37)
    front = read_ads131m03(callbacks(seed, stalls_us, 4000), ppm)
    assert front.ring[DROPPED] == sum(front.lost()) > 0
    assert max(errors(front, 1.2, (FIRST_SAMPLE - 1) / 2000)) < 2e-5


def test_its_fifo_covers_a_stall_of_under_two_periods():
    assert set(read_ads131m03(callbacks(0, [400, 650])).lost()) == {0}


def test_one_damaged_frame_is_bridged_and_two_make_a_gap():
    front = read_ads131m03(range(0, 100_000, 500), damaged_at=(50, 100, 101))
    assert [lost for lost in front.lost() if lost] == [BRIDGED, BRIDGED, 12]
    assert max(errors(front, 1.2, (FIRST_SAMPLE - 1) / 2000)) < 1e-3  # the wrong bit is 0.3


@pytest.mark.parametrize("ppm", [-200, 200])
def test_the_demo_loses_nothing_to_a_timer_that_drifts(ppm):
    state, ring, rng = front_end.State(), [0] * (4 + 4 * 128), random.Random(0)
    for tick in range(6000):
        now_us = round(500 * tick * (1 + ppm * 1e-6)) + rng.choice([0, 0, 10, 150])
        front_end.put_demo(state, [now_us], ring)
        ring[TAIL] = ring[HEAD]
    assert (state.demo_tick, ring[DROPPED]) == (6000, 0)
