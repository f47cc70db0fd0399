"""Each event's waveform, from the board to the form that the history keeps."""

from ..devices.console import Console
from ..live.monitor import Entry
from ..live.waveforms import Fetcher
from .history.reader import time_of
from .history.waveform import Waveform


class WaveformFetcher:
    def __init__(self, console: Console, full_scale_v: float) -> None:
        self._fetcher, self._full_scale_v = Fetcher(console), full_scale_v
        self.notice = self._fetcher.notice

    def advance(self, reading: Entry) -> Waveform | None:
        """`reading` is the latest. Returns a waveform once it is whole."""
        if not (download := self._fetcher.advance(reading["t_s"])):
            return None
        t_s = float(download.t_s)
        time_s = time_of(reading) - reading["t_s"] + t_s
        return Waveform.of(time_s, t_s, self._full_scale_v, download.codes())
