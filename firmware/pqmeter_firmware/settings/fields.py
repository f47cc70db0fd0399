"""The kinds of setting: how each is checked, read from text, and shown."""

from ..heap import as_bytes

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_PLUS, _MINUS, _POINT, _ZERO, _NINE = 43, 45, 46, 48, 57


class Field:
    """`name` is what a person types, and `attribute` what holds the value."""

    def __init__(self, name: str, attribute: str, label: str, allowed: str) -> None:
        self.name = name
        self.attribute = attribute
        self.allowed = allowed
        self.label = label

    def checked(self, value: object) -> "Any":
        raise NotImplementedError

    def read(self, text: bytearray) -> "Any":
        """None unless it is allowed. Only a large number allocates."""
        raise NotImplementedError

    def parse(self, text: str) -> "Any":
        return self.checked(self.read(bytearray(text.encode())))

    def show(self, value: "Any") -> str:
        return str(value)

    def _mistake(self) -> ValueError:
        return ValueError(f"{self.label} must be {self.allowed}")


class Choice(Field):
    def __init__(
        self, name: str, label: str, options: "tuple[Any, ...]", synonyms: "tuple[str, ...]" = ()
    ) -> None:
        """`synonyms` has another word for each option, if it has any."""
        words = options if isinstance(options[0], str) else tuple(str(x) for x in options)
        super().__init__(name, name, label, ", ".join(words[:-1]) + " or " + words[-1])
        self._options, self._words = options, words + synonyms if synonyms else words

    def checked(self, value: object) -> "Any":
        if value not in self._options:
            raise self._mistake()
        return self._options[self._options.index(value)]

    def read(self, text: bytearray) -> "Any":
        for n in range(len(self._words)):
            if text == as_bytes(self._words[n]):
                return self._options[n % len(self._options)]
        return None


class Number(Field):
    """Held as a whole number of units of 10**-decimals, as are its limits."""

    def __init__(
        self, name: str, attribute: str, label: str, decimals: int, low: int, high: int
    ) -> None:
        self.decimals, self._low, self._high = decimals, low, high
        kind = "a number" if decimals else "a whole number"
        allowed = f"{kind} from {self.show(low)} to {self.show(high)}"
        super().__init__(name, attribute, label, allowed)

    def checked(self, value: object) -> "Any":
        if type(value) is not int or not self._low <= value <= self._high:
            raise self._mistake()
        return value

    def read(self, text: bytearray) -> "Any":
        sign = text[0] if text and text[0] in (_PLUS, _MINUS) else 0
        start, end = 1 if sign else 0, len(text)
        point = end
        for at in range(start, end):
            highest = _ZERO if at > point and not self.decimals else _NINE
            if text[at] == _POINT and point == end:
                point = at
            elif not _ZERO <= text[at] <= highest:
                return None
        if end - start == (point < end):  # it has no digit
            return None
        tenths, largest = 0, -self._low if sign == _MINUS else self._high
        for at in range(start, point + self.decimals + 2):
            if at != point:
                tenths = 10 * tenths + (text[at] - _ZERO if at < end else 0)
                if tenths // 10 > largest:
                    return None
        value = (tenths + 5) // 10 * (-1 if sign == _MINUS else 1)
        return value if self._low <= value <= self._high else None

    def show(self, value: "Any") -> str:
        whole, fraction = divmod(abs(value), 10**self.decimals)
        digits = str(10**self.decimals + fraction)[1:].rstrip("0")
        return ("-" if value < 0 else "") + str(whole) + ("." + digits if digits else "")
