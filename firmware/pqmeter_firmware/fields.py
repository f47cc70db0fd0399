"""The kinds of setting: how each is checked, read from text, and shown."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class Field:
    """`name` is what a person types, and `attribute` what holds the value."""

    def __init__(self, name: str, attribute: str, label: str, allowed: str) -> None:
        self.name = name
        self.attribute = attribute
        self.allowed = allowed
        self._label = label

    def checked(self, value: object) -> "Any":
        raise NotImplementedError

    def parse(self, text: str) -> "Any":
        raise NotImplementedError

    def show(self, value: "Any") -> str:
        return str(value)

    def _mistake(self) -> ValueError:
        return ValueError(f"{self._label} must be {self.allowed}")


class Choice(Field):
    def __init__(self, name: str, label: str, options: "tuple[Any, ...]") -> None:
        words = [str(option) for option in options]
        super().__init__(name, name, label, ", ".join(words[:-1]) + " or " + words[-1])
        self._options = options

    def checked(self, value: object) -> "Any":
        if value not in self._options:
            raise self._mistake()
        return self._options[self._options.index(value)]

    def parse(self, text: str) -> "Any":
        return self.checked(int(text) if text.isdigit() else text)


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

    def parse(self, text: str) -> "Any":
        whole, _, fraction = (text[1:] if text[:1] in "+-" else text).partition(".")
        if not (whole + fraction).isdigit() or (fraction.strip("0") and not self.decimals):
            raise self._mistake()
        tenths = int("0" + whole + (fraction + "0" * 12)[: self.decimals + 1])
        return self.checked((tenths + 5) // 10 * (-1 if text[0] == "-" else 1))

    def show(self, value: "Any") -> str:
        whole, fraction = divmod(abs(value), 10**self.decimals)
        digits = str(10**self.decimals + fraction)[1:].rstrip("0")
        return ("-" if value < 0 else "") + str(whole) + ("." + digits if digits else "")
