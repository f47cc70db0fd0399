"""Keeps a setup in the board's file system. docs/console.md describes the file."""

import os
from binascii import crc32

from .board import FIELDS, Setup

VERSION = 1
_LARGEST = 8192


class Storage:
    def __init__(self, board: str, defaults: Setup, path: str = "settings.txt") -> None:
        self.board = board
        self.defaults = defaults
        self.warning = ""  # why the file is not in use
        self._path = path

    def load(self) -> Setup:
        try:
            os.stat(self._path)
        except OSError:
            return self.defaults
        try:
            with open(self._path, "rb") as file:
                return self._parse(file.read(_LARGEST))
        except (OSError, ValueError) as error:
            self.warning = f"the saved settings cannot be used ({error}); these are the defaults"
            return self.defaults

    def save(self, setup: Setup) -> None:
        """A rename is atomic, so a power cut leaves the old file or the new one."""
        pairs = [("version", str(VERSION)), ("board", self.board)]
        pairs += [(field.name, setup.shown(field.name)) for field in FIELDS]
        body = "".join(f"{name}={text}\n" for name, text in pairs).encode()
        with open(self._path + ".new", "wb") as file:
            file.write(body + _check(body))
        if self.warning:  # it may hold a calibration that can be rescued
            os.rename(self._path, self._path + ".old")
            self.warning = ""
        os.rename(self._path + ".new", self._path)

    def _parse(self, contents: bytes) -> Setup:
        contents = b"\n".join(contents.split()) + b"\n"  # a copy from a PC may have other line ends
        end = contents.rfind(b"crc32=")
        if end < 0 or contents[end:] != _check(contents[:end]):
            raise ValueError("the file is damaged, or has been edited")
        texts = {}
        for line in contents[:end].decode().split():
            name, text = line.split("=")
            texts[name] = text
        if texts.pop("version", "") != str(VERSION):
            raise ValueError("they are from a later release")
        if texts.pop("board", "") != self.board:
            raise ValueError("they are for another kind of board")
        return self.defaults.changed(texts)


class NoStorage(Storage):
    """For a meter that runs on a PC."""

    def load(self) -> Setup:
        return self.defaults

    def save(self, setup: Setup) -> None:
        raise ValueError("a simulated meter has nowhere to save to")


def _check(body: bytes) -> bytes:
    return ("crc32=%d\n" % crc32(body)).encode()
