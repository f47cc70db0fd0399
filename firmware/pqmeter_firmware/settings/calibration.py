"""The settings that correct each input, and the front end that applies them."""

from array import array
from math import cos, pi, sin

from .. import front_end
from ..layout import GAIN_BITS, SAMPLE_BITS, SAMPLE_RATE_HZ
from ..wideband_layout import WIDE_RATE_HZ
from .fields import Choice, Field, Number

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

_MILLION = 10**6
_KINDS = (
    ("gain", "a gain", 6, _MILLION // 2, 3 * _MILLION // 2, _MILLION),
    ("offset", "an offset, in % of the full scale,", 4, -_MILLION // 2, _MILLION // 2, 0),
    ("phase", "a phase, in degrees,", 3, -5000, 5000, 0),
)

FIELDS: "list[Field]" = [Choice("track_bias", "track_bias", ("on", "off"))]
DEFAULTS: "dict[str, Any]" = {"track_bias": "off"}
for _kind, _label, _decimals, _low, _high, _default in _KINDS:
    for _name in (f"{_kind}_{channel}" for channel in "abc"):
        FIELDS.append(Number(_name, _name, _label, _decimals, _low, _high))
        DEFAULTS[_name] = _default
    FIELDS[-1].allowed = FIELDS[-2].allowed = FIELDS[-3].allowed  # one copy on the heap


def calibrated_front_end(values: "dict[str, Any]", converter_gain: float = 1) -> "front_end.State":
    """For 2 kHz."""
    slope = 2 * sin(2 * pi * values["nominal_hz"] / SAMPLE_RATE_HZ)
    numbers = []
    for offset, gain, turn in _trims(values, converter_gain):
        direct, quadrature = gain * cos(turn), gain * sin(turn) / slope
        numbers += [offset, round(direct * 2**GAIN_BITS), round(quadrature * 2**15)]
    return _started(values, numbers)


def wide_front_end(
    values: "dict[str, Any]", converter_gain: float, skews: "Sequence[float]"
) -> "front_end.State":
    """For 8 kHz. Each channel is converted late by its skew, in samples. The one that must lead
    the most gets a delay of one sample, and the others more."""
    half_step, channels = pi * values["nominal_hz"] / WIDE_RATE_HZ, _trims(values, converter_gain)
    leads = [turn / 2 / half_step - skew for (_, _, turn), skew in zip(channels, skews)]
    numbers = []
    for (offset, gain, _), lead in zip(channels, leads):
        delay = 1 + max(leads) - lead
        all_pass = sin((1 - delay) * half_step) / sin((1 + delay) * half_step)
        numbers += [offset, round(gain * 2**GAIN_BITS), round(all_pass * 2**15)]
    return _started(values, numbers)


def _trims(values: "dict[str, Any]", converter_gain: float) -> "list[tuple[int, float, float]]":
    """Each channel's offset in raw codes, its gain, and its turn in radians."""
    return [
        (
            round(values["offset_" + channel] / _MILLION / converter_gain * 2**SAMPLE_BITS),
            values["gain_" + channel] / _MILLION * converter_gain,
            values["phase_" + channel] * pi / 180_000,
        )
        for channel in "abc"
    ]


def _started(values: "dict[str, Any]", numbers: "list[int]") -> "front_end.State":
    """`numbers` are three for each channel, as `front_end.start` takes them."""
    state, tracks_bias = front_end.State(), int(values["track_bias"] == "on")
    front_end.start(state, array("i", [values["nominal_hz"], tracks_bias] + numbers))
    return state
