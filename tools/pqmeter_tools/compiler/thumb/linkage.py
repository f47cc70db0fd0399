"""What a function does on its way in and out. MicroPython has saved r4 to r7 and `lr`."""

from ..native.steps import SPILL_WORDS, Jump, Label
from ..program import Buffer, Function, KernelSyntaxError
from .divider import DIVIDER_CSR, QUOTIENT, REMAINDER, SIO, UDIVIDEND, UDIVISOR
from .encoding import (
    MASK_INTERRUPTS,
    SP,
    Item,
    constant,
    move_stack,
    pair,
    pop,
    push,
    read_interrupt_mask,
    with_byte,
    with_number,
    write_interrupt_mask,
)
from .lower import MOST_REGISTER_ARGUMENTS

Wrapping = tuple[list[Item], list[Item]]  # before the body, and after it

SCRATCH = (4, 5, 6, 7)
DIRTY_BIT = 1


def wrappings(function: Function, divides: bool) -> list[Wrapping]:
    """From the outermost in."""
    outer = [_high_registers(), *([_divider()] if divides else [])]
    return [*outer, *([_loop(function)] if function.passes else []), _frame(function)]


def _high_registers() -> Wrapping:
    """The result is zero, because a large one would be allocated."""
    save = [pair("mov", low, low + 4) for low in SCRATCH]
    restore = [pair("mov", low + 4, low) for low in SCRATCH]
    return [*save, push(SCRATCH)], [pop(SCRATCH), *restore, with_byte("movs", 0, 0)]


def _divider() -> Wrapping:
    """The code that was interrupted may be in mid division. If so the divider is dirty, and is put
    back as it was. Any division of its own has long finished, and the quotient is read last."""
    offsets = UDIVIDEND, UDIVISOR, REMAINDER, QUOTIENT
    save: list[Item] = [*constant(7, SIO), with_number("ldr", 6, 7, DIVIDER_CSR), push([6])]
    save += [with_number("ldr", r, 7, offset) for r, offset in zip(SCRATCH, offsets, strict=True)]
    clean = Label()
    restore: list[Item] = [pop(range(5)), with_number("lsrs", 4, 4, DIRTY_BIT + 1)]
    restore += [Jump("cc", clean), *constant(7, SIO)]
    restore += [with_number("str", r, 7, offset) for r, offset in enumerate(offsets)]
    return [*save, push(SCRATCH)], [*restore, clean]


def _loop(function: Function) -> Wrapping:
    """Each pass finds the arguments in their registers, and the count in the next."""
    counter, top = len(function.arguments()), Label(starts_loop=True)
    has_state = any(isinstance(p, Buffer) and p.is_state for p in function.parameters)
    if counter > MOST_REGISTER_ARGUMENTS - has_state:
        raise KernelSyntaxError(f"{function.name}: too many arguments for a loop")
    kept = range(counter + 1)
    again: list[Item] = [pop(kept), with_byte("adds", counter, 1), *constant(7, function.passes)]
    again += [pair("cmp", counter, 7), Jump("ne", top)]
    return [with_byte("movs", counter, 0), top, push(kept)], again


def _frame(function: Function) -> Wrapping:
    """While the stack pointer is on the state, no interrupt may push below it."""
    states = [isinstance(p, Buffer) and p.is_state for p in function.parameters]
    if not any(states):
        return [move_stack(-SPILL_WORDS)], [move_stack(SPILL_WORDS)]
    state = states.index(True)
    enter: list[Item] = [*read_interrupt_mask(4), push([4]), MASK_INTERRUPTS, pair("mov", 4, SP)]
    if len(states) > MOST_REGISTER_ARGUMENTS:
        enter.append(with_number("ldr", 5, 0, 4 * state))
        state = 5
    enter += [pair("mov", SP, state), move_stack(-SPILL_WORDS), with_byte("str sp", 4, 0)]
    return enter, [
        with_byte("ldr sp", 4, 0),
        pair("mov", SP, 4),
        pop([4]),
        *write_interrupt_mask(4),
    ]
