"""Both ESP32 boards on stock MicroPython, in an emulated chip. `-s` shows the figures."""

import math
import random
import re
import subprocess
import sys
from contextlib import closing, suppress

import pytest

from pqmeter import devices, records
from pqmeter.devices.console import Console, RefusalError
from pqmeter.installing.boards import installed_files
from pqmeter.live import capture
from pqmeter.serial_port import SerialPort
from pqmeter_firmware.settings.values import Settings
from support import listed, pqmeter
from support.qemu import SIGNAL, signal_files
from support.screen import Screen

BOARDS = pytest.mark.parametrize("board", ["esp32_adc", "esp32_ads131m03"])
MEAN_HANDLER_US, FREE_HEAP = 130, 30 * 1024
PATIENCE_S = 120  # of the computer's time
STOPPED = re.compile(rb">>>|task_wdt")  # by an exception, or by the watchdog

MEASURING_ON = listed("""
    help, info, stats, events, get, get gain_a, get colour, pause, resume, rate 20,
    rate 10, rate 0, format csv, format text, format json, set gain_a, set gain_a 7,
    set colour red, set dip_pct 99, set nominal_hz 50, capture start, capture 0,
    capture stop, waveform, waveform 0, hello
""")
MEASURING_ANEW = listed("""
    demo on, demo off, set engine float, set engine fixed, set profile fast,
    set gain_a 1.001, defaults
""")


def patient_pqmeter(*arguments, **options):
    """A change of engine takes the chip 0.4 s, and the emulator longer than the command waits."""
    code = "from pqmeter.devices import exchange; exchange.PATIENCE_S = 10; import pqmeter.__main__"
    command = [sys.executable, "-c", code, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, check=False, **options)


def started(chip):
    console = Console(chip.connect())
    lines_until(console, lambda line: b" s  " in line or line.startswith(b"warning"))
    return console


def lines_until(console, is_last):
    lines, deadline = [], console.transport.now_s() + PATIENCE_S
    while not any(map(is_last, fresh := console.lines())):
        lines += fresh
        deadline = console.transport.now_s() + PATIENCE_S if fresh else deadline
        assert console.transport.now_s() < deadline, lines[-10:]
        assert not STOPPED.search(b"".join(fresh) + console._partial), lines[-10:]
    return lines + fresh


def readings_until(console, t_s):
    console.ask("format json")
    console.lines()
    last = b'{"type":"reading","t_s":%.4f' % t_s
    lines = lines_until(console, lambda line: line.startswith(last))
    return list(records.readings(line for line in lines if line.startswith(b"{")))


def figures(console):
    return {name: int(text) for name, text in console.values("stats").items() if text.isdigit()}


@BOARDS
@pytest.mark.parametrize("engine", ["fixed", "float"])
def test_it_locks_loses_nothing_and_sleeps_between_samples(esp32, board, engine):
    chip = esp32(installed_files(board) | signal_files())
    console = started(chip)
    console.ask(f"set engine {engine}", PATIENCE_S)
    first, before = readings_until(console, 3)[-1], chip.busy_s()
    readings = readings_until(console, 30)
    idle = 1 - (chip.busy_s() - before) / (readings[-1].t_s - first.t_s)
    stats = figures(console)
    print(f"\n{board} {engine}: idle {idle:.0%} {stats}")

    assert [each.t_s for each in readings if each.flags or each.status != "locked"] == []
    assert max(abs(each.frequency_hz - SIGNAL.frequency_hz) for each in readings) < 0.005
    assert readings[-1].v_pos == pytest.approx(SIGNAL.pos, rel=0.003)
    assert readings[-1].u2_pct == pytest.approx(100 * SIGNAL.neg / SIGNAL.pos, abs=0.05)
    assert {count for name, count in stats.items() if name.startswith(("lost", "drop"))} == {0}
    assert stats["interrupt_mean_us"] <= MEAN_HANDLER_US
    assert idle > 0.3


def least_free_heap(console):
    """Through 200 commands, none of which may cost a sample."""
    commands = random.Random(1).sample(7 * MEASURING_ON + 3 * MEASURING_ANEW, k=200)
    least_free = figures(console)["free_heap"]
    for command in commands:
        try:
            console.ask(command, PATIENCE_S)
        except RefusalError as error:
            assert "memory" not in str(error)  # noqa: PT017
            assert command not in MEASURING_ANEW
        stats = figures(console)
        assert stats["lost_samples"] == 0, command
        least_free = min(least_free, stats["free_heap"])
    console.ask("save", PATIENCE_S)  # this measures the heap afresh
    return min(least_free, figures(console)["free_heap"])


@BOARDS
def test_commands_cost_no_sample_and_leave_the_heap_free(esp32, board):
    free = least_free_heap(started(esp32(installed_files(board))))
    print(f"\n{board}: at least {free} bytes were free")
    assert free >= FREE_HEAP


def test_commands_cost_an_ads131m03_no_sample(esp32):
    """Its stand-in takes some of the heap."""
    assert least_free_heap(started(esp32(installed_files("esp32_ads131m03") | signal_files())))


def test_a_capture_and_the_waveform_of_an_event_cost_no_sample(esp32):
    console = started(esp32(installed_files("esp32_adc")))
    console.ask("demo on")
    readings_until(console, 5.5)
    assert len(capture.event_waveform(console)[1]) == 512
    for _ in range(5):
        codes = list(capture.LiveSamples(console, 500).fetch(lambda _: None))
        assert len(codes) == 500
        assert max(b for _, b, _ in codes) / 2**23 == pytest.approx(0.593, abs=0.005)
    assert figures(console)["lost_samples"] == 0


def test_the_view_costs_only_flagged_samples_as_it_opens_and_gives_its_heap_back(esp32):
    chip = esp32(installed_files("esp32_adc"))
    usb = started(chip)
    usb.ask("save", PATIENCE_S)  # this measures the heap afresh
    usb.ask("demo on")
    readings_until(usb, 1)
    before = figures(usb)
    with closing(SerialPort(chip.uart)) as uart:
        uart.write(b"view\r")
        lines_until(usb, lambda line: b"samples_lost" in line)
        lost, screen = figures(usb)["lost_samples"], Screen()
        for key, text in zip("12345", ("THD", "Line", "order", "10 min", "dip"), strict=True):
            uart.write(key.encode())
            while text not in screen.text:
                screen.feed(uart.read())
                usb.lines()
        assert figures(usb)["lost_samples"] == lost
        Console(uart).ask("demo on")
    print(f"\nthe view cost {lost} samples; free heap {before['free_heap']}, then {figures(usb)}")
    assert figures(usb)["free_heap"] > before["free_heap"] - 2500


def test_a_chip_with_no_factory_calibration_measures_and_says_so(esp32):
    console = started(esp32(installed_files("esp32_adc"), has_vref=False))
    assert readings_until(console, 2)[-1].status == "no_signal"
    assert console.values("info")["adc_reference"] == "assumed"
    assert figures(console)["lost_samples"] == 0


def test_a_missing_ads131m03_is_named_and_the_demo_still_runs(esp32):
    console = Console(esp32(installed_files("esp32_ads131m03")).connect())
    lines_until(console, lambda line: b"the ADS131M03 does not answer" in line)
    console.ask("demo on")
    assert readings_until(console, 2)[-1].frequency_hz == pytest.approx(50.1, abs=0.001)


def at_the_prompt(chip):
    with closing(chip.connect()) as port, suppress(AssertionError):
        lines_until(Console(port), lambda line: b"help()" in line)


@BOARDS
def test_flash_and_then_the_hil_suite_with_both_engines(esp32, board):
    chip = esp32({})
    at_the_prompt(chip)
    flashed = pqmeter("flash", "--board", board, "--device", chip.usb, text=True)
    assert f"running: pqmeter=0.1.0 board={board}" in flashed.stderr, flashed.stderr
    with closing(chip.connect()) as port:
        Console(port).ask("demo on")  # the suite waits for the board's own readings at its end
    for engine in ("fixed", "float"):
        result = patient_pqmeter("hil", "--device", chip.usb, "--engine", engine, text=True)
        assert result.returncode == 0, result.stdout + result.stderr


@pytest.mark.parametrize("engine", ["fixed", "float"])
def test_a_field_recording_prints_the_bytes_of_the_reference(esp32, field_recording, engine):
    chip = esp32(installed_files("esp32_adc"))
    started(chip).transport.close()
    command = "analyze", field_recording("steady60-float32")["path"], "--format=jsonl"
    reference = pqmeter(*command, "--engine", engine, "--sample-rate=2000")
    injected = patient_pqmeter(*command, "--engine", engine, "--device", chip.usb)
    assert injected.returncode == 0, injected.stderr
    assert injected.stdout == reference.stdout != b""


WAVE = [round(1e5 * math.cos(math.tau * n / 40)) for n in range(40)]
FLICKERING = f"""
WAVE = {WAVE}
def sample(n):
    gains = 60 + n // 114 % 2, 60 if n < 9000 else 57, 60 if n < 20000 else 80 * (n // 114 % 2)
    return [WAVE[(n + 27 * phase) % 40] * gains[phase] for phase in range(3)]
"""
LOCKED_RUN = """
    import micropython
    meter, out = boot.Meter(boot.Settings(10**12, report_rate=1)), boot.Line()
    for n in range(COUNT + 1):
        if n < COUNT:
            meter.put(*sample(n))
            meter.step()
        else:
            meter.finish()
        while n % 50 == 0:
            micropython.heap_lock()
            if record := meter.take():
                boot.formats_write(record, "json", out)
            micropython.heap_unlock()
            if not record:
                break
            sys.stdout.write(out.contents())
"""


def test_flicker_and_a_rapid_change_with_the_heap_locked_are_those_of_the_host(esp32):
    """It takes a minute of samples, which is too long for the emulated Pico."""
    files, count, here = installed_files("esp32_adc"), 108_000, {}
    exec(FLICKERING, here)
    main = files["main.py"].decode().replace("    boot.run()\n", LOCKED_RUN)
    files["main.py"] = f"COUNT = {count}{FLICKERING}{main}".encode()
    lines = lines_until(
        Console(esp32(files).connect()), lambda line: line.startswith(b'{"type":"fl')
    )
    with devices.opened("compiled") as run:
        samples = (tuple(here["sample"](n)) for n in range(count))
        expected = [x.strip() for x in run(samples, Settings(10**12, report_rate=1), "json") if x]
    assert [line for line in lines if line.startswith(b"{")] == expected
    assert records.parse(expected[-1]).pst[2] > 100
    assert any(b"rapid_change" in line for line in expected)
