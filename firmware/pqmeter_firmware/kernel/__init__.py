"""The meter's integer arithmetic, and all that runs in the interrupt.

CPython runs this package as it stands. For MicroPython, the kernel compiler turns it into one
module of Thumb or viper code with the same `__all__`. So the code here keeps to the small part
of Python that docs/internals/kernel-compiler.md lists.
"""

from .cordic import rescale, to_polar
from .digits import write_number
from .framing import encode_batch
from .quality.flickermeter import classify
from .quality.half_cycles import recall
from .quality.harmonics import correlate, pair_up, to_sequences, wipe
from .quality.lamp import start_flicker
from .quality.rms import add_square, add_squares, ratio, take_root, track_extremes
from .quality.steadiness import track_rms
from .rings import put, put_packed
from .sampling import State, set_report_rate, start, step

__all__ = [
    "State",
    "add_square",
    "add_squares",
    "classify",
    "correlate",
    "encode_batch",
    "pair_up",
    "put",
    "put_packed",
    "ratio",
    "recall",
    "rescale",
    "set_report_rate",
    "start",
    "start_flicker",
    "step",
    "take_root",
    "to_polar",
    "to_sequences",
    "track_extremes",
    "track_rms",
    "wipe",
    "write_number",
]
