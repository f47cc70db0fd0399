"""Counts the bytes of the ESP32's machine code, and the instructions that it runs."""

from collections.abc import Iterable, Mapping
from types import ModuleType

from pqmeter_firmware import kernel, layout
from pqmeter_tools import compiler
from pqmeter_tools.compiler.state import state_size
from pqmeter_tools.engines import stateful_entries

from . import grids
from .bare_esp32 import BareEsp32

SETTLING, COUNTED = 400, 400  # samples; the latter are one 10-cycle window


def machine_codes(
    package: ModuleType, names: Iterable[str] | None = None, floats: bool = False
) -> dict[str, bytes]:
    dialect = compiler.XtensaSingle() if floats else compiler.Xtensa()
    compiler.translate(package, dialect, names)
    return dialect.codes


def kernel_codes(engine: str) -> dict[str, bytes]:
    floats = engine == "float"
    return machine_codes(kernel, stateful_entries() if floats else None, floats)


def step_instructions(codes: Mapping[str, bytes], profile: str) -> list[int]:
    """Of each step once the estimator has settled, with its arrays given by their addresses."""
    core = BareEsp32({**codes, **machine_codes(kernel, ["put"])})
    settings = grids.SETTINGS.replace(profile=profile)
    state, memory, samples, snapshots = (
        core.place(bytes(4 * words))
        for words in (
            state_size(kernel.State()),
            layout.MEMORY_WORDS,
            layout.RING_HEADER + layout.RING_SLOTS * layout.SAMPLE_WORDS,
            layout.RING_HEADER + layout.RING_SLOTS * layout.SNAPSHOT_WORDS,
        )
    )
    core.write(snapshots + 4 * layout.MASK, layout.RING_MASK.to_bytes(4, "little"))
    window = int(profile == "fast"), settings.window_length(), settings.phases()
    core.call("start", state, memory, settings.nominal_hz, *window)
    core.call("set_report_rate", state, settings.report_rate)
    counts = []
    for sample in grids.samples(SETTLING + COUNTED):
        core.call("put", samples, *sample)
        counts.append(core.call("step", state, memory, samples, snapshots))
    return counts[SETTLING:]
