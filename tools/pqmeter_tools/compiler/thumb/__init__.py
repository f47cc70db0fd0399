"""The RP2040's dialect: ARMv6-M machine code, as the data of `asm_thumb` functions."""

from dataclasses import dataclass

from ..emit import Viper32
from ..native.steps import SPILL_WORDS
from ..program import Buffer, Function, KernelSyntaxError
from .encoding import assemble
from .generate import Generator
from .linkage import wrappings
from .lower import MOST_REGISTER_ARGUMENTS, lower

PROLOGUE_HALFWORDS = 1  # MicroPython's own `push`


@dataclass
class MachineCode:
    halfwords: list[int]
    origins: list[str]  # the kernel function that each came from


class Thumb(Viper32):
    folds = False
    keeps_loops, unrolled = True, ("step",)  # there, cycles are dearer than bytes
    shares_halves = False  # splitting a word again costs no more than copying its half

    def state(self, words: int) -> str:
        """The room for spills lies just before the state, out of sight."""
        zeros = f"array('i', bytearray({4 * (SPILL_WORDS + words)}))"
        view = f"memoryview({zeros})[{SPILL_WORDS}:]"
        return f"from array import array\ndef State():\n    return {view}\n"

    def function(self, function: Function) -> str:
        data = f"    data(2, {', '.join(map(hex, machine_code(function).halfwords))})\n"
        name, count = function.name, len(function.arguments())
        if count <= MOST_REGISTER_ARGUMENTS:
            registers = ", ".join(f"r{n}" for n in range(count))
            return f"@micropython.asm_thumb\ndef {name}({registers}):\n{data}"
        kinds = [f"ptr{p.bits}" if isinstance(p, Buffer) else "int" for p in function.parameters]
        return (
            f"@micropython.asm_thumb\ndef _{name}(r0):\n{data}"
            f"_for_{name} = array('i', bytearray({4 * count}))\n{self.decorator}"
            f"def {name}({', '.join(f'a{n}: {kind}' for n, kind in enumerate(kinds))}):\n"
            f"    packed = ptr32(_for_{name})\n"
            + "".join(f"    packed[{n}] = int(a{n})\n" for n in range(count))
            + f"    _{name}(_for_{name})\n"
        )


def machine_code(function: Function) -> MachineCode:
    arguments, steps = lower(function)
    try:
        body = Generator(arguments, steps)
    except KernelSyntaxError as error:
        raise KernelSyntaxError(f"{function.name}: {error}") from None
    items, origins = body.code, body.origins
    for before, after in wrappings(function, any(s.name == "wait" for s in steps))[::-1]:
        items = [*before, *items, *after]
        origins = [""] * len(before) + origins + [""] * len(after)
    pieces = assemble(items, PROLOGUE_HALFWORDS)
    return MachineCode(
        [halfword for piece in pieces for halfword in piece],
        [origin for piece, origin in zip(pieces, origins, strict=True) for _ in piece],
    )
