"""Resets, the watchdog, saving and the heap, on an emulated Pico."""

import pytest

import bench
from pqmeter.devices.console import Console
from support.running import at_the_prompt, losses, readings_until, wait_for

WATCHDOG_S = 5
SECTOR_ERASE, ERASE_S = b"\x20", 0.045
PIO_AND_TIMER_INTERRUPTS = 0b1000_1111
SPARE_RAM = 0x2004_0000


def watchdog_left_s(pico):
    watchdog = pico.mcu.watchdog
    return watchdog.timer.counter / 2e6 if watchdog.timer.enable else None


@pytest.mark.long
def test_saving_is_flagged_and_outlasts_a_dead_interrupt_that_the_watchdog_ends(pico):
    flash = pico.mcu.ssi
    apply = flash._apply_command

    def take_time_to_erase():
        if flash._tx_buffer[:1] == SECTOR_ERASE:
            pico.mcu.clock.tick(ERASE_S * 1e9)
        apply()

    flash._apply_command = take_time_to_erase
    console = Console(pico.uart)
    for command in ("format json", "rate 20"):
        console.ask(command)
    pico.uart.write(b"save\r")  # the console would swallow a reading that came with its answer
    wait_for(pico, pico.uart, b"samples_lost")
    assert losses(pico.uart)["lost_samples"] >= 8000 * ERASE_S

    pico.run(0.01)  # to the end of the turn that answered, which is a long one
    assert watchdog_left_s(pico) > WATCHDOG_S - 0.05
    pico.mcu.core.enabled_interrupts &= ~PIO_AND_TIMER_INTERRUPTS
    pico.run(0.1)
    assert watchdog_left_s(pico) < WATCHDOG_S - 0.08
    pico.mcu.clock.tick(WATCHDOG_S * 1e9)
    pico.uart.received.clear()
    wait_for(pico, pico.uart, b"\n", 1.5)  # it boots
    assert readings_until(pico, pico.uart, 0.05)  # from time zero, with the saved format and rate
    assert Console(pico.uart).values("stats")["last_reset"] == "watchdog"


def test_a_hung_main_loop_starves_the_watchdog(pico):
    wait_for(pico, pico.usb, b"\n")
    core = pico.mcu.core
    while core.ipsr:
        pico.run(1e-5)
    pico.mcu.write_uint16(SPARE_RAM, 0xE7FE)  # a branch to itself
    core.pc, conversions = SPARE_RAM, pico.conversions
    pico.run(0.05)
    assert pico.conversions > conversions
    assert watchdog_left_s(pico) < WATCHDOG_S - 0.049


def test_ctrl_c_stops_the_interrupt_and_the_watchdog(pico):
    wait_for(pico, pico.usb, b"\n")
    assert at_the_prompt(pico, "print(6 * 7)")[1] == b"42\r\n"
    conversions = pico.conversions
    pico.run(0.01)
    assert pico.conversions == conversions
    assert watchdog_left_s(pico) is None


def test_the_running_meter_allocates_nothing_so_the_heap_stays_flat(pico):
    Console(pico.uart).ask("format json")
    Console(pico.uart).ask("save")
    # A second lock leaves the heap locked where the firmware would unlock it.
    locked = "lambda app, feed, run=boot.run_forever: [heap_lock(), run(app, feed)]"
    start = f"from micropython import heap_lock; boot.run_forever = {locked}; boot.run()"
    at_the_prompt(pico, "", until=rb"(?s)soft reboot.*>")  # for a heap that is in one piece
    pico.usb.write(f"exec(open('main.py').read().replace('boot.run()', '{start}'))\x04".encode())
    wait_for(pico, pico.usb, b'"reading"', 1.5)
    pico.pins = bench.eventful
    assert len(readings_until(pico, pico.usb, 0.3)) == 4
