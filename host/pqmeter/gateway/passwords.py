"""Passwords and tokens, from a file or the environment. No message here quotes one."""

import os
from pathlib import Path

from ..errors import PqmeterError
from ..text_file import read_text

_LONGEST = 4096


def password(variable: str, file: Path | None) -> str:
    """From the variable, or the file that VARIABLE_FILE names, or this file. Empty if none."""
    if text := os.environ.get(variable):
        return _one_line(text, variable)
    if name := os.environ.get(f"{variable}_FILE") or file:
        text = read_text(Path(name), _LONGEST, "it is too long for a password")
        return _one_line(text, str(name))
    return ""


def _one_line(text: str, origin: str) -> str:
    line = text.strip()
    if not (line and line.isprintable()):
        raise PqmeterError(f"{origin}: it must hold the password alone, as one line of UTF-8 text")
    return line
