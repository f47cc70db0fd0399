"""From the values in a file to those on the primary side of the voltage transformers."""

import math
from dataclasses import replace

from ..errors import RecordingError
from .channels.choice import Choice
from .source import Channel


def referred(choice: Choice, ratio: float | None, primary: bool) -> Choice:
    """Multiplied by the user's `ratio`, or with `primary` by each channel's own."""
    if ratio is not None and primary:
        raise RecordingError("give --vt-ratio or --primary, not both")
    if ratio is not None:
        if not 0 < ratio < math.inf:
            raise RecordingError(f"the ratio must be a positive number, not {ratio}")
        ratios, channels = [ratio] * len(choice.channels), choice.channels
        notes = [f"the voltages are multiplied by {ratio:.7g}"]
    elif primary:
        ratios = [_own_ratio(channel) for channel in choice.channels]
        channels = [replace(c, unit=c.primary_unit or c.unit) for c in choice.channels]
        shown = ", ".join(dict.fromkeys(f"{each:.7g}" for each in ratios))
        notes = [f"the voltages are primary values: those stored, times {shown}"]
        if any(r < 1 and not c.primary_unit for r, c in zip(ratios, channels, strict=True)):
            notes.append(
                "warning: the file's ratio is below 1, and may mix kV and V; see --vt-ratio"
            )
    elif any(channel.is_secondary for channel in choice.channels):
        note = "the voltages are secondary values, as stored; see --primary"
        return replace(choice, notes=[*choice.notes, note])
    else:
        return choice
    gains = [gain * each for gain, each in zip(choice.gains, ratios, strict=True)]
    return replace(choice, channels=channels, gains=gains, notes=[*choice.notes, *notes])


def _own_ratio(channel: Channel) -> float:
    if not channel.ratio:
        raise RecordingError(f"it gives no transformer ratio for {channel.name}; give --vt-ratio")
    return channel.ratio
