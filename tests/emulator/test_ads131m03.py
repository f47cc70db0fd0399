"""The ADS131M03's driver on the emulated RP2040's SPI, against a model of the chip."""

import pytest

import bench
from pqmeter.devices.console import Console
from pqmeter.devices.emulation.ads131m03_model import CLOCK
from support.running import losses, readings_until, wait_for


def test_it_reads_right_and_bridges_a_damaged_frame(pico_ads):
    pico_ads.uart.write(b"format json\r")
    steady = readings_until(pico_ads, pico_ads.uart, 0.2)[-1]
    assert pico_ads.ads131m03.registers[CLOCK] == 0x070A
    assert steady.frequency_hz == pytest.approx(bench.GRID.frequency_hz, abs=0.001)
    assert (steady.v_pos, steady.v_neg, steady.v_zero) == pytest.approx((0.7, 0.05, 0.02), abs=5e-5)

    pico_ads.ads131m03.damaged_frames = 1
    after = readings_until(pico_ads, pico_ads.uart, 0.3)[-1]
    assert (after.status, "samples_lost" in after.flags) == ("locked", True)
    assert after.frequency_hz == pytest.approx(bench.GRID.frequency_hz, abs=0.01)
    assert losses(pico_ads.uart)["lost_samples"] == 1


def test_it_is_set_up_again_after_a_reset(pico_ads):
    pico_ads.uart.write(b"format json\r")
    before = readings_until(pico_ads, pico_ads.uart, 0.1)[-1]
    pico_ads.ads131m03.reset()  # back to 4 kSPS
    *_, flagged, after = readings_until(pico_ads, pico_ads.uart, 0.3)
    assert (after.status, "samples_lost" in flagged.flags) == ("locked", True)
    assert after.frequency_hz == pytest.approx(bench.GRID.frequency_hz, abs=0.01)
    # Its conversions start afresh, so time is kept to a sample: 9 degrees.
    assert (after.angle_pos_deg - before.angle_pos_deg - 14.4 + 180) % 360 == pytest.approx(
        180, abs=9
    )


def test_one_that_loses_power_is_named_and_awaited(pico_ads):
    wait_for(pico_ads, pico_ads.uart, b"\n")
    pico_ads.ads131m03.powered = False
    wait_for(pico_ads, pico_ads.uart, b"warning: the ADS131M03 does not answer")
    assert "does not answer" in Console(pico_ads.uart).ask("info")[1]
    for _ in range(2):  # longer than the watchdog allows
        pico_ads.mcu.clock.tick(3e9)
        pico_ads.run(0.05)
    pico_ads.ads131m03.powered = True
    pico_ads.uart.received.clear()
    assert float(wait_for(pico_ads, pico_ads.uart, rb"([\d.]+) s  locked     50\.2")[1]) > 5.9
