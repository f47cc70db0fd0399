"""The worst events' waveforms and RMS traces, packed for the page's script to draw."""

import base64
import struct
from collections.abc import Iterable, Sequence
from typing import Any

from ..aggregation.events import VoltageEvent
from ..aggregation.waveforms import EventWaveform, cycle_rms
from ..summary import Summary
from ..verdict import describe

MOST_SAMPLES = 150_000  # of each phase, in a page: about 1.3 MB
_LARGEST = 2**15 - 1


def waveform_data(summary: Summary, worst_first: Iterable[VoltageEvent]) -> dict[int, Any]:
    """By each event's place among those given, as many as there is room for."""
    packed, room = {}, MOST_SAMPLES
    for rank, event in enumerate(worst_first):
        if event.waveform and event.waveform.length <= room:
            room -= event.waveform.length
            packed[rank] = _packed(event, event.waveform, summary)
    return packed


def _packed(event: VoltageEvent, waveform: EventWaveform, summary: Summary) -> dict[str, Any]:
    volts = waveform.volts()[: len(summary.phase_names)]
    step_v = max(max(map(abs, phase)) for phase in volts) / _LARGEST or 1
    cycle_s = 1 / summary.nominal_hz

    def encoded(values: Sequence[float]) -> str:
        levels = (round(value / step_v) for value in values)
        return base64.b64encode(struct.pack(f"<{len(values)}h", *levels)).decode()

    return {
        "title": describe(event, summary),
        "duration_s": event.duration_s if event.ended else None,
        "lead_s": round(waveform.lead_s, 6),
        "end_s": round(waveform.length / waveform.rate_hz - waveform.lead_s, 6),
        "rate_hz": waveform.rate_hz,
        "cycle_s": cycle_s,
        "step_v": step_v,
        "samples": list(map(encoded, volts)),
        "rms": [encoded(cycle_rms(phase, max(2, waveform.rate_hz * cycle_s))) for phase in volts],
    }
