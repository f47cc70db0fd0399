"""The meter as a library: samples in, typed records out."""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from typing import Literal

from pqmeter_firmware.layout import SAMPLE_RATE_HZ
from pqmeter_firmware.settings.values import FIELDS
from pqmeter_tools import webassembly
from pqmeter_tools.compiled_meter import CompiledMeter

from .records import Reading, Record, parse
from .reference import ReferenceMeter
from .scaling import quantise, settings_for


class Meter:
    """The firmware's own code, on samples taken at 2 kHz, or at a `sample_rate_hz` of 8000.

    That rate gives harmonics to the 50th, and each record comes 15 samples after its instant.
    `full_scale_v` is the largest peak voltage that it takes without clipping. Events are judged
    against `nominal_v`, or else the first steady voltage. Further keywords are the settings of
    docs/reference/console.md, such as `dip_pct=85` or `connection="three-wire"`.
    """

    def __init__(
        self,
        full_scale_v: float,
        nominal_frequency_hz: int = 50,
        report_rate: int = 10,
        profile: Literal["precise", "fast"] = "precise",
        engine: Literal["fixed", "float"] = "fixed",
        *,
        sample_rate_hz: int = SAMPLE_RATE_HZ,
        **more: float | str,
    ) -> None:
        settings = settings_for(full_scale_v, nominal_frequency_hz, report_rate)
        changes = dict(map(_setting, more.items()), profile=profile, engine=engine)
        self._settings = settings.replace(sample_rate_hz=sample_rate_hz, **changes)
        kind = CompiledMeter if webassembly.is_available() else ReferenceMeter
        self._meter = kind(self._settings, "json")
        self._due: deque[bytes] = deque()  # `records` may be left between two of one sample

    def update(self, sample: Sequence[float]) -> Reading | None:
        """Take the voltages of phases A, B and C at one instant. Returns a reading when due."""
        self._step(sample)
        reading = None
        while self._due:
            if (line := self._due.popleft()).startswith(b'{"type":"reading"'):
                reading = Reading.from_json(line)
        return reading

    def measure(self, samples: Iterable[Sequence[float]]) -> Iterator[Reading]:
        """Yield the readings as they fall due. A later call carries on from this one."""
        return filter(None, map(self.update, samples))

    def records(self, samples: Iterable[Sequence[float]]) -> Iterator[Record]:
        """As `measure`, with the events, alarms and aggregates among the readings."""
        for sample in samples:
            self._step(sample)
            yield from self._records()

    def finish(self) -> list[Record]:
        """Call after the last sample, for the events and intervals that are still open."""
        self._due += self._meter.finish()
        return list(self._records())

    def _step(self, sample: Sequence[float]) -> None:
        self._due += self._meter.step(*quantise(sample, self._settings))

    def _records(self) -> Iterator[Record]:
        while self._due:
            if record := parse(self._due.popleft()):
                yield record


def _setting(item: tuple[str, float | str]) -> tuple[str, int | str]:
    name, value = item
    for field in FIELDS:
        if field.name == name:
            text = value if isinstance(value, str) else format(Decimal(str(value)), "f")
            return field.attribute, field.parse(text)
    raise ValueError(f"there is no setting called {name}")
