"""What a user says about the meter under test, and about the way to it."""

from dataclasses import dataclass

from ..errors import PqmeterError, how_to_install

ROUTES = ("serial", "dac")
DACS = ("mcp4922", "mcp4728")
SUITES = ("quick", "papers", "moving", "p-class", "hostile", "quality", "flicker")
SIMULATED = {
    "reference": "the reference, in CPython; no board",
    "micropython": "MicroPython's unix port; no board",
    "emulator": "an emulated RP2040; no board",
}
WITHOUT_PINS = ("reference", "micropython")
REPORT_RATE = 25  # about what 115200 baud carries as JSON
HIGHEST_LIVE_RATE = 60  # of a board's console
SEEDS = 15


@dataclass(frozen=True)
class Setup:
    device: str = "reference"
    via: str = "serial"
    report_rate: int = REPORT_RATE
    engine: str = "fixed"
    rig: str | None = None  # its port
    dac: str = DACS[0]
    rig_span_v: tuple[float, float, float] | None = None  # as `pqmeter rig measure` gives it
    bias_v: float = 1.65  # the level that the meter's pins take for zero
    ratio: float = 1  # volts that the meter reports for each volt of the rig
    sample_rate_hz: int | None = None  # None: 2000 by injection, and through the DAC a Pico's

    def __post_init__(self) -> None:
        real_rig = self.via == "dac" and self.device not in SIMULATED
        if real_rig and self.rig in (None, self.device, *SIMULATED):
            raise PqmeterError("--via dac needs the rig's own serial port: give it with --rig")
        if not real_rig and (self.rig or self.rig_span_v):
            raise PqmeterError("--rig and --rig-span go with --via dac and a meter's serial port")
        if self.via == "dac" and self.sample_rate_hz and self.device not in WITHOUT_PINS:
            raise PqmeterError("--sample-rate needs --via serial: a board's pins have their own")
        if self.via == "dac" and self.engine != "fixed":
            raise PqmeterError("--engine float needs --via serial: it cannot keep up with pins")
        if self.via == "dac" and not 20 <= self.report_rate <= HIGHEST_LIVE_RATE:
            raise PqmeterError(f"with --via dac, --report-rate is from 20 to {HIGHEST_LIVE_RATE}")
        if not 0.5 <= self.bias_v <= 2.8:
            raise PqmeterError(f"--bias must be from 0.5 to 2.8 V, not {self.bias_v:g}")
        if not 1e-3 <= self.ratio <= 1e7:
            raise PqmeterError(f"--ratio must be from 0.001 to 1e7, not {self.ratio:g}")


def parse_span(text: str) -> tuple[float, float, float]:
    try:
        a, b, c = map(float, text.split(","))
    except ValueError:
        a = b = c = 0
    if not all(2.2 < span < 2.9 for span in (a, b, c)):
        raise PqmeterError(
            f"the rig's span is three voltages near 2.58, such as 2.571,2.583,2.577, not {text}"
        )
    return a, b, c


def require_numpy() -> None:
    try:
        import numpy  # noqa: F401
    except ModuleNotFoundError:
        raise PqmeterError(f"the suites need numpy: {how_to_install('bench')}") from None
