"""The arithmetic that a rate of 8 kHz adds: a decimating filter, and the spectrum to order 50.

It goes through the kernel compiler, and keeps all that it knows in one array, which
wideband_layout.py describes. Only `decimate` runs in the interrupt. An ESP32 has no room for it.
"""

from .decimator import decimate
from .droop import write_droops
from .subgroups import add_subgroups, forget_subgroups, gather
from .transform import butterflies, resample, write_cosines

__all__ = [
    "add_subgroups",
    "butterflies",
    "decimate",
    "forget_subgroups",
    "gather",
    "resample",
    "write_cosines",
    "write_droops",
]
