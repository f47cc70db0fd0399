"""Minutes of a modulated grid, made with NumPy and measured by the compiled meter."""

from array import array

import numpy as np

from pqmeter import devices, records
from pqmeter.blocks import BlockStream
from pqmeter.scaling import codes_per_volt

from .quality import SETTINGS


def times(seconds):
    return np.arange(round(2000 * seconds)) / 2000


def rectangle(t, changes_per_minute, change_pct):
    """A change that falls on a sample has the same side, however the time was rounded."""
    return 1 + change_pct / 200 * (-1) ** np.floor(t * changes_per_minute / 60 + 0.5 + 1e-9)


def sine(t, changes_per_minute, change_pct):
    return 1 + change_pct / 200 * np.sin(np.pi * t * changes_per_minute / 60)


def phases(envelopes, hz=50, volts=230, harmonics_pct=None):
    """From one envelope, or one for each phase."""
    t = times(np.shape(envelopes)[-1] / 2000)
    angles = 2 * np.pi * (hz * t - np.arange(3)[:, None] / 3)
    orders = {1: 100, **(harmonics_pct or {})}
    wave = sum(percent / 100 * np.cos(order * angles) for order, percent in orders.items())
    return 2**0.5 * volts * np.asarray(envelopes) * wave


def printed(*parts, device="compiled", **changes):
    """Each part is three phases' volts, or a count of missing samples."""
    settings = SETTINGS.replace(report_rate=1, **changes)

    def block(part):
        codes = np.round(part * codes_per_volt(settings)).astype("i4")
        return [array("i", phase.tobytes()) for phase in codes]

    blocks = (part if isinstance(part, int) else block(part) for part in parts)
    with devices.opened(device) as run:
        return [line for line in run(BlockStream(blocks), settings, "json") if line]


def measured(*parts, kind=records.Flicker, **changes):
    opening = b'{"type":"%s"' % kind.__name__.lower().encode()
    return [records.parse(x) for x in printed(*parts, **changes) if x.startswith(opening)]
