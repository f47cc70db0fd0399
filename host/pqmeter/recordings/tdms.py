"""LabVIEW's TDMS files, through npTDMS, which also applies their scales."""

import logging
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import IO, Any

from ..errors import RecordingError, how_to_install
from . import units
from .column import BLOCK
from .decoding import binary
from .series import SHORTEST, Series, Signal, is_named_time, rises, source_of
from .source import Source

MOST_SCALES = 100  # in a channel's chain of them


def is_tdms(head: bytes) -> bool:
    return head.startswith(b"TDSm")


def open_tdms(stream: IO[bytes]) -> Source:
    try:
        from nptdms import TdmsFile
    except ImportError:
        raise RecordingError(f"TDMS needs npTDMS: {how_to_install('tdms')}") from None
    size = binary.bytes_left(stream)
    notes: list[str] = []
    with _faults_named(notes):
        file = TdmsFile.open(stream)
        channels = [channel for group in file.groups() for channel in group.channels()]
        for part in (file, *file.groups(), *channels):
            if int(part.properties.get("NI_Number_Of_Scales", 0)) > MOST_SCALES:
                raise ValueError("it declares too many scales")
        if any(len(channel) > size for channel in channels):
            raise ValueError("it declares more samples than it holds")
        usable = [c for c in channels if len(c) >= SHORTEST and c.dtype.kind in "iufM"]
        uses = Counter(channel.name for channel in usable)
        signals: list[Signal] = []
        for group in file.groups():
            members = {
                c: _series(c, f"{group.name}/{c.name}" if uses[c.name] > 1 else c.name, notes)
                for c in usable
                if c.group_name == group.name
            }
            signals += _signals(members)
    if not signals:
        raise RecordingError(f"it has no channel of {SHORTEST} numbers or more")
    return source_of("TDMS", stream, signals, notes)


def _signals(group: dict[Any, Series]) -> Iterator[Signal]:
    """A channel's own increment comes before a channel of times in its group."""
    clocks = [
        series
        for channel, series in group.items()
        if (units.seconds(series.unit) or is_named_time(channel.name)) and rises(series)
    ]
    # Where each signal has its own times, they stand before it.
    latest = {clock.length: clock for clock in reversed(clocks)}
    for channel, series in group.items():
        if series in clocks:
            latest[series.length] = series
        if series in clocks or channel.dtype.kind == "M":
            continue
        facts = channel.properties
        step = float(facts.get("wf_increment", 0))
        tick_s = units.seconds(str(facts.get("wf_xunit_string") or "s"))
        if tick_s and step > 0 and (step, tick_s) != (1, 1):  # LabVIEW writes 1 for none
            start_s = float(facts.get("wf_start_offset", 0)) * tick_s
            if (start := facts.get("wf_start_time")) is not None:
                start_s += _seconds(start)
            yield Signal(series, float(f"{1 / (step * tick_s):.12g}"), start_s)
        else:
            yield Signal(series, latest.get(series.length))


def _series(channel: Any, name: str, notes: list[str]) -> Series:
    dated = channel.dtype.kind == "M"

    def blocks() -> Iterator[Sequence[float]]:
        chunks, origin = channel.data_chunks(), None
        ready: list[float] = []
        while True:
            with _faults_named(notes):
                if (chunk := next(chunks, None)) is None:
                    break
                data = chunk[:]
                if dated and len(data):
                    origin = data[0] if origin is None else origin
                    data = (data - origin).astype("timedelta64[us]").astype(float) / 1e6
            for at in range(0, len(data), BLOCK):
                ready += map(float, data[at : at + BLOCK].tolist())
                if len(ready) >= BLOCK:
                    yield ready[:BLOCK]
                    del ready[:BLOCK]
        if ready:
            yield ready

    unit = "s" if dated else str(channel.properties.get("unit_string", ""))
    return Series(name, unit, len(channel), blocks)


def _seconds(moment: Any) -> float:
    return float(moment.astype("datetime64[us]").astype("int64")) / 1e6


@contextmanager
def _faults_named(notes: list[str]) -> Iterator[None]:
    """npTDMS raises errors of any class, and only logs a cut file or a scale that it lacks."""
    import numpy
    from nptdms.log import log_manager

    def noted(record: logging.LogRecord) -> bool:
        note = f"warning: npTDMS says: {record.getMessage()[:100]!r}"
        if note not in notes and len(notes) < 5:
            notes.append(note)
        return False

    for logger in log_manager.loggers.values():
        logger.addFilter(noted)
    try:
        with numpy.errstate(all="ignore"):
            yield
    except (RecordingError, OSError):
        raise
    except Exception as error:
        cause = " ".join(str(error).split())[:100] or type(error).__name__
        raise RecordingError(f"the TDMS file is damaged, or of a kind not read: {cause}") from error
    finally:
        for logger in log_manager.loggers.values():
            logger.removeFilter(noted)
