"""Puts the firmware on a board: its files, the MicroPython beneath them, and flashing."""
