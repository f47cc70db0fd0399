"""The limits of EN 50160 for low voltage. docs/reference/report.md says where each comes from."""

import math
from dataclasses import dataclass

EDITION = "EN 50160:2022"
DAY_S = 86_400
WEEK_S = 7 * DAY_S
YEAR_S = 365 * DAY_S
ROUNDING = 1e-9  # a value that is on the limit is within it


@dataclass(frozen=True)
class Limit:
    """In percent, off the nominal value or of the fundamental; flicker has no unit."""

    quantity: str
    low: float
    high: float
    share: float  # of the values in each period
    period_s: int = WEEK_S
    unit: str = "%"

    def holds(self, percent: float) -> bool:
        return self.low - ROUNDING <= percent <= self.high + ROUNDING


FREQUENCY_LIMITS = Limit("frequency", -1, 1, 0.995, YEAR_S), Limit("frequency", -6, 4, 1)
VOLTAGE_LIMITS = Limit("voltage", -10, 10, 0.95), Limit("voltage", -15, 10, 1)
FLICKER_LIMIT = Limit("flicker", 0, 1, 0.95, unit="")  # of Plt
UNBALANCE_LIMIT = Limit("unbalance", 0, 2, 0.95)
THD_LIMIT = Limit("THD", 0, 8, 0.95)
THD_ORDER = 40  # the last that it takes in

_ODD_PCT = {3: 5, 5: 6, 7: 5, 9: 1.5, 11: 3.5, 13: 3, 15: 1, 17: 2, 19: 1.5, 21: 0.75}
HARMONICS_PCT = {
    order: {2: 2, 4: 1, **_ODD_PCT, 23: 1.5, 25: 1.5}.get(order, 0.5) for order in range(2, 26)
}
HARMONICS_OF_2010_PCT = {15: 0.5, 21: 0.5}  # where that edition is stricter

LONGEST_SHORT_INTERRUPTION_S = 180
SIGNALLING = "mains signalling"


def signalling_limit(hz: float) -> Limit:
    """9 % up to 500 Hz and 5 % from 1 kHz, with a straight line between on logarithmic axes."""
    along = min(max(math.log2(hz / 500), 0), 1)
    return Limit(SIGNALLING, 0, round(9 * (5 / 9) ** along, 2), 0.99, DAY_S)
