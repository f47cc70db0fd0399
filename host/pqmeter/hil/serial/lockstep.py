"""Runs a device beside the reference, and finds where they first part."""

import json
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, zip_longest

from pqmeter_firmware.services import injection
from pqmeter_firmware.settings.values import Settings

from ...devices.direct import Direct
from ...devices.injection import Injector, Stream
from ...scaling import Codes
from ..route import MeterFault
from .state_words import difference

STRIDE = 240  # samples between two comparisons of the state


@dataclass(frozen=True)
class _Parting:
    agreed: int  # items of the stream that both had taken when they last agreed
    sample: int  # the last that both had measured when they did not; -1 for none
    what: str


def run(injector: Injector, samples: Callable[[], Stream], settings: Settings) -> Iterator[bytes]:
    """Yields the device's lines. Raises MeterFault unless they, and its state, are the reference's.

    `samples` gives the stream afresh, since a fault is found by playing it again.
    """
    pair, stream = _Pair(injector, settings), iter(samples())
    while block := list(islice(stream, STRIDE)):
        lines, parting = pair.advance(block)
        if parting:
            raise MeterFault(_narrowed(parting, _Pair(injector, settings), iter(samples())))
        yield from lines
    lines = list(injector.finish())
    if what := _line_difference(lines, list(pair.reference.finish())):
        raise MeterFault(f"differs after the last sample: {what}")
    yield from lines


class _Pair:
    def __init__(self, injector: Injector, settings: Settings) -> None:
        injector.begin(settings, "json")
        self.device, self.reference = injector, Direct(settings, "json")
        self._items = self._samples = 0

    def advance(self, block: Sequence[Codes | int]) -> tuple[list[bytes], _Parting | None]:
        lines, due = list(self.device.feed(block)), list(self.reference.feed(block))
        agreed = self._items
        self._items += len(block)
        self._samples += sum(item if isinstance(item, int) else 1 for item in block)
        meter = self.reference.meter
        if self.device.digest() != injection.digest(meter):
            what = difference(self.device.state(), injection.state(meter, 0, 1 << 16))
        else:
            what = _line_difference(lines, due)
        return lines, _Parting(agreed, self._samples - 1, what) if what else None


def _narrowed(rough: _Parting, pair: _Pair, stream: Iterator[Codes | int]) -> str:
    """Play again up to the last agreement, and go on from there one sample at a time."""
    if parting := pair.advance([])[1]:
        return f"differs before the first sample: {parting.what}"
    for _ in range(rough.agreed // STRIDE):
        parting = parting or pair.advance(list(islice(stream, STRIDE)))[1]
    if not parting:
        for item in islice(stream, STRIDE):
            if found := pair.advance([item])[1]:
                return f"first differs at sample {found.sample}: {found.what}"
    return (
        f"differs within the {STRIDE} samples up to sample {rough.sample}, "
        f"but not there on a second run, so the fault comes and goes: {rough.what}"
    )


def _line_difference(lines: list[bytes], due: list[bytes]) -> str:
    for line, right in zip_longest(lines, due):
        if line != right:
            return f"the state is right, but {_field_difference(line, right)}"
    return ""


def _field_difference(line: bytes | None, right: bytes | None) -> str:
    if line is None or right is None:
        return f"a record is {'missing' if line is None else 'printed that should not be'}"
    try:
        record = dict(json.loads(line))
    except (ValueError, TypeError):
        record = {}
    for name, value in json.loads(right).items():
        if name in record and record[name] != value:
            return f"{name} is printed as {record[name]}, and the reference has {value}"
    return f"it prints {line!r}, and the reference {right!r}"
