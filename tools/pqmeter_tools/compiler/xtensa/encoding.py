"""Xtensa LX6 instructions as bytes, and the laying out of jumps and constants."""

import struct
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

from ..native.layout import lay_out
from ..native.steps import Jump, Label

# The FPU's registers are numbered after the sixteen address registers.
INTEGER, FLOAT = range(16), range(16, 32)
LINK, SP = 0, 1

R, S, T = 12, 8, 4  # where an instruction's three fields of four bits start
_FORMS: dict[tuple[int, ...], dict[str, int]] = {
    (R, S, T): {
        **{"add": 0xA, "addx2": 0x900000, "addx4": 0xA00000, "addx8": 0xB00000},
        **{"sub": 0xC00000, "subx2": 0xD00000, "subx4": 0xE00000, "subx8": 0xF00000},
        **{"and": 0x100000, "or": 0x200000, "xor": 0x300000, "src": 0x810000},
        **{"mull": 0x820000, "mulsh": 0xB20000, "quou": 0xC20000, "remu": 0xE20000},
        **{"rems": 0xF20000, "min": 0x430000, "max": 0x530000, "minu": 0x630000},
        **{"movltz": 0xA30000, "add.s": 0x0A0000, "sub.s": 0x1A0000, "mul.s": 0x2A0000},
    },
    (R, S): {
        **{"sll": 0xA10000, "mov.s": 0xFA0000, "abs.s": 0xFA0010, "rfr": 0xFA0040},
        **{"wfr": 0xFA0050, "float.s": 0xCA0000, "trunc.s": 0x9A0000},
        "movt.s": 0xDB0000,  # if b0, which the three comparisons of floats set
    },
    (S, T): {"oeq.s": 0x2B0000, "olt.s": 0x4B0000, "ole.s": 0x6B0000},
    (R, T): {"neg": 0x600000, "abs": 0x600100, "srl": 0x910000, "sra": 0xB10000},
    (T, S): {"mov": 0xD, "nsau": 0x40F000},
    (S,): {"ssr": 0x400000, "ssl": 0x401000, "callx8": 0xE0},
    (): {"retw": 0xF01D},
}
_OPCODES = {name: (code, form) for form, codes in _FORMS.items() for name, code in codes.items()}
_ACCESSES = {"l8ui": 0x0002, "s8i": 0x4002, "l32i": 0x2002, "s32i": 0x6002}
_ACCESSES |= {"lsi": 0x0003, "ssi": 0x4003}
_NARROW_ACCESSES = {"l32i": 0x8, "s32i": 0x9}
REACH = 256  # items that a load or a store reaches from its address

# A branch compares two registers, a register with one of these, or a register with zero.
BRANCH_CONSTANTS = (-1, 1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 16, 32, 64, 128, 256)
_BRANCHES = {
    **{"beq": 0x1007, "bne": 0x9007, "blt": 0x2007, "bge": 0xA007, "bltu": 0x3007, "bgeu": 0xB007},
    **{"beqi": 0x26, "bnei": 0x66, "blti": 0xA6, "bgei": 0xE6},
    **{"beqz": 0x16, "bnez": 0x56, "bltz": 0x96, "bgez": 0xD6},
    **{"bbc": 0x6007, "bbs": 0xE007, "bf": 0x0076, "bt": 0x1076},  # on a bit below 16, and on b0
}
_NARROW_BRANCHES = {"beqz": 0x8C, "bnez": 0xCC}
OPPOSITE = dict(zip([*_BRANCHES][::2], [*_BRANCHES][1::2], strict=True))
OPPOSITE |= {second: first for first, second in OPPOSITE.items()}


@dataclass
class Literal:
    """Loads a word from the pool before the code."""

    register: int
    word: int


@dataclass
class Call:
    """A `call12`. The subroutine gets fresh registers, of which a0 to a3 are our a12 to a15."""

    label: Label


@dataclass
class Alignment:
    """Pads to a whole word, where a subroutine may start."""


Item = bytes | Literal | Call | Alignment | Jump | Label


def plain(name: str, *registers: int) -> bytes:
    code, form = _OPCODES[name]
    return _bytes(code | sum((r & 15) << at for r, at in zip(registers, form, strict=True)))


def with_number(name: str, target: int, source: int, number: int) -> bytes:
    """`extui` takes a mask of adjacent bits. A load or a store takes an offset in items."""
    r, s = target & 15, source & 15
    match name:
        case "addi" if number == -1 or 0 < number < 16:
            return _bytes(0xB | r << R | s << S | max(number, 0) << T)
        case "addi" if -128 <= number < 128:
            return _bytes(0xC002 | s << S | r << T | (number & 0xFF) << 16)
        case "addi" if is_addend(number):
            return _bytes(0xD002 | s << S | r << T | (number >> 8 & 0xFF) << 16)
        case "slli" if 0 < number < 32:
            rest = 32 - number
            return _bytes(0x010000 | rest >> 4 << 20 | r << R | s << S | (rest & 15) << T)
        case "srai" if 0 <= number < 32:
            return _bytes(0x210000 | number >> 4 << 20 | r << R | (number & 15) << S | s << T)
        case "srli" if 0 <= number < 16:
            return _bytes(0x410000 | r << R | number << S | s << T)
        case "extui" if number.bit_count() <= 16:
            width = number.bit_count()
            low = number.bit_length() - width
            fields = width - 1 << 20 | low >> 4 << 16 | (low & 15) << S
            return _bytes(0x040000 | fields | r << R | s << T)
        case "l32i" | "s32i" if 0 <= number < 16:
            return _bytes(_NARROW_ACCESSES[name] | number << R | s << S | r << T)
    assert name in _ACCESSES, f"{name} with {number}"
    assert 0 <= number < REACH, f"{name} at {number}"
    return _bytes(_ACCESSES[name] | number << 16 | s << S | r << T)


def is_addend(number: int) -> bool:
    """Whether one instruction can add it."""
    return -128 <= number < 128 or (number % 256 == 0 and -128 <= number >> 8 < 128)


def shift_amount(bits: int) -> bytes:
    """`ssai`, for the `src` instructions that follow."""
    return _bytes(0x404000 | (bits & 15) << S | bits >> 4 << T)


def entry(frame_bytes: int) -> bytes:
    return _bytes(0x36 | SP << S | frame_bytes // 8 << 12)


def constant(register: int, value: int) -> bytes | Literal:
    value = (value + (1 << 31)) % (1 << 32) - (1 << 31)
    if -32 <= value < 96:
        return _bytes(0xC | (value & 15) << R | register << S | (value >> 4 & 7) << T)
    if -2048 <= value < 2048:
        return _bytes(0xA002 | (value & 0xFF) << 16 | (value >> 8 & 15) << S | register << T)
    return Literal(register, value)


def assemble(items: list[Item]) -> bytes:
    """`l32r` only reaches backwards, so the code opens by jumping over its pool."""
    uses = Counter(item.word for item in items if isinstance(item, Literal))
    items = [_built(x) if isinstance(x, Literal) and uses[x.word] == 1 else x for x in items]
    words = list(dict.fromkeys(item.word for item in items if isinstance(item, Literal)))
    pool = {word: 4 + 4 * n for n, word in enumerate(words)}
    head = _jump(4 * len(words)) + struct.pack(f"<x{len(words)}i", *words) if words else b""
    return head + b"".join(lay_out(items, len(head), partial(_encoded, pool)))


def _built(literal: Literal) -> bytes | Literal:
    """A short number and a shift are smaller than a word in the pool, if it is loaded only once."""
    zeros = (literal.word & -literal.word).bit_length() - 1
    short = constant(literal.register, literal.word >> zeros)
    if isinstance(short, Literal):
        return literal
    return short + with_number("slli", literal.register, literal.register, zeros)


def _encoded(pool: dict[int, int], item: Item, place: int, labels: Mapping[Label, int]) -> bytes:
    match item:
        case Label():
            return b""
        case Alignment():
            return bytes(-place % 4)
        case Literal(register, word):
            return _bytes(0x1 | register << T | (pool[word] - (place + 3 & ~3) >> 2 & 0xFFFF) << 8)
        case Call(label):
            return _bytes(0x35 | (labels[label] - (place + 4 & ~3) >> 2 & 0x3FFFF) << 6)
        case Jump("always", label):
            return _jump(labels[label] - place - 4)
        case Jump(name, label, operands=operands):
            return _branch(name, operands, labels[label] - place - 4)
    return item


def _jump(distance: int) -> bytes:
    """A distance counts from four bytes after the instruction's first."""
    return _bytes(0x6 | (distance & 0x3FFFF) << 6)


def _branch(name: str, operands: tuple[int, ...], distance: int) -> bytes:
    s, t = (*operands, 0, 0)[:2]
    code = _BRANCHES[name] | s << S
    if name.endswith("z"):
        if name in _NARROW_BRANCHES and 0 <= distance < 64:
            return _bytes(
                _NARROW_BRANCHES[name] | (distance & 15) << R | s << S | distance >> 4 << T
            )
        if -2048 <= distance < 2048:
            return _bytes(code | (distance & 0xFFF) << 12)
    elif -128 <= distance < 128:
        second = BRANCH_CONSTANTS.index(t) << R if name.endswith("i") else t << T
        return _bytes(code | second | (distance & 0xFF) << 16)
    size = 2 if name in _NARROW_BRANCHES else 3
    return _branch(OPPOSITE[name], operands, size - 1) + _jump(distance - size)


def _bytes(code: int) -> bytes:
    """The lowest four bits tell a narrow instruction."""
    return code.to_bytes(2 if code & 0x8 else 3, "little")
