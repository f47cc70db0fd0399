"""The estimators, one a file, behind the interface of `interface.py`.

Equation numbers are those of the four papers in docs/reference/compare.md: "the article",
"the thesis", "Dash" and "the UKF thesis".
"""

from functools import partial

from .anf import anf
from .eckf import eckf
from .ekf1p import ekf1p
from .ekf3 import ekf3
from .ekf3_start import ekf3_start
from .interface import Estimate, Method, Setup
from .kf2 import kf2
from .meter import meter
from .mo_adaline import mo_adaline
from .pll import pll
from .prony import prony
from .ukf import ukf8, ukf12
from .zero_crossing import zero_crossing

METHODS: dict[str, Method] = {
    "meter": meter,
    "ekf3": ekf3,
    "ekf3-start": ekf3_start,
    "kf2": kf2,
    "eckf": eckf,
    "eckf-harmonics": partial(eckf, harmonics=(-5, 7)),
    "ekf1p": ekf1p,
    "ukf8": ukf8,
    "ukf12": ukf12,
    "anf": anf,
    "prony": prony,
    "mo-adaline": mo_adaline,
    "pll": pll,
    "zero-crossing": zero_crossing,
}

__all__ = ["METHODS", "Estimate", "Method", "Setup"]
