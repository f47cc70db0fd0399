"""Fetches each event's waveform from the board, a little at a time between its records."""

import math
from collections import deque
from collections.abc import Iterator
from contextlib import closing
from datetime import datetime

from pqmeter_firmware.layout import LEVEL_BITS, SAMPLE_BITS, SAMPLE_RATE_HZ
from pqmeter_firmware.measuring.waveform import BEFORE, LENGTH

from ..devices.console import Console, RefusalError
from .capture import WaveformDownload
from .monitor import LOG_VERSION, Entry, session, stamp

_FILLING_S = LENGTH / SAMPLE_RATE_HZ + 0.05  # from its first sample until the board has it all
_BETWEEN_LOOKS_S = 0.25
_LONGEST_STEP_S = 0.05  # records wait meanwhile, and their times would come out late
_HALF_CYCLE_S = 0.015  # at the most; the board places a waveform by half cycles
_MOST_UNPAIRED = 16


class Fetcher:
    def __init__(self, console: Console) -> None:
        self._console = console
        self._is_wanted = True  # there may be one from before the connection
        self._looked_s = -_BETWEEN_LOOKS_S
        self._number = ""  # of the latest that was begun
        self._download: WaveformDownload | None = None

    def notice(self, record: Entry) -> None:
        """A reading's flag tells of an event long before its record, which comes when it ends."""
        is_flagged = record["type"] == "reading" and "event" in record.get("flags", ())
        self._is_wanted |= is_flagged or record["type"] == "event"

    def advance(self, t_s: float) -> WaveformDownload | None:
        """`t_s` is the latest reading's. Returns a download once it is whole."""
        now_s = self._console.transport.now_s
        until_s = now_s() + _LONGEST_STEP_S
        try:
            self._download = self._download or self._look(t_s)
            while self._download and not self._download.advance():
                if now_s() > until_s:
                    return None
        except RefusalError:  # there has been no event, or a new one has taken its place
            self._download = None
        whole, self._download = self._download, None
        return whole

    def _look(self, t_s: float) -> WaveformDownload | None:
        if not self._is_wanted or t_s < self._looked_s + _BETWEEN_LOOKS_S:
            return None
        self._is_wanted, self._looked_s = False, t_s
        download = WaveformDownload(self._console)
        self._is_wanted = t_s < float(download.t_s) + _FILLING_S
        if self._is_wanted or download.number == self._number:
            return None
        self._number = download.number
        return download


def session_with_waveforms(console: Console, report_rate: int | None) -> Iterator[Entry | None]:
    """As `session`, with a `waveform` entry after each event whose samples could be had."""
    fetcher, full_scale_v, t_s = Fetcher(console), 0.0, None
    events: deque[Entry] = deque(maxlen=_MOST_UNPAIRED)
    downloads: deque[WaveformDownload] = deque(maxlen=_MOST_UNPAIRED)
    with closing(session(console, report_rate)) as entries:
        for entry in entries:
            yield entry
            if entry is None:
                if t_s is not None and (download := fetcher.advance(t_s)):
                    downloads.append(download)
            elif entry["type"] == "connection":
                full_scale_v = float(entry["settings"]["full_scale_v"])
            else:
                fetcher.notice(entry)
                t_s = entry["t_s"] if entry["type"] == "reading" else t_s
                events += [entry] * (entry["type"] == "event")
            for download in list(downloads):
                if event := next((e for e in events if _shows(download, e)), None):
                    downloads.remove(download)
                    yield _entry(download, event, full_scale_v)


def _shows(download: WaveformDownload, event: Entry) -> bool:
    lead_s: float = event["t_s"] - float(download.t_s)
    return -_HALF_CYCLE_S <= lead_s <= BEFORE / SAMPLE_RATE_HZ + 2 * _HALF_CYCLE_S


def _entry(download: WaveformDownload, event: Entry, full_scale_v: float) -> Entry:
    """With enough digits for the levels that the board keeps."""
    decimals = math.ceil(-math.log10(full_scale_v / 2**LEVEL_BITS))
    a, b, c = (
        [round(codes[n] * full_scale_v / 2**SAMPLE_BITS, decimals) for codes in download.codes()]
        for n in range(3)
    )
    t_s = float(download.t_s)
    time_s = datetime.fromisoformat(event["time"]).timestamp() - event["t_s"] + t_s
    return {
        "type": "waveform",
        "time": stamp(time_s),
        "t_s": t_s,
        "rate_hz": SAMPLE_RATE_HZ,
        "flags": [flag for flag in event.get("flags", ()) if flag in ("clipped", "demo")],
        **{"a": a, "b": b, "c": c},
        "version": LOG_VERSION,
    }
