"""The meter on an emulated Pico: stock MicroPython, the real ARM code, and models of converters."""

from collections.abc import Callable, Sequence

from rp2040py.peripherals.adc import CS_AINSEL_MASK, CS_AINSEL_SHIFT, RPADC

from ...errors import DeviceError
from ...installing.boards import board_description
from ...installing.image import build_image
from .ads131m03_model import Ads131m03Model
from .chip import CLOCK_HZ, Chip, SpiBus

__all__ = ["ADC_REFERENCE_V", "CLOCK_HZ", "EmulatedPico", "Pins", "adc_code"]

ADC_REFERENCE_V = 3.3
ADC_CODES = 4096
WIDE_CODES = (512, 1536, 2560, 3584)  # erratum RP2040-E11
DNL_LSB = 8.9  # as measured at pico-adc.markomo.me
BOOT_PATIENCE_S = 5

Pins = Callable[[float], Sequence[float]]  # volts on the three inputs at a time in seconds


class _RoundRobinAdc(RPADC):
    """rp2040py masks the next channel with the wrong constant."""

    @property
    def _active_channel(self) -> int:
        return self.cs >> CS_AINSEL_SHIFT & CS_AINSEL_MASK

    @_active_channel.setter
    def _active_channel(self, channel: int) -> None:
        self.cs ^= (self._active_channel ^ channel) << CS_AINSEL_SHIFT


class EmulatedPico(Chip):
    """Returns once the meter has started to sample."""

    def __init__(
        self, pins: Pins = lambda _: (0, 0, 0), image: bytes | None = None, board: str = "pico_adc"
    ) -> None:
        super().__init__(image or build_image(board))
        self.pins = pins
        self.conversions = 0  # of the built-in ADC, or frames read from the ADS131M03
        self.ticks = 0  # interrupts that have looked for them
        self.mcu.adc.__class__ = _RoundRobinAdc
        self.mcu.adc.on_adc_read = self._convert
        self._read_dma, self.mcu.dma.read_uint32 = self.mcu.dma.read_uint32, self._count_tick
        wiring = board_description(board)["converter"]
        if wiring["kind"] == "ads131m03":
            self._wire_ads131m03(wiring)
        while not self.ticks:
            if self.now_s() > BOOT_PATIENCE_S:
                last_words = " ".join(self.usb.received.decode(errors="replace").split())
                raise DeviceError(f"the meter did not start in the emulator: {last_words}")
            self.run(0.001)

    def _count_tick(self, offset: int) -> int:
        self.ticks += bool(self.mcu.core.ipsr)
        return int(self._read_dma(offset))

    def _convert(self, channel: int) -> None:
        """At the true instant of each conversion."""
        adc = self.mcu.adc
        adc.channel_values[channel] = adc_code(self.pins(self.now_s())[channel])
        adc.current_channel = channel
        adc.sample_alarm.schedule(adc.sample_time * 1000)
        self.conversions += 1

    def _wire_ads131m03(self, wiring: dict[str, int]) -> None:
        model = self.ads131m03 = Ads131m03Model(lambda t: self.pins(t), self.now_s)
        ready = self.mcu.gpio[wiring["drdy_pin"]]

        def convert() -> None:
            if model.convert():
                ready.set_input_value(True)
                ready.set_input_value(False)
            clock.schedule(model.period_s() * 1e9)

        def count(high: bool) -> None:
            self.conversions += high

        clock = self.mcu.clock.create_alarm(convert)
        clock.schedule(0)
        SpiBus(self, wiring["spi"]).attach(model, wiring["cs_pin"], modes=(1,))
        self.watch_pin(wiring["reset_pin"], model.drive_reset)
        self.watch_pin(wiring["cs_pin"], count)


def adc_code(volts: float) -> int:
    """The RP2040's converter, with its four wide codes and no other fault."""
    steps = volts / ADC_REFERENCE_V * (ADC_CODES + len(WIDE_CODES) * DNL_LSB)
    for wide in WIDE_CODES:
        if steps > wide:
            steps = max(wide, steps - DNL_LSB)
    return max(0, min(ADC_CODES - 1, round(steps)))
