"""Keeps the module paths and names of earlier releases working. `moved.py` lists them.

Each of pqmeter's packages imports this one first, so it uses only the standard library.
"""

from . import moved
from .finder import Finder

Finder(moved.MODULES, moved.NAMES, moved.MEMBERS).install()
