"""A small text file that a person wrote, with whatever editor."""

import codecs
from pathlib import Path

from .errors import PqmeterError


def read_text(path: Path, most_bytes: int, too_long: str) -> str:
    """No error quotes the contents, which may be a password."""
    try:
        with path.open("rb") as file:
            data = file.read(most_bytes + 1)
        if len(data) > most_bytes:
            raise PqmeterError(f"{path}: {too_long}")
        is_wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        return data.decode("utf-16" if is_wide else "utf-8-sig")
    except OSError as error:
        raise PqmeterError(f"{path}: {error.strerror}") from error
    except UnicodeError:
        raise PqmeterError(f"{path}: it is not UTF-8 text; save it as that") from None
