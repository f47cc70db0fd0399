"""A model of the TI ADS131M03, from its data sheet (SBAS889A) and its family's.

It has the SPI frames, the registers that set the rate, the filter, the FIFO and the reset pin.
It has no noise and no gain or offset error. MicroPython can run this file too.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

CLKIN_HZ = 8_192_000
FULL_SCALE_V = 1.2
RESET_CLOCKS = 2048
ID, STATUS, MODE, CLOCK = 0, 1, 2, 3
RESET_FLAG = 0x0400
RESET, RESET_ANSWER = 0x0011, 0xFF23
READ, WRITE, WRITE_ANSWER = 0xA000, 0x6000, 0x4000

_MOST_SINC3_RATIO = 1024  # beyond it, the outputs of the sinc3 filter are averaged
_STEPS = 4  # points in each of its three averages, for the integral


class Ads131m03Model:
    def __init__(
        self, inputs: "Callable[[float], Sequence[float]]", now_s: "Callable[[], float]"
    ) -> None:
        self.clock_ppm = 0.0
        self.powered = True
        self.damaged_frames = 0  # so many of the next frames get one wrong bit
        self._inputs, self._now_s = inputs, now_s
        self._reset_since_s: float | None = None
        self._sent = b""
        self._heard: bytearray | None = None
        self.reset()

    def reset(self) -> None:
        self.registers = {ID: 0x2300, MODE: 0x0510, CLOCK: 0x070E}
        self._fifo: list[list[int]] = []
        self._latest = [0, 0, 0]
        self._answer: int | None = RESET_ANSWER

    def drive_reset(self, high: bool) -> None:
        since_s, self._reset_since_s = self._reset_since_s, None if high else self._now_s()
        if high and since_s is not None and self._now_s() - since_s >= RESET_CLOCKS / CLKIN_HZ:
            self.reset()

    def period_s(self) -> float:
        """The modulator runs at half of CLKIN."""
        return 2 * self._ratio() / CLKIN_HZ / (1 + self.clock_ppm * 1e-6)

    def convert(self) -> bool:
        """Call once a period. Returns whether DRDY falls: a read under way suppresses that."""
        if not self.powered or self._reset_since_s is not None:
            return False
        averaged = max(1, self._ratio() // _MOST_SINC3_RATIO)
        step_s = self.period_s() / averaged / _STEPS
        now_s, sums = self._now_s(), [0.0, 0.0, 0.0]
        for step in range(1, (2 + averaged) * _STEPS):
            weight = sum(_spline(step / _STEPS - n) for n in range(averaged)) / averaged / _STEPS
            volts = self._inputs(now_s - step * step_s)
            sums = [sums[n] + weight * volts[n] for n in range(3)]
        codes = [max(-(2**23), min(2**23 - 1, round(v / FULL_SCALE_V * 2**23))) for v in sums]
        self._fifo = self._fifo[-1:] + [codes]  # noqa: RUF005
        return self._heard is None

    def select(self, selected: bool) -> None:
        if selected:
            self._heard, self._sent = bytearray(), self._frame()
        elif self._heard is not None:
            heard, self._heard = self._heard, None
            if self.powered and len(heard) >= 3:
                self._obey(heard)

    def exchange(self, byte: int) -> int:
        if self._heard is None or not self.powered:
            return 0
        self._heard.append(byte)
        return self._sent[len(self._heard) - 1] if len(self._heard) <= len(self._sent) else 0

    def _ratio(self) -> int:
        return 128 << (self.registers[CLOCK] >> 2 & 7)

    def _frame(self) -> bytes:
        status = self.registers[MODE] & 0x0F00 | (7 if self._fifo else 0)
        answer, self._answer = status if self._answer is None else self._answer, None
        if self._fifo:
            self._latest = self._fifo.pop(0)
        words = [answer << 8] + [code & 0xFFFFFF for code in self._latest]
        body = b"".join(word.to_bytes(3, "big") for word in words)
        frame = bytearray(body + (_crc(body) << 8).to_bytes(3, "big"))
        if self.damaged_frames:
            self.damaged_frames -= 1
            frame[3] ^= 0x20
        return bytes(frame)

    def _obey(self, heard: bytearray) -> None:
        command = heard[0] << 8 | heard[1]
        kind, address = command & 0xE000, command >> 7 & 0x3F
        if command == RESET and len(heard) >= 15:
            self.reset()
        elif kind == READ:
            self._answer = self.registers.get(address, 0)
        elif kind == WRITE and len(heard) >= 6:
            if address > STATUS:
                self.registers[address] = heard[3] << 8 | heard[4]
            self._answer = WRITE_ANSWER | address << 7


def _spline(x: float) -> float:
    """Three averages in a row, each of length one."""
    x = abs(x - 1.5)
    return 0.75 - x * x if x < 0.5 else max(0, 1.5 - x) ** 2 / 2


def _crc(data: bytes) -> int:
    remainder = 0xFFFF
    for byte in data:
        remainder ^= byte << 8
        for _ in range(8):
            remainder = (remainder << 1 ^ (0x1021 if remainder & 0x8000 else 0)) & 0xFFFF
    return remainder
