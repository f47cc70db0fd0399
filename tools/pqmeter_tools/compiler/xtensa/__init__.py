"""The ESP32's dialects: Xtensa LX6 machine code, as the bodies of viper functions.

Stock MicroPython has no inline assembler for this chip. So the translation has empty viper
functions, and `linked` fills them in once mpy-cross has compiled it.
"""

from functools import partial, reduce

from pqmeter_firmware.kernel import fixed

from .. import floating
from ..emit import Python
from ..inline import Intrinsics
from ..program import Buffer, Expression, Function, KernelSyntaxError, Operation
from . import division, mpy
from .encoding import Alignment, Call, Item, assemble
from .generate import Generator
from .linkage import epilogue, prologue
from .lower import lower


def _products(pairs: fixed.Pairs, shift: int) -> Operation:
    """The sum is taken in 64 bits, then shifted and rounded."""
    terms: list[Expression] = [Operation("*", a, b) for a, b in pairs]
    return Operation("products", reduce(partial(Operation, "+"), terms), shift)


_LIMITS: Intrinsics = (
    (fixed.at_most, partial(Operation, "min")),
    (fixed.at_least, partial(Operation, "max")),
)


class Xtensa(Python):
    keeps_loops = True
    shares_halves = False  # shifting a word again is no larger than keeping the result
    intrinsics: Intrinsics = (
        *_LIMITS,
        (fixed.absolute, partial(Operation, "abs", right=0)),
        (fixed.products, _products),
        (fixed.short_products, partial(_products, shift=fixed.SHORT_BITS)),
    )

    def __init__(self) -> None:
        self.codes: dict[str, bytes] = {}  # of the functions translated so far

    def function(self, function: Function) -> str:
        self.codes[function.name] = machine_code(function)
        return f"@micropython.viper\ndef {function.name}():\n    pass\n"

    def linked(self, compiled: bytes) -> bytes:
        return mpy.with_code(compiled, self.codes.values())


class XtensaSingle(Xtensa):
    """The float engine on the FPU. The state is a row of words, and a real's word is its bits."""

    has_floats = True
    replacements, intrinsics = floating.REPLACEMENTS, (*_LIMITS, *floating.INTRINSICS)


def machine_code(function: Function) -> bytes:
    """It runs at any address that is a multiple of four."""
    if function.passes:
        raise KernelSyntaxError(f"{function.name}: this dialect has no loops")
    parameters, steps = lower(function)
    has_state = any(isinstance(p, Buffer) and p.is_state for p in function.parameters)
    try:
        body = Generator(parameters, steps, has_state)
    except KernelSyntaxError as error:
        raise KernelSyntaxError(f"{function.name}: {error}") from None
    frame_words = 1 + max(body.spill_words.values(), default=0)
    items: list[Item] = [*prologue(function, frame_words), *body.code, *epilogue()]
    if any(isinstance(item, Call) for item in items):
        items += [Alignment(), body.division, *division.subroutine()]
    return assemble(items)
