"""The DAC chips, as their data sheets describe them, on the buses of an emulated RP2040."""

from collections.abc import Callable

from pqmeter_rig import protocol

from ....devices.emulation.chip import Chip, SpiBus

_I2C_BYTE_NS = 9 * 2500  # nine clocks at 400 kHz


class Mcp4922:
    """A word counts only if it is 16 bits long when the chip is deselected."""

    def __init__(self) -> None:
        self.inputs = [0, 0]
        self._word = b""

    def select(self, selected: bool) -> None:
        if not selected and len(self._word) == 2:
            word = int.from_bytes(self._word, "big")
            gain = (1 if word & 0x2000 else 2) * bool(word & 0x1000)
            self.inputs[word >> 15] = min(gain * (word & 0xFFF), 0xFFF)
        self._word = b""

    def exchange(self, byte: int) -> int:
        self._word += bytes([byte])
        return 0


class Mcp4728:
    """Knows fast writes, and the choice of reference. It starts on its own 2.048 V."""

    ADDRESS = 0x60

    def __init__(self) -> None:
        self._codes = [0] * 4
        self._internal = 0b1111  # a bit for each channel, A first
        self._message = b""

    @property
    def inputs(self) -> list[int]:
        """In codes of the supply."""
        scales = [2.048 / 3.3 if self._internal & 8 >> n else 1 for n in range(4)]
        return [round(code * scale) for code, scale in zip(self._codes, scales, strict=True)]

    def connect(self, address: int) -> bool:
        self._message = b""
        return address == self.ADDRESS

    def write(self, byte: int) -> bool:
        message = self._message = self._message + bytes([byte])
        if message[0] >> 5 == 0b100:
            self._internal = message[0] & 0xF
        elif message[0] >> 6 == 0 and len(message) % 2 == 0:
            word = int.from_bytes(message[-2:], "big")
            self._codes[(len(message) // 2 - 1) % 4] = 0 if word & 0x3000 else word & 0xFFF
        return True


def attach(chip: Chip, dac: str) -> Callable[[], list[int]]:
    """Returns a function that gives the four input registers."""
    if dac == "mcp4922":
        bus, first, second = SpiBus(chip, 0), Mcp4922(), Mcp4922()
        bus.attach(first, protocol.CS_AB, modes=(0, 3))
        bus.attach(second, protocol.CS_CD, modes=(0, 3))
        return lambda: first.inputs + second.inputs
    quad, i2c = Mcp4728(), chip.mcu.i2c[0]

    def after_a_byte(done: Callable[[], None]) -> None:
        chip.mcu.clock.create_alarm(done).schedule(_I2C_BYTE_NS)

    i2c.on_connect = lambda to, _: after_a_byte(lambda: i2c.complete_connect(quad.connect(to)))
    i2c.on_write_byte = lambda byte: after_a_byte(lambda: i2c.complete_write(quad.write(byte)))
    return lambda: quad.inputs
