"""One EKF step and one step of the whole kernel, done in each way, on the same samples."""

import cmath
import json
import math
import statistics
import struct
from array import array
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType

from pqmeter.devices.emulation.chip import CLOCK_HZ, Chip
from pqmeter.installing.image import with_micropython
from pqmeter_firmware import kernel
from pqmeter_firmware.kernel.estimator import filters
from pqmeter_firmware.layout import OMEGA_BITS, SAMPLE_RATE_HZ, VOLT_BITS
from pqmeter_firmware.measuring.meter import Meter
from pqmeter_firmware.settings.values import Settings
from pqmeter_tools import bundle, compiler
from pqmeter_tools.compiler.state import state_size
from pqmeter_tools.engines import flattened

from . import filter_step, gcc, grids
from .bare import BareCore
from .c_source import C

HERE = Path(__file__).parent
STEPS, TIMED = 140, 20  # the last few are timed, once the filter has locked
PROCESS_NOISE = (1 << 14, 1 << 12, 1 << 12)  # about 1e-6, 1e-3 and 1e-3, as the float rivals have
PATIENCE_S = 10

Installer = Callable[[BareCore, ModuleType], int]  # gives the address of the kernel's `step`


@dataclass
class Rival:
    filter_cycles: float
    hertz: float  # where its filter ended, to show that it does the work
    kernel_cycles: float | None = None


def as_thumb(core: BareCore, source: ModuleType) -> int:
    return core.install(compiler.flat(source, "step", compiler.Thumb()))


def as_c(core: BareCore, source: ModuleType) -> int:
    return gcc.install(core, compiler.translate(source, C(), ["step"]))["step"]


def integer(install: Installer) -> Rival:
    cycles, omega = filter_cycles(install)
    steps = kernel_profiles(install, grids.SETTINGS, grids.samples(800))[400:]
    return Rival(cycles, _hertz(omega / 2**OMEGA_BITS), statistics.mean(p.total() for p in steps))


def filter_cycles(install: Installer) -> tuple[float, int]:
    """The mean cost, and the last omega. Every word of the state must be the source's."""
    core, source = BareCore(), compiler.load(compiler.translate(filter_step, compiler.Wide()))
    expected = source.State()
    source.start(expected)
    step, state, given = install(core, filter_step), core.state(len(expected)), core.state(8)
    core.write(state, expected)
    costs = []
    for row in _given():
        core.write(given, row)
        costs.append(core.call(step, state, given))
        source.step(expected, row)
    if core.words(state, len(expected)) != expected:
        raise RuntimeError("the machine code's filter differs from the reference's")
    return statistics.mean(costs[-TIMED:]), expected[0]


def kernel_profiles(
    install: Installer, settings: Settings, samples: Sequence[tuple[int, int, int]]
) -> list[Counter[str]]:
    """The cycles of each step, by function. Every word must stay as the reference has it."""
    core, meter, profiles = BareCore(), Meter(settings, flattened("fixed")), []
    step = install(core, kernel)
    buffers = meter.state, meter.memory, meter.samples, meter.snapshots
    addresses = [core.state(len(words)) for words in buffers]
    for sample in samples:
        meter.put(*sample)
        for address, words in zip(addresses, buffers, strict=True):
            core.write(address, words)
        profiles.append(core.profile(step, *addresses))
        meter.step()
        if not all(map(core.holds, addresses, buffers)):
            raise RuntimeError(f"the machine code differs from the reference after {sample}")
        while meter.take():
            pass
    return profiles


def float_c() -> Rival:
    core = BareCore()
    functions = gcc.install(core, (HERE / "float_ekf.c").read_text("utf-8"))
    state, y, costs = core.state(state_size(filter_step.State())), core.state(2), []
    core.call(functions["start"], state)
    for row in _given():
        core.write(y, struct.unpack("2i", struct.pack("2f", *(x / 2**VOLT_BITS for x in row[:2]))))
        costs.append(core.call(functions["step"], state, y))
    q1 = complex(*array("f", array("i", core.words(state, 2)).tobytes()))
    return Rival(statistics.mean(costs[-TIMED:]), _hertz(cmath.phase(q1)))


def on_micropython() -> dict[str, Rival]:
    """`viper`, `float` and `plain`."""
    sources = {
        "work": f"GIVEN = {tuple(_given())}\nSAMPLES = {tuple(grids.samples(STEPS))}\n"
        f"TIMED = {TIMED}\nVOLT = {2**VOLT_BITS}\n",
        "viper_step": compiler.translate(filter_step, compiler.Viper32()),
        "float_step": compiler.translate(filter_step, compiler.Single()),
        "plain_ekf": (HERE / "plain_ekf.py").read_text("utf-8"),
    }
    files = {f"{n}.mpy": bundle.cross_compile(n, text, "armv6m") for n, text in sources.items()}
    files["main.py"] = (HERE / "timing_script.py").read_bytes()
    files |= bundle.package_files("rp2", viper=True)
    chip = Chip(with_micropython(files))
    while not chip.uart.received.endswith(b"\n"):
        if (b">>>" in chip.usb.received and not chip.uart.received) or chip.now_s() > PATIENCE_S:
            raise RuntimeError(f"the timing script failed: {chip.usb.received.decode()}")
        chip.run(0.01)
    times = json.loads(chip.uart.received)

    def cycles(microseconds: float) -> float:
        return float(microseconds - times["nothing"]) * CLOCK_HZ / 1e6

    whole = {name: cycles(spent) for name, spent in times["kernels"].items()}
    return {
        name: Rival(cycles(spent), _hertz(omega), whole.get(name))
        for name, (spent, omega) in times["filters"].items()
    }


def _given() -> list[tuple[int, ...]]:
    return [
        (*filters.clarke(*sample)[0], *PROCESS_NOISE, int(age > filters.HELD_UNTIL))
        for age, sample in enumerate(grids.samples(STEPS), 1)
    ]


def _hertz(omega: float) -> float:
    return omega * SAMPLE_RATE_HZ / math.tau
