"""The firmware's meter, in CPython."""

from functools import cache, update_wrapper

from pqmeter_firmware import kernel, wideband
from pqmeter_firmware.measuring.meter import Meter
from pqmeter_firmware.output import formats
from pqmeter_firmware.output.line import Line
from pqmeter_firmware.settings.values import Settings
from pqmeter_tools.engines import flattened, stateful_entries


class ReferenceMeter:
    """Each method gives the lines that fall due, as a `CompiledMeter`'s does."""

    def __init__(self, settings: Settings, style: str) -> None:
        self.meter = firmware_meter(settings)
        self._style, self._line = style, Line()

    def step(self, a: int, b: int, c: int) -> list[bytes]:
        self.meter.put(a, b, c)
        self.meter.step()
        return self._lines()

    def finish(self) -> list[bytes]:
        self.meter.finish()
        return self._lines()

    def _lines(self) -> list[bytes]:
        lines = []
        while record := self.meter.take():
            lines += formats.line(record, self._style, self._line).splitlines(keepends=True)
        return lines


def firmware_meter(settings: Settings) -> Meter:
    _flatten_arithmetic()
    return Meter(settings, flattened(settings.engine))


@cache
def _flatten_arithmetic() -> None:
    """The main loop calls these as `kernel.NAME`. Flat, they give the same and take less time."""
    for package, flat in (kernel, flattened("fixed")), (wideband, flattened("wideband")):
        for name in {*package.__all__} - {"State", *stateful_entries()}:
            setattr(package, name, update_wrapper(getattr(flat, name), getattr(package, name)))
