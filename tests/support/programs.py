"""Random programs in the kernel's language. Every value stays within 32 bits."""

import importlib.util
import random

LOCALS = 24
WORDS = 100


def random_kernel(seed, folder, reals=False):
    """A module with `State` and `entry(state, words, payload, x, y)`, or fewer arguments.

    With `reals` it is for the float dialects, and half of the state's fields are `Real`.
    """
    rng = random.Random(seed)
    writer = (RealWriter if reals else Writer)(rng, fields=rng.choice([3, 40, 330]))
    lines = [
        "from pqmeter_firmware.kernel.fixed import *",
        "__all__ = ['entry']",
        "class State:",
        *(f"    f{n}: {'Real' if reals and n % 2 else 'int'} = 0" for n in range(writer.fields)),
        f"def entry(state: State, words: list, payload: bytes, x: int{', y: int' * (seed % 2)}):",
        *(f"    v{n} = {rng.choice(['x', 'xy'[seed % 2], f'words[{n}]'])}" for n in range(LOCALS)),
        *writer.block(1, rng.choice([10, 40, 120])),
        *(f"    words[{n}] = v{n}" for n in range(LOCALS) if rng.random() < 0.7),
    ]
    path = folder / f"random_{seed}.py"
    path.write_text("\n".join(lines) + "\n")
    spec = importlib.util.spec_from_file_location(path.stem, path)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


class Writer:
    """Variables hold at most 30 bits and a sign."""

    def __init__(self, rng, fields):
        self.rng, self.fields = rng, fields

    def block(self, depth, length):
        indent, lines = "    " * depth, []
        for _ in range(length):
            if depth < 4 and self.rng.random() < 0.2:
                lengths = [1, 1, 2, 5, 60 if depth == 1 and self.rng.random() < 0.2 else 3]
                lines += [f"{indent}if {self.test()}:"]
                lines += self.block(depth + 1, self.rng.choice(lengths))
                if self.rng.random() < 0.5:
                    lines += [f"{indent}else:", *self.block(depth + 1, self.rng.choice(lengths))]
            elif self.rng.random() < 0.15:
                first, second = self.place(), self.place()
                lines += [f"{indent}{first}, {second} = {second}, {first}"]
            elif self.rng.random() < 0.05:
                index = f"({self.whole()} & 15) + {self.rng.randrange(60)}"
                lines += [f"{indent}payload[{index}] = {self.whole()} & 255"]
            else:
                lines += [f"{indent}{self.place()} = {self.expression()}"]
        return lines

    def place(self):
        n = self.rng.randrange
        local, field = f"v{n(LOCALS)}", f"state.f{n(self.fields)}"
        words = [f"words[{n(WORDS)}]", f"words[({self.whole()} & 31) + {n(WORDS - 31)}]"]
        return self.rng.choice([local] * 5 + [field] * 3 + words)

    def whole(self):
        return f"whole(v{self.rng.randrange(LOCALS)})"

    def operand(self):
        bits = self.rng.randint(1, 30)
        constants = [self.rng.randrange(1 << bits), 1 << bits - 1, (1 << bits) - 1]
        constant = f"({self.rng.choice(constants) * self.rng.choice([1, 1, -1])})"
        return constant if self.rng.random() < 0.25 else self.place()

    def test(self, depth=0):
        if depth < 2 and self.rng.random() < 0.25:
            join = self.rng.choice(["and", "or"])
            return f"({self.test(depth + 1)} {join} {self.test(depth + 1)})"
        a, b = self.operand(), self.rng.choice([self.operand(), 0, 0, 3])
        a = self.rng.choice([a, a, f"whole({a}) & 3", f"{a} - {self.place()}"])
        return f"({a}) {self.rng.choice(['<', '<=', '>', '>=', '==', '!='])} {b}"

    def expression(self):
        a, b, c = self.operand(), self.operand(), self.operand()
        bits, small = self.rng.randint(1, 29), self.rng.randint(1, 300)
        return self.rng.choice(self.expressions(a, b, c, bits, small))

    def expressions(self, a, b, c, bits, small):
        return [
            a,
            f"-{a}",
            f"{a} {self.rng.choice('+-')} {b} >> 1",
            f"({a} >> 1) {self.rng.choice('+-')} {small}",
            f"({a} >> 1) {self.rng.choice('&|^')} ({b} >> 1)",
            f"{a} & {(1 << bits) - 1}",
            f"({a} >> 16) * ({b} >> 15)",
            f"({a} >> 9) * {small}",
            f"{a} >> ({b} & 31)",
            f"({a} >> 16) << ({b} & 15)",
            f"({a} >> 1) {self.rng.choice(['//', '%'])} (({b} & {(1 << bits) - 1}) + 1)",
            f"({a} >> 1) {self.rng.choice(['//', '%'])} {self.rng.choice([small, 1 << bits])}",
            f"mul({a}, {b}, 30)",
            f"mul({a} >> 7, {b} >> 7, {self.rng.randint(16, 30)})",
            f"mul_short({a}, {b} >> 15)",
            f"({c} >> 1) + shift_down({a}, {bits}) >> 1",
            f"cmul(({a} >> 1, {b} >> 1), ({c} >> 2, {a} >> 2), 29)[{bits % 2}]",
            f"turned(({a} >> 1, {b} >> 1), ({c} >> 16, {a} >> 16))[{bits % 2}]",
            f"clamp({a}, {1 << bits})",
            f"{self.rng.choice(['at_most', 'at_least'])}(absolute({a}), {b})",
            f"(({a} >> 5) << {bits % 4}) {self.rng.choice('+-')} ({b} >> 5) * {small % 10}",
            f"{a} >> {bits} & {(1 << small % 20) - 1}",
            f"({a} >> 1) + {256 * (small - 150)}",
            f"{a} if {self.test()} else {b}",
            f"payload[({a} & 15) + {small % 60}] - payload[{bits}]",
            f"({self.test()}) * {small}",
            self.test(),  # as a value, which may turn up inside another test
        ]


class RealWriter(Writer):
    """Any variable may be a real, so only what reals allow is done to them."""

    def expressions(self, a, b, c, bits, small):
        return [
            a,
            f"-{a}",
            f"{a} {self.rng.choice('+-')} {b} >> 1",
            f"({a} >> 16) * ({b} >> 15)",
            f"({a} >> 16) << (whole({b}) & 15)",
            f"{a} >> (whole({b}) & 15)",
            f"{a} // {self.rng.choice([small, 1 << bits, f'(absolute({b}) + 1)'])}",
            f"whole({a}) % {small}",
            f"mul({a}, {b}, 30)",
            f"cmul(({a} >> 1, {b} >> 1), ({c} >> 2, {a} >> 2), 29)[{bits % 2}]",
            f"clamp({a}, {1 << bits})",
            f"{self.rng.choice(['at_most', 'at_least'])}(absolute({a}), {b})",
            f"{a} if {self.test()} else {b}",
            f"({self.test()}) * {small}",
            self.test(),  # as a value, which may turn up inside another test
        ]
