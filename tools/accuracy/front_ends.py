"""The boards' own front ends in CPython, each behind a model of a 12-bit converter.

`convert` takes the volts on the pins, and goes on in any case. `interrupt` is a tick of the timer.
"""

from array import array
from collections.abc import Sequence
from typing import Any

from pqmeter.devices.emulation.pico import ADC_REFERENCE_V, adc_code
from pqmeter_firmware import front_end
from pqmeter_firmware.front_end import channel, state
from pqmeter_firmware.front_end.rp2 import stream
from pqmeter_firmware.layout import (
    AGAIN,
    CONVERTER_WORDS,
    RP2_GAIN,
    SAMPLE_BITS,
    SAMPLE_RATE_HZ,
)
from pqmeter_firmware.settings.calibration import calibrated_front_end, wide_front_end
from pqmeter_firmware.wideband_layout import (
    DECIMATION,
    LAP,
    STREAM_START,
    STREAM_WORDS,
    TRANSFERS_LEFT,
    TURNS,
)


class Polled:
    """What an ESP32's converters share. A missed tick is a missed sample."""

    lead = channel.SPAN - 1  # conversions before time zero

    def __init__(self, values: dict[str, Any], samples: "array[int]") -> None:
        self._front, self._samples = calibrated_front_end(values), samples
        self._latest, self._waiting = (0, 0, 0), 0

    @staticmethod
    def loss(missed_ticks: int) -> int:
        """In samples."""
        return missed_ticks + channel.SPAN

    def convert(self, volts: Sequence[float]) -> None:
        codes = (min(max(0, round(4096 * v / ADC_REFERENCE_V)), 4095) for v in volts)
        a, b, c = (code - 2048 << SAMPLE_BITS - 11 for code in codes)
        self._latest, self._waiting = (a, b, c), self._waiting + 1

    def interrupt(self) -> None:
        if self._waiting > 1:
            state.break_off(self._front, self._samples, self._waiting - 1)
        state.deliver(self._front, self._samples, self._latest, 0, 0)
        self._waiting = 0


class Streamed:
    """A Pico's, whose DMA fills a ring. Here all three channels are converted at once."""

    lead = stream.SPAN - 1

    def __init__(self, values: dict[str, Any], samples: "array[int]") -> None:
        self._front, self._samples = wide_front_end(values, RP2_GAIN, (0, 0, 0)), samples
        self._words = words = array("i", [0] * (CONVERTER_WORDS + STREAM_WORDS))
        words[TRANSFERS_LEFT], words[STREAM_START] = LAP, CONVERTER_WORDS
        words[TURNS : TURNS + 3] = array("i", range(3))

    @staticmethod
    def loss(missed_ticks: int) -> int:
        waiting = DECIMATION * (missed_ticks + 1)
        return waiting - 1 + stream.SPAN if waiting > STREAM_WORDS // 3 - stream.MARGIN else 0

    def convert(self, volts: Sequence[float]) -> None:
        words = self._words
        for code in map(adc_code, volts):
            words[words[STREAM_START] + -words[TRANSFERS_LEFT] % STREAM_WORDS] = code
            words[TRANSFERS_LEFT] = words[TRANSFERS_LEFT] - 1 or LAP

    def interrupt(self) -> None:
        self._words[AGAIN] = 1
        while self._words[AGAIN]:
            front_end.put_conversions(self._front, self._words, self._samples)


def at_rate(rate_hz: int) -> type[Polled] | type[Streamed]:
    return Polled if rate_hz == SAMPLE_RATE_HZ else Streamed
