"""The sample rate that is meant by an interval, which a heading may give in few digits."""

import math
from decimal import Decimal

ENOUGH_DIGITS = 6


def rate_of(interval: Decimal, unit_s: float, notes: list[str]) -> float:
    """`interval` keeps its digits as they were written."""
    rate_hz = float(f"{1 / (float(interval) * unit_s):.12g}")
    digits = len(interval.as_tuple().digits)
    if not 1 < digits < ENOUGH_DIGITS or rate_hz == float(f"{rate_hz:.4g}"):
        return rate_hz
    doubt = 0.5 / int("".join(map(str, interval.as_tuple().digits)))
    usual = _usual_rates(rate_hz / (1 + doubt), rate_hz / (1 - doubt))
    meant = f"; it is taken to stand for {usual[0]} Hz" if len(usual) == 1 else ""
    notes.append(
        f"warning: the interval {interval} has {digits} digits, so the rate and the frequency may "
        f"be {100 * doubt:.1g} % off{meant}; if you know the rate, give --rate"
    )
    return usual[0] if meant else rate_hz


def _usual_rates(lowest: float, highest: float) -> list[int]:
    """Converters run at products of twos and fives, with at most two threes."""
    odd_parts = [3**threes * 5**fives for threes in range(3) for fives in range(10)]
    rates = [odd << max(0, math.ceil(math.log2(lowest / odd))) for odd in odd_parts]
    return [rate for rate in rates if rate <= highest]
