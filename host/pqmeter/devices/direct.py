"""The reference as a device: the firmware's meter in this process, with no link between."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from pqmeter_firmware.output import formats
from pqmeter_firmware.settings.values import Settings

from ..reference import firmware_meter
from .injection import Stream

if TYPE_CHECKING:
    from pqmeter_firmware.measuring.quality import Record


class Direct:
    def __init__(self, settings: Settings, style: str) -> None:
        self.meter = firmware_meter(settings)
        self._style = style

    def feed(self, samples: Stream) -> Iterator[bytes]:
        meter = self.meter
        for sample in samples:
            if isinstance(sample, int):
                meter.skip(sample)
                continue
            meter.put(*sample)
            meter.step()
            while record := meter.take():
                yield from self._printed(record)

    def finish(self) -> Iterator[bytes]:
        self.meter.finish()
        while record := self.meter.take():
            yield from self._printed(record)

    def _printed(self, record: "Record") -> list[bytes]:
        """CSV leaves out all but readings."""
        return formats.line(record, self._style).splitlines(keepends=True)


def run(samples: Stream, settings: Settings, style: str) -> Iterator[bytes]:
    direct = Direct(settings, style)
    yield from formats.header(style).splitlines(keepends=True)
    yield from direct.feed(samples)
    yield from direct.finish()
