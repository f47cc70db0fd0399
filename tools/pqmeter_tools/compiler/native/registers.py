"""Keeps track of where each value is, and moves values to where they are wanted.

When the registers are full, the value that is needed latest leaves for a word of the frame.
"""

from abc import ABC, abstractmethod
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from ..program import KernelSyntaxError, Variable
from .steps import SPILL_WORDS, Label, Step, Value

NEVER = 1 << 30
CONSTANT_KEPT_FOR = 16  # steps after a label


@dataclass
class Places:
    registers: list[Value | None]
    frame: dict[Variable, int]

    def copy(self) -> "Places":
        return Places(list(self.registers), dict(self.frame))


class Registers(ABC):
    def __init__(self, arrival: Places, steps: list[Step]) -> None:
        self.now = arrival
        self.position = 0
        self.spill_words = dict(arrival.frame)
        self.uses: dict[Value, list[int]] = defaultdict(list)
        for position, step in enumerate(steps):
            next_round = step.label.live if step.label and step.label.starts_loop else ()
            for source in (*step.sources, *next_round):
                self.uses[source].append(position)

    @abstractmethod
    def bank(self, value: Value) -> Sequence[int]:
        """The registers in which an instruction can use the value."""

    @abstractmethod
    def fill(self, register: int, value: Value) -> None:
        """Put the value in the register, from wherever it is."""

    @abstractmethod
    def store(self, register: int, word: int) -> None:
        """Write a word of the frame."""

    def next_use(self, value: Value | None, position: int) -> int:
        uses = [] if value is None else self.uses[value]
        at = bisect_left(uses, position)
        return uses[at] if at < len(uses) else NEVER

    def find(self, value: Value, besides: int | None = None) -> int | None:
        """A register that holds the value, the lowest if there are several."""
        held = enumerate(self.now.registers)
        return next((r for r, content in held if content == value and r != besides), None)

    def fetch(self, value: Value, busy: Collection[int] = (), parking: bool = True) -> int:
        """A register of its bank that holds the value. The busy ones are left as they are."""
        register = self.find(value)
        if register is None or register not in self.bank(value):
            register = self.free(busy, parking, self.bank(value))
            self.fill(register, value)
        return register

    def free(
        self, busy: Collection[int] = (), parking: bool = True, bank: Sequence[int] = ()
    ) -> int:
        """A register of the bank, emptied. By default, one for integers."""

        def spareness(register: int) -> int:
            value = self.now.registers[register]
            if value is None:
                return 4 * NEVER
            distance = self.next_use(value, self.position) - self.position
            return distance if self.is_only_copy(register) else 2 * distance

        register = max((r for r in bank or self.bank(0) if r not in busy), key=spareness)
        self.vacate(register, self.refuges(self.now.registers[register]) if parking else ())
        return register

    def refuges(self, value: Value | None) -> Collection[int]:
        """Registers outside its bank in which the value may be parked."""
        return ()

    def is_only_copy(self, register: int) -> bool:
        value = self.now.registers[register]
        in_frame = value in self.now.frame
        return isinstance(value, Variable) and not in_frame and self.find(value, register) is None

    def vacate(self, register: int, refuges: Collection[int]) -> None:
        """Empty a register, without losing its value."""
        value = self.now.registers[register]
        if isinstance(value, Variable) and self.is_only_copy(register):
            refuge = next((r for r in refuges if self.now.registers[r] is None), None)
            if refuge is None:
                self.spill(value, register)
            else:
                self.fill(refuge, value)
        self.now.registers[register] = None

    def spill(self, value: Variable, register: int) -> None:
        if value not in self.spill_words:
            taken = {
                w for x, w in self.spill_words.items() if self.next_use(x, self.position) < NEVER
            }
            # The first word keeps the way back to the caller.
            word = next((w for w in range(1, SPILL_WORDS) if w not in taken), None)
            if word is None:
                raise KernelSyntaxError("too many values at once: keep some in the state")
            self.spill_words[value] = word
        self.now.frame[value] = self.spill_words[value]
        self.store(register, self.spill_words[value])

    def define(self, variable: Variable, register: int) -> None:
        self.now.registers = [None if x == variable else x for x in self.now.registers]
        self.now.frame.pop(variable, None)
        self.now.registers[register] = variable

    def keep_only(self, live: Collection[Variable], position: int, within: int = NEVER) -> None:
        """Forget all but these variables, and the constants that will be used again."""
        for register, value in enumerate(self.now.registers):
            is_used = is_constant(value) and self.next_use(value, position) - position < within
            if not is_used and value not in live:
                self.now.registers[register] = None
        self.now.frame = {x: word for x, word in self.now.frame.items() if x in live}

    def release(self, words: Collection[int], live: Collection[Variable]) -> None:
        """Stop relying on these words of the frame for these variables."""
        for variable, word in list(self.now.frame.items()):
            if word in words and variable in live:
                if self.find(variable) is None:
                    self.fetch(variable)
                del self.now.frame[variable]

    def at(self, label: Label) -> Places:
        """The places as they are, of what is needed at the label."""
        before, self.now = self.now, self.now.copy()
        self.keep_only(label.live, label.position, CONSTANT_KEPT_FOR)
        there, self.now = self.now, before
        return there

    def conform(self, label: Label, wanted: Places) -> None:
        """Put everything where the code after the label expects it."""
        self.keep_only(label.live, 0)
        for variable, word in wanted.frame.items():
            if word >= SPILL_WORDS:  # of the state, which no way to the label has stored to
                self.now.frame[variable] = word
            elif self.now.frame.get(variable) != word:
                self.spill(variable, self.fetch(variable, parking=False))
        self.arrange(wanted)

    @abstractmethod
    def arrange(self, wanted: Places) -> None:
        """Fill the registers as they are wanted."""

    def shuffle(self, bank: Sequence[int], wanted: Places, spare: Collection[int]) -> None:
        """Fill one bank. A value that is in the way goes to a spare register, or to the frame."""
        while wrong := self.misfilled(bank, wanted):
            awaited = [wanted.registers[r] for r in wrong]
            register = min(wrong, key=lambda r: self.now.registers[r] in awaited)
            self.vacate(register, spare)
            value = wanted.registers[register]
            assert value is not None
            self.fill(register, value)

    def misfilled(self, bank: Sequence[int], wanted: Places) -> list[int]:
        return [r for r in bank if wanted.registers[r] not in (None, self.now.registers[r])]


def is_constant(value: Value | None) -> bool:
    return value is not None and not isinstance(value, Variable)
