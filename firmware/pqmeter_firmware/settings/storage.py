"""Keeps a setup in the board's file system."""

from .board import Setup
from .settings_file import VERSION as VERSION


class Storage:
    def __init__(self, board: str, defaults: Setup, path: str = "settings.txt") -> None:
        self.board = board
        self.defaults = defaults
        self.warning = ""  # why the file is not in use
        self._path = path

    def load(self) -> Setup:
        from .settings_file import load  # an overlay

        setup, self.warning = load(self._path, self.board, self.defaults)
        return setup

    def save(self, setup: Setup) -> None:
        from .settings_file import save

        # A file that could not be used may hold a calibration that can be rescued.
        save(self._path, self.board, setup, bool(self.warning))
        self.warning = ""


class NoStorage(Storage):
    """For a meter that runs on a PC."""

    def load(self) -> Setup:
        return self.defaults

    def save(self, setup: Setup) -> None:
        raise ValueError("a simulated meter has nowhere to save to")
