"""The reference as a device: the firmware's meter in this process, with no link between."""

from collections.abc import Iterator

from pqmeter_firmware.output import formats
from pqmeter_firmware.settings.values import Settings

from ..reference import ReferenceMeter
from .injection import Stream


class Direct:
    def __init__(self, settings: Settings, style: str) -> None:
        self._reference = ReferenceMeter(settings, style)
        self.meter = self._reference.meter

    def feed(self, samples: Stream) -> Iterator[bytes]:
        for sample in samples:
            if isinstance(sample, int):
                self.meter.skip(sample)
            else:
                yield from self._reference.step(*sample)

    def finish(self) -> Iterator[bytes]:
        yield from self._reference.finish()


def run(samples: Stream, settings: Settings, style: str) -> Iterator[bytes]:
    direct = Direct(settings, style)
    yield from formats.header(style).splitlines(keepends=True)
    yield from direct.feed(samples)
    yield from direct.finish()
