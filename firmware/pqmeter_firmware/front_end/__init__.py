"""From a converter's codes to calibrated samples in the sample ring.

Like the kernel, this runs in the interrupt and goes through the kernel compiler. Each `put_`
function queues at most one sample, or on an RP2040 four. A board gets those that it names.
"""

from .ads131m03 import put_frame, wait_for_converter
from .capture import tap_sample
from .demo import put_demo
from .esp32_adc import note_readings, put_interpolated
from .rp2.adc import put_conversions
from .rp2.ads131m03 import put_frames, wait_for_frames
from .rp2.fours import put_wide_demo, tap_decimated, tap_samples
from .state import State, start

__all__ = [
    "State",
    "note_readings",
    "put_conversions",
    "put_demo",
    "put_frame",
    "put_frames",
    "put_interpolated",
    "put_wide_demo",
    "start",
    "tap_decimated",
    "tap_sample",
    "tap_samples",
    "wait_for_converter",
    "wait_for_frames",
]
