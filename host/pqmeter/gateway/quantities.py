"""The values that Prometheus and Home Assistant get, each by itself."""

from collections.abc import Iterator
from itertools import product
from typing import Any, NamedTuple

from ..live.monitor import Entry
from ..records import FIRST_ORDER

PHASES = ("a", "b", "c")
BY_PHASE = {"v_rms": PHASES, "v_line": ("ab", "bc", "ca"), "thd_pct": PHASES}  # in a reading
STATUSES = ("acquiring", "locked", "no_signal")
EVENT_KINDS = ("dip", "swell", "interruption", "rapid_change", "other")
ALARM_KINDS = ("unbalance", "under_frequency", "over_frequency")

_LISTS = BY_PHASE | dict.fromkeys(("pst", "plt", "signalling_pct"), PHASES)
_LARGEST = 1e30
_MOST_ORDERS = 49


class Quantity(NamedTuple):
    key: str  # the record's field, with the phase after it if that is a list
    title: str
    unit: str
    decimals: int  # to show
    metric: str
    labels: dict[str, str]


def _phases(field: str, title: str, unit: str, metric: str) -> list[Quantity]:
    return [
        Quantity(f"{field}_{phase}", f"{title} {phase.upper()}", unit, 2, metric, {"phase": phase})
        for phase in _LISTS[field]
    ]


_POS, _NEG, _ZERO = ({"sequence": name} for name in ("positive", "negative", "zero"))
QUANTITIES = (
    Quantity("frequency_hz", "Frequency", "Hz", 3, "frequency_hertz", {}),
    Quantity("frequency_bound_hz", "Frequency bound", "Hz", 4, "frequency_bound_hertz", {}),
    Quantity("rocof_hz_s", "ROCOF", "Hz/s", 3, "rocof_hertz_per_second", {}),
    Quantity("v_pos", "Positive sequence", "V", 2, "sequence_volts", _POS),
    Quantity("v_neg", "Negative sequence", "V", 2, "sequence_volts", _NEG),
    Quantity("v_zero", "Zero sequence", "V", 2, "sequence_volts", _ZERO),
    Quantity("v_bound", "Sequence bound", "V", 3, "sequence_bound_volts", {}),
    Quantity("u2_pct", "Unbalance u2", "%", 2, "unbalance_percent", _NEG),
    Quantity("u0_pct", "Unbalance u0", "%", 2, "unbalance_percent", _ZERO),
    *_phases("v_rms", "RMS", "V", "rms_volts"),
    *_phases("v_line", "Line voltage", "V", "line_volts"),
    *_phases("thd_pct", "THD", "%", "thd_percent"),
    *_phases("pst", "Flicker Pst", "", "flicker_pst"),
    *_phases("plt", "Flicker Plt", "", "flicker_plt"),
    *_phases("signalling_pct", "Mains signalling", "%", "signalling_percent"),
)


def known_values(reading: Entry | None, *others: Entry | None) -> dict[str, float]:
    """By key. Until the meter has locked, its estimates are not to be relied on, and only the
    10/12-cycle values count."""
    if reading is None:
        return {}
    values = dict(reading) if reading.get("status") == "locked" else {}
    for record, (field, phases) in product(filter(None, (reading, *others)), _LISTS.items()):
        if isinstance(each := record.get(field), list):
            values.update(zip((f"{field}_{phase}" for phase in phases), each, strict=False))
    return {key: float(value) for key, value in values.items() if is_number(value)}


def known_harmonics(harmonics: Entry | None) -> Iterator[tuple[str, int, float]]:
    """Each with its phase and its order."""
    for phase in PHASES:
        if harmonics and isinstance(percents := harmonics.get(f"{phase}_pct"), list):
            for order, percent in enumerate(percents[:_MOST_ORDERS], FIRST_ORDER):
                if is_number(percent):
                    yield phase, order, percent


def is_number(value: Any) -> bool:
    return type(value) in (float, int) and -_LARGEST < value < _LARGEST
