"""What a recording may hold, far above real files. docs/reference/recordings.md lists it."""

CHANNELS = 10_000
LINE_CHARS = 1 << 20
HEADING_LINES = 1000  # of a table, before its first sample
CFG_BYTES = 4 << 20
RATES = 9999  # in a COMTRADE rate table
DECLARED_SAMPLES = 10**10
SECTIONS = 100_000
LOWEST_RATE_HZ = 180  # a relay's four samples a cycle, at 45 Hz
HIGHEST_RATE_HZ = 1e9
GAP_S = 6 * 86_400  # the meter counts no more missing samples
SKEW_S = 0.01
VOLTAGE = 1e12  # beyond it, a value is a recorder's mark for a missing one
