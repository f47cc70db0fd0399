"""Lets a function take its old keywords, and a class answer to its old attributes too."""

from collections.abc import Callable, Mapping
from functools import reduce, wraps


def keep_members(module: object, path: str, renamed: Mapping[str, str]) -> None:
    """`path` leads from the module to a function, a class or a method."""
    *outer, name = path.split(".")
    owner = reduce(getattr, outer, module)
    found = getattr(owner, name)
    if isinstance(found, type):
        for old, new in renamed.items():
            method = getattr(found, new, None)
            setattr(found, old, method if callable(method) else _forwarding(new))
        if "__slots__" not in vars(found):
            found.__setstate__ = _restoring(renamed)  # type: ignore[attr-defined]
        owner, name = found, "__init__"
    setattr(owner, name, _taking_old_keywords(getattr(owner, name), renamed))


def _forwarding(new: str) -> property:
    return property(lambda self: getattr(self, new), lambda self, value: setattr(self, new, value))


def _restoring(renamed: Mapping[str, str]) -> Callable[[object, dict[str, object]], None]:
    """For a pickle that holds the old attributes."""
    return lambda self, state: vars(self).update({renamed.get(k, k): v for k, v in state.items()})


def _taking_old_keywords(
    function: Callable[..., object], renamed: Mapping[str, str]
) -> Callable[..., object]:
    @wraps(function)
    def call(*arguments: object, **keywords: object) -> object:
        for old in renamed.keys() & keywords.keys():
            keywords[renamed[old]] = keywords.pop(old)
        return function(*arguments, **keywords)

    return call
