"""One meter's history, as the input of a report."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from pqmeter_firmware.layout import SAMPLE_RATE_HZ

from ...errors import PqmeterError
from ...reporting.inputs.entries import Entry, Event, Waveform, entry_from
from ...reporting.inputs.log_reader import LogError
from ...reporting.inputs.source import Source
from ...reporting.local_time import Dates
from ...reporting.wording import count
from . import reader


@contextmanager
def opened(path: Path, meter: str | None, dates: Dates) -> Iterator[Source]:
    with reader.opened(path) as history:
        name = _chosen(meter, history.meters(), path)
        passed_over: Counter[str] = Counter()

        def entries() -> Iterator[Entry]:
            for record in history.records(name, dates.from_s, dates.to_s):
                try:
                    if entry := entry_from(record):
                        yield entry
                    else:
                        passed_over["of an unknown type"] += 1
                    if isinstance(entry, Event) and (
                        found := history.waveform(name, reader.time_of(record), entry.t_s)
                    ):
                        yield Waveform(found.t_s, entry.flags, SAMPLE_RATE_HZ, found.volts())
                except ValueError:
                    passed_over["that could not be read"] += 1

        def notes() -> list[str]:
            return [f"Passed over {count(n, 'record')} {why}" for why, n in passed_over.items()]

        try:
            yield Source(name, entries(), lambda: history.fraction_read, notes)
        except LogError as error:
            when = " for those dates" * dates.are_limited
            raise LogError(f"the history of {name}{when}: {error}") from error


def _chosen(meter: str | None, names: list[str], path: Path) -> str:
    if meter is None and len(names) == 1:
        return names[0]
    if meter is None or meter not in names:
        lack = "holds several meters" if meter is None else f"has no meter called {meter}"
        listed = ", ".join(names[:20]) + ", ..." * (len(names) > 20)
        raise PqmeterError(f"{path} {lack}; give --meter one of: {listed}")
    return meter
