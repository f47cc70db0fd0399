"""The firmware's meter as machine code in this process. Without wasmtime, it is the reference."""

from collections.abc import Iterator

from pqmeter_firmware.output import formats
from pqmeter_firmware.settings.values import Settings
from pqmeter_tools import webassembly
from pqmeter_tools.compiled_meter import CompiledMeter

from ..blocks import in_blocks
from . import direct
from .injection import Stream


def run(samples: Stream, settings: Settings, style: str) -> Iterator[bytes]:
    if not webassembly.is_available():
        yield from direct.run(samples, settings, style)
        return
    meter = CompiledMeter(settings, style)
    yield from formats.header(style).splitlines(keepends=True)
    for block in in_blocks(samples):
        yield from meter.skip(block) if isinstance(block, int) else meter.measure(block)
    yield from meter.finish()
