"""Fetches a board's samples, and writes them as a file that `analyze` replays."""

import json
import math
import struct
from collections.abc import Callable, Generator, Iterable, Iterator
from typing import TextIO

from pqmeter_firmware.layout import SAMPLE_BITS, SAMPLE_MIN, SAMPLE_RATE_HZ, TAP_BRIDGED
from pqmeter_firmware.links import frames
from pqmeter_firmware.services import capture
from pqmeter_firmware.settings.values import SIMULATED, Settings

from ..devices.console import Console, RefusalError
from ..devices.live import temporarily
from ..errors import DeviceError
from ..recordings.tables.capture import VERSION
from ..scaling import Codes

PATIENCE_S = 2.0  # for the next sample
DAMAGED_TRIES = 10
DECIMATED_BANDWIDTH_HZ = 550  # of what a board that samples at 8 kHz gives at 2 kHz


class LiveSamples:
    """So many periods of the board's samples. An integer among them is a gap of that length."""

    def __init__(self, console: Console, count: int, rate_hz: int = SAMPLE_RATE_HZ) -> None:
        self.periods = 0  # so far, gaps included; short of `count` if the link was too slow
        self.lost = 0  # by the board: left out, or bridged
        self._console, self._count = console, count
        self._start = "capture start" if rate_hz == SAMPLE_RATE_HZ else "capture wide"

    def fetch(self, advance: Callable[[int], None]) -> Generator[Codes | int, None, None]:
        # The pause comes first: until it is answered, nothing empties the board's buffer.
        with temporarily(self._console, {"pause": "resume", self._start: "capture stop"}):
            for payload in self._payloads():
                advance(len(payload) // 12)
                for a, b, c in struct.iter_unpack("<3i", payload):
                    lost = a & 0xFF | (b & 0xFF) << 8 | (c & 0xFF) << 16
                    if lost == TAP_BRIDGED:
                        self.lost += 1
                    elif lost and self.periods:
                        self.lost, self.periods = self.lost + lost, self.periods + lost
                        yield lost
                    yield a >> 8, b >> 8, c >> 8
                    self.periods += 1
                    if self.periods >= self._count:
                        return

    def _payloads(self) -> Iterator[bytes]:
        now_s = self._console.transport.now_s
        received, kind, heard_s = 0, capture.MORE, now_s()
        while kind == capture.MORE:
            kind, payload = _frame(self._console, f"capture {received}")
            yield payload
            received += len(payload) // 12
            heard_s = now_s() if payload else heard_s
            if now_s() - heard_s > PATIENCE_S:
                warnings = [line for line in self._console.ask("info") if line.startswith("warn")]
                raise DeviceError(" ".join(["the board takes no samples.", *warnings]))


class WaveformDownload:
    """The samples around the board's latest event, a frame at a time."""

    def __init__(self, console: Console) -> None:
        about = console.values("waveform")
        self.number, self.t_s = about["number"], about["t_s"]  # of its first sample
        self._console, self._length = console, int(about["length"])
        self._packed = b""

    def advance(self) -> bool:
        """Returns whether it is whole."""
        piece = _frame(self._console, f"waveform {len(self._packed) // 9}")[1]
        self._packed += piece
        is_whole = len(self._packed) // 9 >= self._length
        if piece and not is_whole:
            return False
        if not is_whole or self._console.values("waveform")["number"] != self.number:
            raise RefusalError("a new event overwrote the waveform; try again")
        return True

    def codes(self) -> list[Codes]:
        values = [
            int.from_bytes(self._packed[at : at + 3], "little") + SAMPLE_MIN
            for at in range(0, len(self._packed), 3)
        ]
        return list(zip(values[0::3], values[1::3], values[2::3], strict=True))


def event_waveform(console: Console) -> tuple[str, list[Codes]]:
    """The board's time at the first sample around its latest event, and those samples."""
    download = WaveformDownload(console)
    while not download.advance():
        pass
    return download.t_s, download.codes()


def captured_settings(console: Console, rate_hz: int) -> Settings:
    """Those with which samples at that rate replay to the board's own results."""
    is_decimated = rate_hz < console.sample_rate_hz()
    bandwidth_hz = DECIMATED_BANDWIDTH_HZ if is_decimated else 0
    caveats = SIMULATED if console.values("info")["source"] == "demo" else 0
    return console.settings().replace(
        sample_rate_hz=rate_hz, bandwidth_hz=bandwidth_hz, caveats=caveats
    )


def write_capture(file: TextIO, settings: Settings, samples: Iterable[Codes | int]) -> None:
    """With enough digits to give back the very codes."""
    step_v = settings.full_scale_nv / 1e9 / 2**SAMPLE_BITS
    decimals = max(0, math.ceil(-math.log10(step_v / 4)))
    file.write(f"# pqmeter capture {VERSION} {json.dumps(settings.as_dict())}\nt_s,va,vb,vc\n")
    tick, rate_hz = 0, settings.sample_rate_hz
    row = f"%.{4 if rate_hz == SAMPLE_RATE_HZ else 6}f{f',%.{decimals}f' * 3}\n"
    for sample in samples:
        if isinstance(sample, int):
            tick += sample
        else:
            a, b, c = sample
            file.write(row % (tick / rate_hz, a * step_v, b * step_v, c * step_v))
            tick += 1


def _frame(console: Console, command: str) -> tuple[int, bytes]:
    for _ in range(DAMAGED_TRIES):
        if frame := frames.decode("".join(console.ask(command)).encode()):
            return frame[1], frame[2]
    raise DeviceError("the link damages every frame; check the cable and the baud rate")
