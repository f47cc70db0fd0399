"""Reads and writes the file of settings. docs/reference/console.md describes it."""

import os
from binascii import crc32

from .board import FIELDS, Setup

VERSION = 2
_LARGEST = 8192


def load(path: str, board: str, defaults: Setup) -> "tuple[Setup, str]":
    """With a warning, if there is a file that cannot be used."""
    try:
        os.stat(path)
    except OSError:
        return defaults, ""
    try:
        with open(path, "rb") as file:
            return defaults.changed(_parse(file.read(_LARGEST), board, defaults)), ""
    except (OSError, ValueError) as error:
        return defaults, f"the saved settings cannot be used ({error}); these are the defaults"


def save(path: str, board: str, setup: Setup, keeps_old: bool) -> None:
    """A rename is atomic, so a power cut leaves the old file or the new one."""
    pairs = [("version", str(VERSION)), ("board", board)]
    pairs += [(field.name, setup.shown(field.name)) for field in FIELDS]
    body = "".join(f"{name}={text}\n" for name, text in pairs).encode()
    with open(path + ".new", "wb") as file:
        file.write(body + _check(body))
    if keeps_old:
        os.rename(path, path + ".old")
    os.rename(path + ".new", path)


def _parse(contents: bytes, board: str, defaults: Setup) -> "dict[str, str]":
    contents = b"\n".join(contents.split()) + b"\n"  # a copy from a PC may have other line ends
    end = contents.rfind(b"crc32=")
    if end < 0 or contents[end:] != _check(contents[:end]):
        raise ValueError("the file is damaged, or has been edited")
    texts = {}
    for line in contents[:end].decode().split():
        name, text = line.split("=")
        texts[name] = text
    version = texts.pop("version", "")
    if version not in ("1", str(VERSION)):
        raise ValueError("they are from a later release")
    if version == "1" and defaults.values["filter"] == "3khz":
        texts["filter"] = "1khz"  # that board was built before the circuit changed
    if texts.pop("board", "") != board:
        raise ValueError("they are for another kind of board")
    return texts


def _check(body: bytes) -> bytes:
    return ("crc32=%d\n" % crc32(body)).encode()
