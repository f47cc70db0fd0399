"""The meter's USB under a computer that sleeps, leaves and returns; its UART at its baud rate."""

import re

import pytest

from pqmeter.devices.console import Console
from pqmeter_firmware.links import frames
from support.running import losses, wait_for

WATCHDOG_S = 5
GAP = b" [lines dropped]\r\n"
HEADING = rb"(?: +time .*\r\n.* max %\r\n)?"
READING = HEADING + rb" +(\d+\.\d{4}) s  \w+(?: +[-\d.]+){7}[a-z_ ]*\r\n"


def times(received):
    return [float(t_s) for t_s in re.findall(READING, received)]


def assert_it_goes_on(pico):
    """Two more readings on the UART, and then a watchdog that has just been fed."""
    before = bytes(pico.uart.received)
    pico.uart.received.clear()
    wait_for(pico, pico.uart, READING * 2, 0.25)
    assert b"samples_lost" not in pico.uart.received
    assert pico.mcu.watchdog.timer.counter / 2e6 > WATCHDOG_S - 0.05
    return before


def until_a_packet_arrives(pico):
    before, deadline = len(pico.usb.received), pico.now_s() + 0.2
    while len(pico.usb.received) == before:
        assert pico.now_s() < deadline
        pico.run(0.0001)


@pytest.mark.long
def test_a_short_suspend_in_the_midst_of_a_line_only_delays_it(pico):
    pico.uart.write(b"rate 40\r")
    wait_for(pico, pico.usb, READING)
    until_a_packet_arrives(pico)
    assert not pico.usb.received.endswith(b"\n")
    pico.usb_host.suspend()
    pico.run(0.05)  # more than the FIFO holds
    printed = times(pico.uart.received)
    assert_it_goes_on(pico)
    printed += times(pico.uart.received)
    pico.usb_host.resume()
    wait_for(pico, pico.usb, rb"%.4f s.*\n" % printed[-1], 0.05)
    assert set(times(pico.usb.received)) >= set(printed)
    assert re.match(rb"pqmeter .*\r\n(%s)+[^\n]*$" % READING, pico.usb.received)


@pytest.mark.parametrize(
    "absence", ["suspend", "unplug", pytest.param("close", marks=pytest.mark.long)]
)
def test_a_host_that_was_long_away_gets_a_mark_and_then_fresh_whole_lines(pico, absence):
    host = pico.usb_host
    leave, come_back = {
        "suspend": (host.suspend, host.resume),
        "unplug": (host.unplug, host.plug_in),
        "close": [lambda o=is_open: setattr(host, "port_open", o) for is_open in (False, True)],
    }[absence]
    pico.uart.write(b"rate 40\r")
    wait_for(pico, pico.usb, READING)
    until_a_packet_arrives(pico)  # so that it leaves in the midst of a line
    leave()
    printed = assert_it_goes_on(pico)
    pico.mcu.clock.tick(1e9)  # without the core, which would be slow to emulate
    wait_for(pico, pico.uart, rb"1\.\d{4} s.*\n", 0.1)
    seen = len(times(pico.usb.received))
    pico.usb.received.clear()
    missed = times(pico.uart.received)[-1]
    come_back()
    wait_for(pico, pico.usb, re.escape(GAP) + READING, 0.15)
    torn, fresh = pico.usb.received.split(GAP)
    assert not times(torn)
    assert times(fresh)[0] > missed > 1
    unseen = [t_s for t_s in times(printed + pico.uart.received) if t_s < times(fresh)[0]][seen:]
    assert losses(pico.uart)["dropped_lines_usb"] - len(unseen) in (0, 2)  # with a heading
    assert unseen


def test_a_suspend_during_an_awaited_reply_stops_nothing(pico):
    pico.uart.write(b"rate 40\r")
    wait_for(pico, pico.usb, READING)
    pico.usb_host.reading = False
    pico.usb.write((frames.MARK + b"damaged\n") * 30)  # each is answered
    pico.run(0.03)
    pico.usb_host.suspend()
    assert_it_goes_on(pico)


@pytest.mark.long
def test_brief_wakings_never_fill_the_fifo(pico):
    pico.uart.write(b"rate 40\r")
    wait_for(pico, pico.usb, READING)
    for _ in range(40):
        pico.usb_host.suspend()
        pico.run(0.006)
        pico.usb_host.resume()
        pico.run(0.0012)
    pico.usb_host.suspend()
    assert_it_goes_on(pico)


def address_delays_s(pico, count):
    host = pico.usb_host
    usual_s = host.control_stage_s
    host.address_delays_s.clear()
    for tries in range(count):
        # So that each request ends in another part of the main loop's turn, or of its rest.
        host.control_stage_s = usual_s + (0.011 + 0.0037 * tries) % 0.013
        host.unplug()
        pico.run(0.004)
        host.plug_in()
        while len(host.address_delays_s) == tries:
            pico.run(0.001)
    host.control_stage_s = usual_s
    print(f"the latest address took {max(host.address_delays_s) * 1000:.3f} ms")
    return host.address_delays_s


@pytest.mark.parametrize("count", [1, pytest.param(25, marks=pytest.mark.long)])
@pytest.mark.parametrize("commands", [b"", b"format json\rrate 200\r"], ids=["resting", "busy"])
def test_a_new_address_is_live_within_2_ms(pico, commands, count):
    pico.uart_model.paced = True  # or its FIFO would never fill, and a write would hold USB up
    pico.uart.write(commands)
    pico.run(0.01)
    assert max(address_delays_s(pico, count)) <= 0.002
    assert Console(pico.usb).ask("get engine") == ["engine=fixed"]


def test_the_uart_is_kept_busy_at_its_baud_rate(pico):
    pico.uart_model.paced = True
    pico.uart.write(b"format json\rrate 40\r")  # more than it can carry
    wait_for(pico, pico.uart, rb"(?s)}\r\n.*}\r\n")
    pico.uart.received.clear()
    pico.run(0.15)
    assert 0.95 < len(pico.uart.received) / (0.15 * 115_200 / 10) < 1.01


@pytest.mark.long
def test_the_uart_carries_25_lines_of_json_a_second_and_loses_no_sample(pico):
    pico.uart_model.paced = True
    pico.uart.write(b"format json\rrate 25\r")
    pico.run(2)
    assert set(losses(pico.uart).values()) == {0}


@pytest.mark.long
@pytest.mark.parametrize("rate", [10, 25])
def test_the_longest_records_fit_beside_them(pico, rate):
    pico.uart_model.paced = True
    pico.uart.write(b"format json\rrate %d\r" % rate)
    pico.run(12.5)
    assert pico.uart.received.count(b'"harmonics"') == 4
    assert pico.uart.received.count(b'"interharmonics"') == (4 if rate == 10 else 0)
    print(f"{len(pico.uart.received) / 12.5:.0f} bytes a second")
    assert set(losses(pico.uart).values()) == {0}
