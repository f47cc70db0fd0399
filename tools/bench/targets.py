"""What the benchmark and the tests hold the meter to. Cycles are emulated, at 125 MHz."""

FILTER_STEP = 2600
FILTER_STEP_OVER_C = 0.8
INTERRUPT_SHARE = 0.3
WORST_INTERRUPT_US = 200
IDLE_SHARE = 0.3
FREE_HEAP = 25 * 1024
POWER_UP_S = 1.5
TIMES_REAL_TIME = 10
