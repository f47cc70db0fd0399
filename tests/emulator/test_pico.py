"""The built image on an emulated Pico, with a signal on its ADC pins."""

import re
from dataclasses import replace

import pytest

import bench
from pqmeter import devices
from pqmeter.devices.console import Console
from pqmeter.devices.injection import Injector
from pqmeter.hil.cases import hostile
from pqmeter.live import capture as capturing
from pqmeter_firmware.settings.values import Settings
from support.running import losses, readings_until, wait_for

GRID = bench.GRID


def test_it_prints_right_readings_on_both_links_with_no_host_software(pico):
    wait_for(pico, pico.usb, rb"0\.3000 s.*\n")
    wait_for(pico, pico.uart, rb"0\.3000 s.*\n")
    lines = pico.usb.received.decode().splitlines()
    assert lines == pico.uart.received.decode().splitlines()
    assert [line.split()[:3:2] for line in lines if " s  " in line] == [
        ["0.0000", "acquiring"],
        *([f"0.{n}000", "locked"] for n in range(1, 4)),
    ]
    numbers = [float(x) for x in re.findall(r"-?\d+\.\d+", lines[-1])]
    _, hz, pos, u2, *rms = numbers[:7]
    assert hz == pytest.approx(GRID.frequency_hz, abs=0.01)
    assert (pos, u2) == (pytest.approx(0.8, abs=0.0008), pytest.approx(6.25, abs=0.05))
    assert rms == pytest.approx([abs(phase) for phase in GRID.phases()], abs=0.002)

    console = Console(pico.uart)
    stats, info = console.values("stats"), console.values("info")
    assert {count for name, count in stats.items() if name.startswith(("lost", "drop"))} == {"0"}
    assert 40 < int(stats["interrupt_mean_us"]) <= int(stats["interrupt_worst_us"]) < 200
    assert stats["last_reset"] == "power_on"
    has_hard_timer = tuple(map(int, info["micropython"].split("."))) >= (1, 26)
    assert info["timer"] == ("hard" if has_hard_timer else "pio")


def test_a_usb_host_that_stops_reading_costs_no_sample(pico):
    pico.pins = bench.steady(replace(GRID, neg=0, harmonics=()))
    pico.usb_host.reading = False
    pico.uart.write(b"format json\rrate 50\r")
    assert readings_until(pico, pico.uart, 0.32)[-1].u2_pct < 0.02  # its skew would read as more
    stats = losses(pico.uart)
    assert stats.pop("dropped_lines_usb") > 0
    assert set(stats.values()) == {0}


def test_garbage_and_an_endless_line_cost_no_sample(pico):
    wait_for(pico, pico.usb, b"\n")
    pico.usb.write(bytes(range(256)) * 3 + b"x" * 2000 + b"\r")  # Ctrl-C is among them
    wait_for(pico, pico.usb, rb"(?s)(not text.*){7}")
    assert set(losses(pico.usb).values()) == {0}


def test_a_stall_is_counted_as_lost_samples_and_time_stays_true(pico):
    pico.uart.write(b"format json\r")
    readings_until(pico, pico.uart, 0.1)
    pico.mcu.clock.tick(10e6)  # time passes and the core does not run
    before, after = readings_until(pico, pico.uart, 0.2)[-2:]
    assert losses(pico.uart)["lost_samples"] == pytest.approx(80 + 16, abs=5)
    assert after.status == "locked"
    assert "samples_lost" in after.flags
    # One sample's slip would turn the angle by 2.25 degrees.
    assert (after.angle_pos_deg - before.angle_pos_deg) % 360 == pytest.approx(7.2, abs=1)


def test_the_dma_bridges_a_stall_of_3_ms(pico):
    wait_for(pico, pico.uart, b"locked")
    pico.mcu.clock.tick(3e6)
    pico.run(0.01)
    assert losses(pico.uart)["lost_samples"] == 0


def test_it_coasts_through_short_stalls_and_catches_up_after_each(pico):
    """Together they are more than the sample ring could hold."""
    pico.uart.write(b"format json\r")
    readings_until(pico, pico.uart, 0.1)
    for _ in range(16):
        pico.mcu.clock.tick(5e6)
        pico.run(0.012)
    readings = readings_until(pico, pico.uart, 0.4)[-3:]
    assert losses(pico.uart)["lost_samples"] == pytest.approx(16 * (40 + 16), abs=16 * 4)
    for reading in readings:
        assert reading.status == "locked"
        assert reading.frequency_hz == pytest.approx(GRID.frequency_hz, abs=0.01)
    assert "samples_lost" in readings[0].flags


def test_the_float_engine_is_refused_and_the_measuring_goes_on(pico):
    pico.uart.write(b"set engine float\r")
    wait_for(pico, pico.uart, rb"error: .* no floating-point unit")
    assert Console(pico.uart).ask("get engine") == ["engine=fixed"]
    assert losses(pico.uart)["lost_samples"] == 0


def test_injection_over_usb_then_live_again(pico):
    job = hostile.medley(7, 200), Settings(10**9, 60, 30), "csv"
    injector = Injector(pico.usb)
    with devices.opened("reference") as reference:
        assert list(injector.run(*job)) == list(reference(*job))
    injector.close()
    wait_for(pico, pico.usb, rb"0\.1000 s  locked     50\.")


def test_a_capture_over_usb_keeps_up_with_the_samples(pico):
    console = Console(pico.usb)
    samples = capturing.LiveSamples(console, 800).fetch(lambda _: None)
    first, started_s = next(samples), pico.now_s()
    codes = [first, *(next(samples) for _ in range(799))]
    assert pico.now_s() - started_s < 0.4 + 0.08  # the last frame is on its way for a while
    assert max(a for a, _, _ in codes) / 2**23 * 1.65 == pytest.approx(1.18, abs=0.03)
