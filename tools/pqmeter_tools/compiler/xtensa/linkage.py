"""What a function does on its way in and out.

MicroPython calls it as it does any viper function: `f(self, n_args, n_kw, args)`, by the windowed
ABI. The offsets here are those of py/objfun.h, py/bc.h and py/nativeglue.h for .mpy version 6.3.
"""

from ..native.steps import Jump, Label
from ..program import Buffer, Function
from .encoding import BRANCH_CONSTANTS, LINK, SP, Item, constant, entry, plain, with_number
from .generate import STATE

SELF, COUNT, KEYWORDS, ARGUMENTS = range(2, 6)
RESULT, HELPERS, SPARE = 2, 6, 8
FIRST, SECOND, THIRD = range(10, 13)  # a helper's arguments; its result comes back in the first

TO_HELPERS = (1, 3, 0)  # words: the function's module, its constant objects, and their first
FROM_OBJECT, CHECK_COUNT = 3, 44  # in that table: mp_native_from_obj and mp_arg_check_num_sig
POINTER = 4  # MP_NATIVE_TYPE_PTR: an object's buffer if it has one, or else its value
SMALL_ZERO = 1  # a small integer n is the object 2 n + 1

# The processor keeps registers at the top of a frame when it runs out of them: four of the
# caller's, and up to eight of ours.
SAVE_AREA_BYTES = 48


def prologue(function: Function, frame_words: int) -> list[Item]:
    """Leaves the return address in the frame's first word, and the arguments in the next."""
    count = len(function.parameters)
    code: list[Item] = [entry(4 * frame_words + SAVE_AREA_BYTES + 15 & ~15)]
    code += [with_number("s32i", LINK, SP, 0)]
    for n, word in enumerate(TO_HELPERS):
        code.append(with_number("l32i", HELPERS, HELPERS if n else SELF, word))
    code += [*_check(count), *(_convert() if count else [])]
    for n, parameter in enumerate(function.parameters):
        if isinstance(parameter, Buffer) and parameter.is_state:
            code.append(with_number("l32i", STATE, SP, 1 + n))
    return code


def epilogue() -> list[Item]:
    return [with_number("l32i", LINK, SP, 0), constant(RESULT, SMALL_ZERO), plain("retw")]


def _check(count: int) -> list[Item]:
    """A wrong call raises MicroPython's own TypeError."""
    wrong, right = Label(), Label()
    shortcut = [
        Jump("bnez", wrong, operands=(KEYWORDS,)),
        Jump("beqi", right, operands=(COUNT, count)),
    ]
    return [
        *(shortcut if count in BRANCH_CONSTANTS else []),
        wrong,
        plain("mov", FIRST, COUNT),
        plain("mov", SECOND, KEYWORDS),
        constant(THIRD, count << 17 | count << 1),  # the least and the most
        *_call(CHECK_COUNT),
        right,
    ]


def _convert() -> list[Item]:
    """From the last argument to the first. A small integer needs no helper."""
    again, converted = Label(), Label()
    return [
        again,
        with_number("addi", COUNT, COUNT, -1),
        plain("addx4", SPARE, COUNT, ARGUMENTS),
        with_number("l32i", SPARE, SPARE, 0),
        with_number("srai", FIRST, SPARE, 1),
        Jump("bbs", converted, operands=(SPARE, 0)),
        plain("mov", FIRST, SPARE),
        constant(SECOND, POINTER),
        *_call(FROM_OBJECT),
        converted,
        plain("addx4", SPARE, COUNT, SP),
        with_number("s32i", FIRST, SPARE, 1),
        Jump("bnez", again, operands=(COUNT,)),
    ]


def _call(helper: int) -> list[Item]:
    return [with_number("l32i", SPARE, HELPERS, helper), plain("callx8", SPARE)]
