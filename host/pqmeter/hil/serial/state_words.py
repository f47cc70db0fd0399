"""Tells how two states of the kernel differ, by the names of their words."""

import struct
from functools import cache

from pqmeter_firmware import kernel
from pqmeter_tools.compiler.state import word_names

_NAMED_IN_FULL = 3


def difference(device: bytes, reference: bytes) -> str:
    """Names the words that differ, with both values of the first."""
    if len(device) != len(reference):
        return f"the state is {len(device)} bytes long, and the reference's is {len(reference)}"
    pairs = zip(struct.iter_unpack("<i", device), struct.iter_unpack("<i", reference), strict=True)
    unlike = [(_name(n), got, due) for n, ((got,), (due,)) in enumerate(pairs) if got != due]
    if not unlike:
        return "the state changed while no sample was given"
    (name, got, due), *others = unlike
    text = f"{name} is {got}, and the reference has {due}"
    if others:
        named = ", ".join(name for name, _, _ in others[:_NAMED_IN_FULL])
        more = len(others) - _NAMED_IN_FULL
        text += f" (also {named}{f' and {more} more' if more > 0 else ''})"
    return text


def _name(index: int) -> str:
    names = _names()
    return f"state.{names[index]}" if index < len(names) else f"memory[{index - len(names)}]"


@cache
def _names() -> list[str]:
    return word_names(kernel.State())
