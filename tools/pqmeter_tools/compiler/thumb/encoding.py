"""ARMv6-M instructions as halfwords, and the laying out of jumps."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from ..native.layout import lay_out
from ..native.steps import Jump, Label

LOW, HIGH, SP = range(8), range(8, 13), 13  # `lr` is left to the long jumps

CONDITIONS = {"eq": 0, "ne": 1, "cs": 2, "cc": 3, "mi": 4, "pl": 5}
CONDITIONS |= {"ge": 10, "lt": 11, "gt": 12, "le": 13}
OPPOSITE = {a: b for a, x in CONDITIONS.items() for b, y in CONDITIONS.items() if x ^ y == 1}

_PAIRS = {
    **{"ands": 0x4000, "eors": 0x4040, "lsls": 0x4080, "asrs": 0x4100, "adcs": 0x4140},
    **{"negs": 0x4240, "cmp": 0x4280, "orrs": 0x4300, "muls": 0x4340, "mvns": 0x43C0},
    **{"uxth": 0xB280, "uxtb": 0xB2C0},
}
_ANY_PAIRS = {"add": 0x4400, "cmp": 0x4500, "mov": 0x4600}
_TRIPLES = {"adds": 0x1800, "subs": 0x1A00, "adds#": 0x1C00, "subs#": 0x1E00}
_FIVE_BITS = {
    **{"lsls": 0x0000, "lsrs": 0x0800, "asrs": 0x1000},
    **{"str": 0x6000, "ldr": 0x6800, "strb": 0x7000, "ldrb": 0x7800},
}
_EIGHT_BITS = {
    **{"movs": 0x2000, "cmp": 0x2800, "adds": 0x3000, "subs": 0x3800},
    **{"ldr pc": 0x4800, "str sp": 0x9000, "ldr sp": 0x9800, "add sp": 0xA800},
}
PAUSE = 0xE7FF  # a jump to the next instruction: two cycles
MASK_INTERRUPTS = 0xB672


def pair(name: str, first: int, second: int) -> int:
    if name in _PAIRS and first in LOW and second in LOW:
        return _PAIRS[name] | second << 3 | first
    return _ANY_PAIRS[name] | first >> 3 << 7 | second << 3 | first & 7


def triple(name: str, target: int, first: int, second: int) -> int:
    """With "#" after the name, `second` is a number below 8."""
    return _TRIPLES[name] | second << 6 | first << 3 | target


def with_number(name: str, target: int, source: int, number: int) -> int:
    """A shift by so many bits, or a load or store at so many bytes from `source`."""
    field = number // 4 if name in ("ldr", "str") else number
    assert 0 <= field < 32, f"{name} by {number}"
    return _FIVE_BITS[name] | field << 6 | source << 3 | target


def with_byte(name: str, register: int, byte: int) -> int:
    """From `sp` or `pc`, the byte counts words."""
    assert 0 <= byte < 256, f"{name} with {byte}"
    return _EIGHT_BITS[name] | register << 8 | byte


def push(registers: Iterable[int]) -> int:
    return 0xB400 | sum(1 << register for register in registers)


def pop(registers: Iterable[int]) -> int:
    return 0xBC00 | sum(1 << register for register in registers)


def move_stack(words: int) -> int:
    return 0xB000 | words if words > 0 else 0xB080 | -words


def read_interrupt_mask(register: int) -> list[int]:
    return [0xF3EF, 0x8010 | register << 8]


def write_interrupt_mask(register: int) -> list[int]:
    return [0xF380 | register, 0x8810]


@dataclass
class Literal:
    """Loads a word that lies in the code, and steps over it."""

    register: int
    word: int
    size = 5  # in halfwords


Item = int | Jump | Literal | Label


def constant(register: int, value: int) -> list[Item]:
    """The quickest way to a value. The flags are lost."""
    value = (value + (1 << 31)) % (1 << 32) - (1 << 31)
    ways = [_built(register, value % (1 << 32))]
    if value < 0:
        ways.append([*_built(register, -value), pair("negs", register, register)])
    ways.append([*_built(register, ~value % (1 << 32)), pair("mvns", register, register)])
    best = min(ways, key=len)
    return [*best] if len(best) < Literal.size else [Literal(register, value % (1 << 32))]


def _built(register: int, value: int) -> list[int]:
    if value < 256:
        return [with_byte("movs", register, value)]
    if low := value & 0xFF:
        zeros = (value & -value).bit_length() - 1
        if value >> zeros >= 256:
            return [*_built(register, value - low), with_byte("adds", register, low)]
    zeros = (value & -value).bit_length() - 1
    return [*_built(register, value >> zeros), with_number("lsls", register, register, zeros)]


def assemble(items: list[Item], start: int) -> list[list[int]]:
    """Each item's halfwords, for code that begins `start` halfwords past a whole word."""
    return lay_out(items, start, _encoded)


def _encoded(item: Item, place: int, labels: Mapping[Label, int]) -> list[int]:
    match item:
        case Label():
            return []
        case Jump(condition, label):
            distance = labels[label] - place - 2
            return _jump(condition, distance if label.starts_loop else max(distance, -1))
        case Literal(register, word):
            odd = place % 2
            data = [0] * odd + [word & 0xFFFF, word >> 16] + [0] * (1 - odd)
            return [with_byte("ldr pc", register, odd), *_jump("always", 2), *data]
    return [item]


def _jump(condition: str, distance: int) -> list[int]:
    """In halfwords from the second one after the jump's first."""
    if condition == "always":
        if -1024 <= distance < 1024:
            return [0xE000 | distance & 0x7FF]
        return [0xF000 | distance >> 11 & 0x7FF, 0xF800 | distance & 0x7FF]
    if -128 <= distance < 128:
        return [0xD000 | CONDITIONS[condition] << 8 | distance & 0xFF]
    far = _jump("always", distance - 1)
    return [*_jump(OPPOSITE[condition], len(far) - 1), *far]
