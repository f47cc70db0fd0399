"""The meter's integer arithmetic, and all that runs in the interrupt.

CPython runs this package as it stands. For MicroPython, the kernel compiler turns it into one
module of Thumb or viper code with the same `__all__`. So the code here keeps to the small part
of Python that docs/kernel-compiler.md lists.
"""

from .cordic import rescale, to_polar
from .cycles import recall
from .folding import correlate, pair_up, to_sequences, wipe
from .framing import encode_three
from .inputs import put, put_packed
from .sampling import State, set_report_rate, start, step
from .tallies import add_squares, ratio, settle, tally, widen

__all__ = [
    "State",
    "add_squares",
    "correlate",
    "encode_three",
    "pair_up",
    "put",
    "put_packed",
    "ratio",
    "recall",
    "rescale",
    "set_report_rate",
    "settle",
    "start",
    "step",
    "tally",
    "to_polar",
    "to_sequences",
    "widen",
    "wipe",
]
