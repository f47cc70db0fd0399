"""From volts to the kernel's 24-bit samples."""

import math
from collections.abc import Sequence
from fractions import Fraction

from pqmeter_firmware.layout import SAMPLE_BITS, SAMPLE_MAX, SAMPLE_MIN
from pqmeter_firmware.settings.values import Settings

from . import vectors

Codes = tuple[int, int, int]

HEADROOM = 1.5  # for the peaks between samples, and the ringing of a resampled step
OUTLIER_RATIO = 4  # times the highest peak of the mains


def settings_for(full_scale_v: float, nominal_hz: int, report_rate: int) -> Settings:
    if not 0 < full_scale_v < math.inf:
        raise ValueError(f"the full scale must be a positive voltage, not {full_scale_v}")
    return Settings(nanovolts(full_scale_v), nominal_hz, report_rate)


def full_scale_for(largest_v: float, mains_peak_v: float = 0, nominal_v: float = 0) -> float:
    """A round peak voltage that holds the signal. Values far above any swell of the mains are
    left to clip, since making room for them could push the mains below the meter's floor."""
    nominal_peak_v = math.sqrt(2) * nominal_v
    outlier_v = OUTLIER_RATIO * max(mains_peak_v, nominal_peak_v) if mains_peak_v else math.inf
    peak_v = max(min(largest_v, outlier_v), nominal_peak_v)
    return max(float(f"{HEADROOM * peak_v:.2g}"), 1e-9) if peak_v else 1.0


def nanovolts(volts: float) -> int:
    return round(Fraction(volts) * 10**9)


def quantise(sample: Sequence[float], settings: Settings) -> Codes:
    """As a converter would: beyond the full scale, it clips."""
    if len(sample) != 3 or not all(map(math.isfinite, sample)):
        raise ValueError(f"a sample is three finite voltages, not {sample}")
    per_volt = codes_per_volt(settings)
    a, b, c = map(float, sample)
    return _code(a * per_volt), _code(b * per_volt), _code(c * per_volt)


def quantise_all(volts: Sequence[float], settings: Settings) -> list[int]:
    return vectors.quantised(volts, codes_per_volt(settings)).tolist()


def codes_per_volt(settings: Settings) -> float:
    return (10**9 << SAMPLE_BITS) / settings.full_scale_nv


def _code(x: float) -> int:
    return SAMPLE_MIN if x < SAMPLE_MIN else SAMPLE_MAX if x > SAMPLE_MAX else round(x)
