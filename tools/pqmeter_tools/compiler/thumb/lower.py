"""Chooses the instructions: from a flat function to steps.

A step is named by its mnemonic, or is one of these:

    add_number      target = source + number
    add_rounded     target = first + (second / 2**number, rounded to nearest)
    frame           target = the address of the frame's word `number`
    wait            for the divider
"""

from ..native.lower import Lowering
from ..native.steps import SPILL_WORDS, Label, Step, Value, with_liveness
from ..program import Buffer, Expression, Function, Operation, Variable
from .divider import DIVIDEND, DIVISOR, QUOTIENT, REMAINDER, SIO

MNEMONICS = {"+": "adds", "-": "subs", "*": "muls", "&": "ands", "|": "orrs", "^": "eors"}
SHIFTS = {"<<": "lsls", ">>": "asrs"}
OFFSETS = 32  # items that a load or a store reaches from its address
MOST_REGISTER_ARGUMENTS = 4

# `ldr` and `str` reach 256 words from the stack pointer, but only 32 from another register. So
# a function runs with the stack pointer a little below its state, and spills in between.
FRAME_WORDS = 256


def lower(function: Function) -> tuple[list[Variable | None], list[Step]]:
    """The variable that arrives in each register, and the steps."""
    lowering = _Lowering(function)
    arguments = lowering.arguments()
    lowering.block(function.body)
    return arguments, with_liveness(lowering.steps)


class _Lowering(Lowering):
    def __init__(self, function: Function) -> None:
        super().__init__(function)
        self.in_registers = len(function.arguments()) <= MOST_REGISTER_ARGUMENTS

    def arguments(self) -> list[Variable | None]:
        if self.in_registers:
            return [*self.parameters]
        packed = self.variable()
        for index, variable in enumerate(self.parameters):
            self.steps.append(Step("ldr", variable, (packed,), 4 * index))
        return [packed]

    def compare(self, condition: str, left: Expression, right: Expression, label: Label) -> None:
        if isinstance(right, int) and 0 <= right < 256:
            self.emit(Step(condition, None, (self.value(left),), right, label))
        else:
            self.emit(Step(condition, None, (self.value(left), self.value(right)), 0, label))

    def access(
        self, buffer: Buffer, index: Expression, target: Variable | None, stored: tuple[Value, ...]
    ) -> None:
        moving, offset = self.split(index)
        if buffer.is_state:
            word = SPILL_WORDS + offset
            if word < FRAME_WORDS:
                self.emit(Step("keep" if stored else "recall", target, stored, word))
                return
            beyond, offset = divmod(word - (FRAME_WORDS - 1), OFFSETS)
            address = self.plus(self.step("frame", number=FRAME_WORDS - 1), 4 * OFFSETS * beyond)
        else:
            page, offset = divmod(offset, OFFSETS)
            address = self.address(buffer, moving, page * OFFSETS)
        name = ("str" if stored else "ldr") + ("b" if buffer.bits == 8 else "")
        self.emit(Step(name, target, (address, *stored), offset * buffer.bits // 8))

    def indexed(self, base: Value, index: Value, size: int) -> Value:
        return self.step("adds", self.times(index, size), base)

    def operation(self, operation: Operation) -> Value:
        symbol, left, right = operation.symbol, operation.left, operation.right
        if isinstance(left, int) and symbol in "+*&|^":
            left, right = right, left
        if symbol == "+":
            for whole, part in ((left, right), (right, left)):
                if rounded := self.rounded(part):
                    pair = self.value(whole), self.value(rounded[0])
                    return self.step("add_rounded", *pair, number=rounded[1])
        if (rounded := self.rounded(operation)) and rounded[1] > 8:
            return self.step("add_rounded", 0, self.value(rounded[0]), number=rounded[1])
        if isinstance(right, int) and (result := self.with_constant(symbol, left, right)):
            return result
        if symbol == "-" and left == 0:
            return self.step("negs", self.value(right))
        if symbol in ("//", "%"):
            return self.divide(symbol, self.value(left), self.value(right))
        return self.step((MNEMONICS | SHIFTS)[symbol], self.value(left), self.value(right))

    def rounded(self, expression: Expression) -> tuple[Expression, int] | None:
        """x and n, if this is `x + (1 << n - 1) >> n`. The shift's carry then does the rounding."""
        match self.spelt_out(expression):
            case Operation(">>", Operation("+", x, half), int(bits)) if half == 1 << bits - 1:
                return x, bits
        return None

    def with_constant(self, symbol: str, left: Expression, constant: int) -> Value | None:
        """Where there is a better way than to put the constant in a register."""
        is_power = constant > 0 and constant.bit_count() == 1
        match symbol:
            case "+" | "-":
                return self.plus(self.value(left), constant if symbol == "+" else -constant)
            case "<<" | ">>":
                return self.step(SHIFTS[symbol], self.value(left), number=constant)
            case "*":
                return self.times(self.value(left), constant)
            case "//" if is_power:
                return self.step("asrs", self.value(left), number=constant.bit_length() - 1)
            case "%" if is_power and constant > 1:
                return self.low_bits(left, constant.bit_length() - 1)
            case "&" if constant > 0 and (constant + 1).bit_count() == 1:
                return self.low_bits(left, constant.bit_length())
        return None

    def low_bits(self, expression: Expression, bits: int) -> Value:
        match expression:
            case Operation(">>", word, int(shift)) if shift + bits == 32:
                return self.step("lsrs", self.value(word), number=shift)
        if bits in (8, 16):
            return self.step("uxtb" if bits == 8 else "uxth", self.value(expression))
        raised = self.step("lsls", self.value(expression), number=32 - bits)
        return self.step("lsrs", raised, number=32 - bits)

    def plus(self, value: Value, constant: int) -> Value:
        if abs(constant) < 256:
            return self.step("add_number", value, number=constant) if constant else value
        return self.step("adds" if constant > 0 else "subs", value, abs(constant))

    def times(self, value: Value, constant: int) -> Value:
        if constant > 0 and constant.bit_count() == 1:
            shift = constant.bit_length() - 1
            return self.step("lsls", value, number=shift) if shift else value
        return self.step("muls", value, constant)

    def divide(self, symbol: str, dividend: Value, divisor: Value) -> Value:
        """The divider rounds towards zero, and Python down. Reading the quotient frees it."""
        self.emit(Step("str", None, (SIO, dividend), DIVIDEND))
        self.emit(Step("str", None, (SIO, divisor), DIVISOR))
        self.emit(Step("wait"))
        remainder, quotient = self.variable(), self.variable()
        self.emit(Step("ldr", remainder, (SIO,), REMAINDER, has_effect=True))
        self.emit(Step("ldr", quotient, (SIO,), QUOTIENT, has_effect=True))
        borrow = self.step("asrs", remainder, number=31)
        if symbol == "//":
            return self.step("adds", quotient, borrow)
        return self.step("adds", remainder, self.step("ands", borrow, divisor))
