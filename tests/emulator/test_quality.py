"""Power quality on the emulated Pico, whose small integers are 31 bits wide."""

import math
import re

import pytest

from pqmeter import records
from pqmeter.devices.console import Console
from pqmeter.devices.direct import run
from pqmeter.devices.injection import Injector
from pqmeter_firmware.settings.values import Settings
from support.running import at_the_prompt, wait_for

# Three cycles of a distorted grid at 60 Hz, near the full scale, where the integers are largest.
WAVE = [
    round(6e6 * math.cos(math.tau * n / 100) + 3e5 * math.cos(math.tau * 5 * n / 100))
    for n in range(100)
]
SAMPLE = """
def sample(n, fault):
    at = 3 * n
    b = WAVE[(at + 60) % 100] // 2 if 340 <= n < fault else WAVE[(at + 67) % 100]
    return WAVE[at % 100], b, WAVE[(at + 33) % 100]
"""
SCRIPT = """
import micropython, sys, time
from pqmeter_firmware.boot import Line, Meter, Settings, formats_write
def measure(m, out, count, fault, styles):
    taking = writing = 0
    for first in range(0, count + 1, 20):
        for n in range(first, min(first + 20, count)):
            m.put(*sample(n, fault))
            m.step()
        if first + 20 > count:
            m.finish()
        while True:
            micropython.heap_lock()
            started = time.ticks_us()
            record = m.take()
            taken = time.ticks_us()
            for style in styles:
                if record:
                    formats_write(record, style, out)
            micropython.heap_unlock()
            if first + 20 <= count:
                taking += time.ticks_diff(taken, started)
                writing += time.ticks_diff(time.ticks_us(), taken)
            if not record:
                break
            sys.stdout.write(out.contents())
    print("microseconds", taking, writing)
"""


def measure(pico, settings, count, fault, styles):
    """Returns the lines, and the share of the time that `take` and `formats.write` took."""
    signal = f"WAVE = {WAVE}{SAMPLE}"
    meter = f"Meter(Settings(**{settings.as_dict()}))"
    call = f"measure({meter}, Line(), {count}, {fault}, {styles})"
    output, error = at_the_prompt(pico, signal + SCRIPT + call, patience_s=12).groups()
    assert not error
    lines = [line + b"\n" for line in re.findall(rb"{.*}", output)]
    here = {}
    exec(signal, here)
    assert lines == list(run([here["sample"](n, fault) for n in range(count)], settings, "json"))
    return lines, [int(us) / (500 * count) for us in output.split()[-2:]]


def test_every_type_of_record_is_made_with_the_heap_locked_and_as_on_the_reference(pico):
    settings = Settings(999 * 10**9, 60, alarm_delay_ms=0)
    lines, _ = measure(pico, settings, 620, 560, ("text", "csv", "json"))
    got = list(map(records.parse, lines))
    assert len(set(map(type, got))) == 6
    assert any(isinstance(r, records.Event) and r.phase_jump_deg for r in got)


@pytest.mark.long
def test_the_main_loop_takes_under_a_quarter_of_the_processor(pico):
    _, shares = measure(pico, Settings(999 * 10**9, 60), 6200, 0, ("json",))
    print("take, write:", [round(100 * share, 1) for share in shares], "%")
    assert sum(shares) < 0.25


def test_the_heap_stays_free_through_restarts_and_an_injection(pico):
    console = Console(pico.usb)
    Injector(pico.usb).exchange.identify()  # which loads the code of injection
    before = int(console.values("stats")["free_heap"])
    console.ask("demo on")
    Injector(pico.usb).begin(Settings(10**9, 50, 2000), "json")
    during = int(console.values("stats")["free_heap"])
    assert before > 22_000
    assert before - during < 7000  # the long ring of snapshots, and a line


def test_the_float_engine_takes_the_spectrums_room_and_gives_it_back(pico):
    job = [(n << 16, 0, -n << 16) for n in range(5)], Settings(10**9, engine="float"), "json"
    injector = Injector(pico.usb)
    assert list(injector.run(*job)) == list(run(*job))
    injector.close()
    pico.uart.received.clear()
    wait_for(pico, pico.uart, rb"0\.3000 s  locked.* 2\.\d\d\s")  # with its THD
