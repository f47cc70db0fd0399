"""The whole firmware on an emulated Pico, and where its cycles go."""

from dataclasses import dataclass, field, replace

from pqmeter.devices.console import Console
from pqmeter.devices.emulation.pico import EmulatedPico
from pqmeter.installing.image import build_image
from pqmeter.signals import Grid
from pqmeter_firmware.layout import SAMPLE_RATE_HZ
from pqmeter_firmware.settings.values import PROFILES

from .grids import GRIDS, SIGNALS, steady

SPAN = SAMPLE_RATE_HZ // 5  # samples in which all that the meter does comes round
PATIENCE_S = 5


@dataclass
class Trace:
    interrupts: list[int] = field(default_factory=list)  # the cycles of each
    interrupted: int = 0  # cycles in any interrupt, USB's and the UART's too
    asleep: int = 0
    cycles: int = 0


@dataclass
class Survey:
    power_up_s: float
    free_heap: int
    lost_samples: int
    busiest_idle: float
    traces: dict[tuple[str, str], Trace]  # by profile and signal


def trace(pico: EmulatedPico, count: int) -> Trace:
    """So many sampling interrupts, each from its handler's first instruction to its last."""
    core = pico.mcu.core
    costs: list[int] = []
    asleep = interrupted = total = spent = 0
    ticks = pico.ticks
    while len(costs) <= count:
        was_asleep, cycles = core.waiting, pico.step()
        if was_asleep:
            asleep += cycles
        elif spent or core.ipsr:
            spent += cycles
            interrupted += cycles
        total += cycles
        if spent and not core.ipsr:
            if pico.ticks != ticks:
                if not costs:  # this one was already under way
                    asleep = interrupted = total = 0
                costs.append(spent)
            spent, ticks = 0, pico.ticks
    return Trace(costs[1:], interrupted, asleep, total)


def power_up_s(pico: EmulatedPico) -> float:
    """Runs a Pico that has just begun to sample, until it prints its first locked reading."""
    while b"locked" not in pico.uart.received:
        if pico.now_s() > PATIENCE_S:
            raise RuntimeError(f"it did not lock: {bytes(pico.uart.received)!r}")
        pico.run(0.001)
    return pico.now_s()


def switch_everything_on(console: Console) -> None:
    """The rest is on by default. The meter starts again."""
    console.ask("set signalling_hz 216.67")


def busiest_idle(pico: EmulatedPico, grid: Grid) -> float:
    """With the costliest choices at the default rate, and for long enough to hold 3 s records."""
    console = Console(pico.uart)
    switch_everything_on(console)
    pico.pins = steady(replace(grid, frequency_hz=60.2))
    for command in "set nominal_hz 60", "set profile fast", "format json":
        console.ask(command)
    pico.run(0.8)
    traced = trace(pico, 3 * SAMPLE_RATE_HZ)
    return traced.asleep / traced.cycles


def survey(board: str) -> Survey:
    pico = EmulatedPico(steady(GRIDS[board]), build_image(board), board)
    locked_s, console = power_up_s(pico), Console(pico.uart)
    switch_everything_on(console)
    traces: dict[tuple[str, str], Trace] = {}
    stats = []
    for profile in PROFILES:
        pico.pins = steady(GRIDS[board])
        if profile != PROFILES[0]:
            console.ask(f"set profile {profile}")
        pico.run(0.45)
        for name in SIGNALS:
            pico.pins = SIGNALS[name](GRIDS[board])
            is_headline = not traces
            traces[profile, name] = trace(pico, SPAN * (5 if is_headline else 1))
        stats.append(console.values("stats"))
    idle = busiest_idle(pico, GRIDS[board])
    stats.append(console.values("stats"))
    free_heap = min(int(each["free_heap"]) for each in stats)
    lost_samples = sum(int(each["lost_samples"]) for each in stats)
    return Survey(locked_s, free_heap, lost_samples, idle, traces)
