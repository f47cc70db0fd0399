"""A table of a TOML file, read key by key. Each mistake is reported with its full key."""

import difflib
import tomllib
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path
from typing import Any, TypeVar

from .errors import PqmeterError
from .text_file import read_text

T = TypeVar("T")

_LARGEST_FILE = 1 << 20


class Table:
    def __init__(self, path: Path, values: dict[str, Any], prefix: str = "") -> None:
        self._path, self._values, self._prefix = path, values, prefix

    @classmethod
    def read(cls, path: Path) -> "Table":
        text = read_text(path, _LARGEST_FILE, "it is too large, at over 1 MiB")
        try:
            return cls(path, tomllib.loads(text))
        except (ValueError, RecursionError) as error:
            raise PqmeterError(f"{path}: it is not valid TOML: {error}") from error

    def __contains__(self, key: str) -> bool:
        return key in self._values

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def mistake(self, key: str, complaint: str) -> PqmeterError:
        return PqmeterError(f"{self._path}: {self._prefix}{key} {complaint}")

    def allow(self, known: Collection[str]) -> None:
        for key in self._values:
            if key not in known:
                close = difflib.get_close_matches(key.lower(), known, 1)
                hint = f"did you mean {close[0]}?" if close else f"try {', '.join(known)}"
                raise self.mistake(key, f"is not a known key; {hint}")

    def number(self, key: str, low: float, high: float, default: float | None = None) -> float:
        value = self._get(key, default)
        if type(value) not in (int, float) or not low <= value <= high:
            raise self.mistake(key, f"must be a number from {low:g} to {high:g}, not {value!r}")
        return float(value)

    def whole(self, key: str, low: int, high: int, default: int) -> int:
        value = self._get(key, default)
        if type(value) is not int or not low <= value <= high:
            raise self.mistake(key, f"must be a whole number from {low} to {high}, not {value!r}")
        return value

    def choice(self, key: str, choices: Sequence[T]) -> T:
        """The first is the default."""
        value = self._get(key, choices[0])
        if isinstance(value, bool) or value not in choices:
            raise self.mistake(key, f"must be {' or '.join(map(repr, choices))}, not {value!r}")
        return choices[choices.index(value)]

    def text(self, key: str, default: str) -> str:
        value = self._get(key, default)
        if not isinstance(value, str) or not value.strip():
            raise self.mistake(key, f"must be text in quotes, not {value!r}")
        return value

    def table(self, key: str) -> "Table":
        value = self._get(key, {})
        if not isinstance(value, dict):
            raise self.mistake(key, f"must be one table, as under [{self._prefix}{key}]")
        return Table(self._path, value, f"{self._prefix}{key}.")

    def tables(self, key: str) -> list["Table"]:
        value = self._get(key, [])
        if not isinstance(value, list) or not all(isinstance(item, dict) for item in value):
            raise self.mistake(key, f"must be a list of tables, each under [[{key}]]")
        return [Table(self._path, item, f"{key}[{n}].") for n, item in enumerate(value, 1)]

    def _get(self, key: str, default: object) -> Any:
        if key not in self._values and default is None:
            raise self.mistake(key, "is missing")
        return self._values.get(key, default)
