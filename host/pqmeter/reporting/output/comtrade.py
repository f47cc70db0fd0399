"""Each event's waveform as a COMTRADE record: IEEE C37.111-1999, in ASCII."""

import math
import re
from collections.abc import Iterator, Sequence
from datetime import UTC, timedelta
from itertools import count
from pathlib import Path

from ...errors import PqmeterError
from ...terminal import printable
from ..aggregation.events import VoltageEvent
from ..aggregation.waveforms import EventWaveform
from ..local_time import local
from ..summary import Summary

_LARGEST = 99_998  # of a stored value; one more marks a missing one


def save_waveforms(folder: Path, summary: Summary) -> int:
    """Returns how many. A file that is there is never replaced."""
    chosen = [(each, each.waveform) for each in summary.all_events if each.waveform]
    try:
        folder.mkdir(exist_ok=True)
        for event, waveform in chosen:
            _save(folder, _stem(event, summary), _texts(event, waveform, summary))
    except OSError as error:
        raise PqmeterError(f"cannot write {error.filename or folder}: {error.strerror}") from error
    return len(chosen)


def _save(folder: Path, stem: str, texts: dict[str, bytes]) -> None:
    """Under the first name that is free, or that holds this very record."""
    for number in count(1):
        name = stem if number == 1 else f"{stem}-{number}"
        files = {folder / f"{name}.{suffix}": text for suffix, text in texts.items()}
        if all(not path.exists() or path.read_bytes() == text for path, text in files.items()):
            for path, text in files.items():
                path.write_bytes(text)
            return


def _stem(event: VoltageEvent, summary: Summary) -> str:
    coverage = summary.coverage
    if coverage.is_utc:
        when = re.sub(r"[-:.]", "", coverage.wall_clock(event.start_s, True)).replace(" ", "-")
    else:
        when = f"{round(1000 * event.start_s):08}ms"
    return f"{'demo-' * summary.is_demo}{when}-{event.kind}"


def _texts(event: VoltageEvent, waveform: EventWaveform, summary: Summary) -> dict[str, bytes]:
    volts = waveform.volts()[: len(summary.phase_names)]
    peak = max(max(map(abs, phase)) for phase in volts)
    step = 10.0 ** math.ceil(math.log10(peak / _LARGEST)) if peak > 1e-300 else 1
    halves = {
        "cfg": _cfg(event, waveform, len(volts), step, summary),
        "dat": _dat(volts, waveform.rate_hz, step),
    }
    return {
        name: "".join(f"{line}\r\n" for line in lines).encode() for name, lines in halves.items()
    }


def _cfg(
    event: VoltageEvent, waveform: EventWaveform, phases: int, step: float, summary: Summary
) -> Iterator[str]:
    station = "demo signal" if summary.is_demo else summary.site or summary.source.name
    names = summary.phase_names[:phases]
    yield f"{_field(station, 64)},pqmeter,1999"
    yield f"{len(names)},{len(names)}A,0D"
    unit = _field(summary.source.unit, 32) or "V"
    for number, name in enumerate(names, 1):
        yield f"{number},V{name.lower()},{name},,{unit},{step:g},0,0,{-_LARGEST},{_LARGEST},1,1,P"
    yield from (f"{summary.nominal_hz:g}", "1", f"{waveform.rate_hz:.10g},{waveform.length}")
    coverage = summary.coverage  # with no wall-clock time, it counts from the start of 1970
    trigger = local(event.start_s, coverage.zone if coverage.is_utc else UTC)
    for moment in (trigger - timedelta(seconds=waveform.lead_s), trigger):
        yield f"{moment:%d/%m/%Y,%H:%M:%S.%f}"
    yield from ("ASCII", "1")


def _dat(volts: Sequence[Sequence[float]], rate_hz: float, step: float) -> Iterator[str]:
    for number, sample in enumerate(zip(*volts, strict=True)):
        values = ",".join([str(round(value / step)) for value in sample])
        yield f"{number + 1},{round(1e6 * number / rate_hz)},{values}"


def _field(text: str, longest: int) -> str:
    return printable(text).replace(",", " ")[:longest]
