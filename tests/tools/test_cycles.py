"""The emulated cycle counts, held to their targets and to little over what they are today."""

import statistics

import pytest

from bench import board, gcc, grids, rivals, targets
from bench.longest_path import most_cycles
from pqmeter.devices.console import Console
from pqmeter.hil.cases import hostile
from pqmeter_firmware import kernel
from pqmeter_firmware.settings.values import PROFILES
from pqmeter_tools.compiler import Thumb, flat
from pqmeter_tools.compiler.thumb import machine_code

# Raise these knowingly, with docs/internals/performance.md.
FILTER_STEP = 2400
LONGEST_STEP = 10_800
MEAN_INTERRUPT = 16_200
IDLE_WHILE_STARTING = 0.2  # in its first tenths of a second; the target has a long test


def test_the_ekf_step():
    cycles, _ = rivals.filter_cycles(rivals.as_thumb)
    assert 1000 < cycles <= FILTER_STEP <= targets.FILTER_STEP


@pytest.mark.skipif(not gcc.is_installed(), reason="needs arm-none-eabi-gcc")
def test_the_ekf_step_beside_c():
    tuned, c = rivals.filter_cycles(rivals.as_thumb), rivals.filter_cycles(rivals.as_c)
    assert tuned[0] <= targets.FILTER_STEP_OVER_C * c[0]


@pytest.fixture(scope="module")
def bound():
    return most_cycles(machine_code(flat(kernel, "step", Thumb())).halfwords)


@pytest.mark.parametrize("count", [200, pytest.param(500, marks=pytest.mark.long)])
@pytest.mark.parametrize("profile", PROFILES)
def test_no_input_makes_the_kernel_slow_or_unlike_the_reference(bound, profile, count):
    settings = grids.SETTINGS.replace(profile=profile, report_rate=200)
    steps = rivals.kernel_profiles(rivals.as_thumb, settings, hostile.medley(5, count))
    assert 0.6 * bound < max(step.total() for step in steps) <= bound <= LONGEST_STEP


def assert_within_budget(pico, grid):
    assert board.power_up_s(pico) <= targets.POWER_UP_S
    steady = board.trace(pico, board.SPAN)
    assert 4000 < statistics.mean(steady.interrupts) <= MEAN_INTERRUPT
    assert steady.interrupted / steady.cycles <= targets.INTERRUPT_SHARE
    assert steady.asleep / steady.cycles >= IDLE_WHILE_STARTING
    pico.pins = grids.faulty(grid)
    faulted = board.trace(pico, board.SPAN // 2 + 20)
    assert max(steady.interrupts + faulted.interrupts) <= 125 * targets.WORST_INTERRUPT_US
    assert int(Console(pico.uart).values("stats")["free_heap"]) >= targets.FREE_HEAP


def test_the_whole_of_pico_adc(pico):
    assert_within_budget(pico, grids.GRID)


def test_the_whole_of_pico_ads131m03(pico_ads):
    assert_within_budget(pico_ads, grids.CENTRED)


@pytest.mark.long
def test_pico_adc_is_idle_enough(pico):
    assert board.busiest_idle(pico, grids.GRID) >= targets.IDLE_SHARE


@pytest.mark.long
def test_pico_ads131m03_is_idle_enough(pico_ads):
    assert board.busiest_idle(pico_ads, grids.CENTRED) >= targets.IDLE_SHARE
