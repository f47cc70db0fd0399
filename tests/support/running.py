"""For tests that watch an emulated board."""

import re

from pqmeter import records
from pqmeter.devices.console import Console


def wait_for(pico, cable, pattern, patience_s=1.0):
    deadline = pico.now_s() + patience_s
    while not (found := re.search(pattern, bytes(cable.received))):
        assert pico.now_s() < deadline, bytes(cable.received)
        pico.run(0.005)
    return found


def at_the_prompt(pico, script, until=rb"(?s)>OK(.*)\x04(.*)\x04>", patience_s=1.0):
    """Stops the meter and runs a script, by default to its end: the match has output and error."""
    pico.usb.received.clear()
    pico.usb.write(b"\x03")
    wait_for(pico, pico.usb, b">>> $")
    pico.usb.received.clear()
    pico.usb.write(b"\x01" + script.encode() + b"\x04")
    return wait_for(pico, pico.usb, until, patience_s)


def readings_until(pico, cable, t_s):
    """Of a board that prints JSON."""
    wait_for(pico, cable, rb'"reading","t_s":%.4f.*\n' % t_s)
    return list(records.readings(re.findall(rb"{.*}", cable.received)))


def losses(cable):
    stats = Console(cable).values("stats")
    return {name: int(count) for name, count in stats.items() if name.startswith(("lost", "drop"))}
