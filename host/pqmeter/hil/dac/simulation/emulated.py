"""Both real firmwares on emulated chips, joined by models of the DAC, the filter and the ADC."""

from collections.abc import Sequence

from pqmeter_rig.protocol import LDAC

from ....devices.emulation.chip import Chip
from ....devices.emulation.pico import EmulatedPico
from ..image import build_rig_image
from ..rig import Rig
from ..wired import WiredLoop
from . import analog, dac_models

_BOOT_S = 0.1
_RUN_AHEAD_S = 0.005


class RigChip(Chip):
    def __init__(self, dac: str) -> None:
        super().__init__(build_rig_image())
        self.analog = analog.Analog()
        self.outputs = [0] * 4
        self._inputs = dac_models.attach(self, dac)
        self.watch_pin(LDAC, self._ldac_changed)
        self.run(_BOOT_S)

    def _ldac_changed(self, high: bool) -> None:
        self.mcu.gpio[LDAC].set_input_value(high)  # rp2040py's pads do not read their own output
        if not high and (codes := self._inputs()) != self.outputs:
            self.outputs = codes
            self.analog.latch(self.now_s(), codes)


class EmulatedRig(Rig):
    """Its chip runs when the host talks to it, and when the meter asks what is on the wires.

    The meter is slow to emulate, so it is spared the time that the rig takes to be loaded.
    """

    def __init__(self, meter: EmulatedPico, dac: str, meter_fast_ppm: float) -> None:
        self._chip, self._meter, self._fast = RigChip(dac), meter, 1 + meter_fast_ppm / 1e6
        super().__init__(self._chip.usb, dac)
        self._catch_up()
        meter.pins = self._volts

    def load(self, codes: Sequence[tuple[int, int, int]], fourth: int) -> None:
        super().load(codes, fourth)
        self._catch_up()

    def _catch_up(self) -> None:
        self._ahead_s = self._chip.now_s() - self._meter.now_s() / self._fast

    def _volts(self, meter_s: float) -> list[float]:
        t_s = self._ahead_s + meter_s / self._fast
        while self._chip.now_s() < t_s:
            self._chip.run(_RUN_AHEAD_S)
        return self._chip.analog.volts(t_s)


def emulated_loop(
    meter: EmulatedPico, dac: str, meter_fast_ppm: float = analog.METER_FAST_PPM
) -> WiredLoop:
    span_v = [channel.span_v() for channel in analog.CHANNELS]
    rig = EmulatedRig(meter, dac, meter_fast_ppm)
    return WiredLoop(meter.uart, rig, span_v, f"an emulated rig with a model of the {dac.upper()}")
