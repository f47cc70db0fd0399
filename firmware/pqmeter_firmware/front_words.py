"""The arrays that the drivers share with the front end."""

from .layout import SAMPLE_RATE_HZ

PERIOD_US = 1_000_000 // SAMPLE_RATE_HZ
TICKS_MASK = (1 << 30) - 1  # MicroPython's clocks wrap here

# What `front_end.start` takes: these two, then offset, direct and quadrature for each channel.
NOMINAL_HZ = 0
TRACKS_BIAS = 1
CHANNELS = 2
GAIN_BITS = 29  # of the direct gain; the quadrature gain is Q15

# A converter's words, which each `put_` function takes. Its driver may add more after them.
NOW_US = 0
DATA = 1  # six words; the ADS131M03's frame is the bytes of the first four
GOOD_FRAMES = 5  # the ADS131M03's count; it wraps
UPSET = 6  # it has reset, or its registers have changed
AGAIN = 7  # another sample may be ready
CONVERTER_WORDS = 8

# The RP2040's ADC has four wide codes, each this many steps too wide (erratum RP2040-E11).
RP2_EXTRA_STEPS = 9
RP2_GAIN = 4096 / (4096 + 4 * RP2_EXTRA_STEPS)

# A tap is a ring of captured samples. Each is three words, with a byte of `lost` below each value.
TAP_HEAD = 0  # in words; the interrupt alone moves it
TAP_TAIL = 1
TAP_END = 2
TAP_SLOT = 3  # the next slot of the sample ring to copy, or TAP_NEW or TAP_FULL
TAP_HEADER = 4
TAP_NEW = -1
TAP_FULL = -2
TAP_BRIDGED = (1 << 24) - 1  # in place of `lost`
