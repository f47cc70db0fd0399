"""Chooses the instructions: from a flat function to steps.

A step is named by its mnemonic, or is one of these:

    carry           target = first + number, if second < third without sign; or else first
    movltz          target = second, if third < 0; or else first
    page            target = the address of the state's word `number`
    min.s, max.s    of two floats, and the first if they are equal
    div.s           of two floats, by the subroutine
"""

import math

from ..native.lower import Lowering
from ..native.steps import SPILL_WORDS, Float, Label, Step, Value, with_liveness
from ..program import Buffer, Expression, Function, Operation, Variable
from ..reals import is_real, single
from .encoding import BRANCH_CONSTANTS, REACH, is_addend

MNEMONICS = {"+": "add", "-": "sub", "*": "mull", "&": "and", "|": "or", "^": "xor"}
MNEMONICS |= {"<<": "sll", ">>": "sra", "min": "min", "max": "max"}
FLOAT_MNEMONICS = {"+": "add.s", "-": "sub.s", "*": "mul.s", "//": "div.s"}
FLOAT_MNEMONICS |= {"min": "min.s", "max": "max.s"}
MULTIPLES = {2: "add", 3: "addx2", 5: "addx4", 7: "subx8", 9: "addx8"}  # of x, from x and x
# The processor has no "greater" and no "at most": each is another condition, on the next number.
ON_THE_NEXT = {"gt": "ge", "le": "lt"}
SWAPPED = {"gt": "lt", "le": "ge"}


def lower(function: Function) -> tuple[list[Variable], list[Step]]:
    """The variable for each parameter, and the steps."""
    lowering = _Lowering(function)
    lowering.block(function.body)
    return lowering.parameters, with_liveness(lowering.steps)


class _Lowering(Lowering):
    def compare(self, condition: str, left: Expression, right: Expression, label: Label) -> None:
        if isinstance(right, int):
            name, number = ON_THE_NEXT.get(condition, condition), right + (condition in ON_THE_NEXT)
            if number == 0 or number in BRANCH_CONSTANTS:
                self.emit(Step(name, None, (self.value(left),), number, label))
                return
        pair = self.value(left), self.value(right)
        pair = pair[::-1] if condition in SWAPPED else pair
        self.emit(Step(SWAPPED.get(condition, condition), None, pair, 0, label))

    def access(
        self, buffer: Buffer, index: Expression, target: Variable | None, stored: tuple[Value, ...]
    ) -> None:
        moving, offset = self.split(index)
        first = offset // REACH * REACH
        if buffer.is_state and first == 0:
            self.emit(Step("keep" if stored else "recall", target, stored, SPILL_WORDS + offset))
            return
        if buffer.is_state:
            address: Value = self.step("page", number=first)
        else:
            address = self.address(buffer, moving, first)
        load, store = ("l8ui", "s8i") if buffer.bits == 8 else ("l32i", "s32i")
        self.emit(Step(store if stored else load, target, (*stored, address), offset - first))

    def indexed(self, base: Value, index: Value, size: int) -> Value:
        return self.step("addx4" if size == 4 else "add", index, base)

    def plus(self, value: Value, constant: int) -> Value:
        if not is_addend(constant):
            return self.step("add", value, constant)
        return self.step("addi", value, number=constant) if constant else value

    def operation(self, operation: Operation) -> Value:
        symbol, left, right = operation.symbol, operation.left, operation.right
        if is_real(operation):
            return self.real(symbol, left, right)
        if symbol in ("whole", "abs"):
            return self.step("trunc.s" if symbol == "whole" else "abs", self.value(left))
        if symbol == "products" and isinstance(right, int):
            return self.rounded(*self.wide(left), right)
        if isinstance(left, int) and symbol in ("+", "*", "&"):
            left, right = right, left
        if isinstance(right, int) and (result := self.with_constant(symbol, left, right)):
            return result
        if symbol == "-" and left == 0:
            return self.step("neg", self.value(right))
        if symbol in ("+", "-") and (result := self.with_scaling(symbol, left, right)):
            return result
        if symbol in ("//", "%"):
            return self.divide(symbol, self.value(left), self.value(right))
        return self.step(MNEMONICS[symbol], self.value(left), self.value(right))

    def with_constant(self, symbol: str, left: Expression, constant: int) -> Value | None:
        """Where there is a better way than to put the constant in a register."""
        is_power, bits = constant > 1 and constant.bit_count() == 1, constant.bit_length() - 1
        match symbol:
            case "+" | "-":
                return self.plus(self.value(left), constant if symbol == "+" else -constant)
            case "<<" if constant > 0:
                return self.with_constant("*", left, 1 << constant)
            case ">>":
                return self.step("srai", self.value(left), number=constant)
            case "*" if constant in MULTIPLES:
                value = self.value(left)
                return self.step(MULTIPLES[constant], value, value)
            case "*" | "//" if is_power:
                return self.step("slli" if symbol == "*" else "srai", self.value(left), number=bits)
            case "%" if is_power:
                return self.operation(Operation("&", left, constant - 1))
            case "&" if 0 < constant < 1 << 16 and (constant + 1).bit_count() == 1:
                match self.spelt_out(left):
                    case Operation(">>", word, int(shift)) if constant << shift < 1 << 32:
                        left, constant = word, constant << shift
                return self.step("extui", self.value(left), number=constant)
        return None

    def with_scaling(self, symbol: str, left: Expression, right: Expression) -> Value | None:
        """An addition can take one side times 2, 4 or 8, and a subtraction its first."""
        for scaled, other in [(left, right), (right, left)][: 2 if symbol == "+" else 1]:
            match self.spelt_out(scaled):
                case Operation("<<", x, 1 | 2 | 3 as bits):
                    factor = 1 << bits
                case Operation("*", x, 2 | 4 | 8 as factor) | Operation(
                    "*", 2 | 4 | 8 as factor, x
                ):
                    pass
                case _:
                    continue
            return self.step(f"{MNEMONICS[symbol]}x{factor}", self.value(x), self.value(other))
        return None

    def divide(self, symbol: str, dividend: Value, divisor: Value) -> Value:
        """The processor rounds towards zero, and Python down: for x < 0, x // d is ~(~x // d)."""
        if symbol == "%":
            rest = self.step("rems", dividend, divisor)
            return self.step("movltz", rest, self.step("add", rest, divisor), rest)
        sign = self.step("srai", dividend, number=31)
        return self.step("xor", self.step("quou", self.step("xor", dividend, sign), divisor), sign)

    def wide(self, total: Expression) -> tuple[Value, Value]:
        """The high and the low word of a sum of products."""
        assert isinstance(total, Operation)
        if total.symbol == "*":
            factors = self.value(total.left), self.value(total.right)
            low = self.step("mull", *factors)
            return self.step("mulsh", *factors), low
        name, product = "add", total.right
        assert isinstance(product, Operation)
        match self.spelt_out(product.right):
            case Operation("-", 0, negated):
                name, product = "sub", Operation("*", product.left, negated)
        (high, first), (more, second) = self.wide(total.left), self.wide(product)
        high = self.step(name, high, more)
        if name == "sub":
            high = self.step("carry", high, first, second, number=-1)
            return high, self.step("sub", first, second)
        both = self.step("add", first, second)
        return self.step("carry", high, both, second, number=1), both

    def rounded(self, high: Value, low: Value, shift: int) -> Value:
        """The last bit that is shifted out is the one to add."""
        shifted = self.step("src", high, low, number=shift)
        return self.step("add", shifted, self.step("extui", low, number=1 << shift - 1))

    def real(self, symbol: str, left: Expression, right: Expression) -> Value:
        if symbol == "real" and isinstance(left, int):
            return Float(single(left))
        if symbol in ("real", "abs"):
            name = "float.s" if symbol == "real" else "abs.s"
            return self.step(name, self.value(left), is_real=True)
        first, second = self.value(left), self.value(right)
        if symbol == "//" and isinstance(second, Float) and math.frexp(second.value)[0] == 0.5:
            symbol, second = "*", Float(1 / second.value)  # a power of two has an exact inverse
        return self.step(FLOAT_MNEMONICS[symbol], first, second, is_real=True)
