"""Drivers, which only MicroPython can run. A board gets the folder of its own chip."""
