"""Compiled for the host, the kernel's language and the main loop's do what CPython does."""

import copy
import itertools
import random
from array import array
from collections import deque
from struct import pack_into
from types import SimpleNamespace

import pytest

from pqmeter_tools import compiler, webassembly
from pqmeter_tools.engines import as_words
from pqmeter_tools.program import Built, Program
from support.programs import WORDS, random_kernel


def started(root, kernel=None, dialects=()):
    text, symbols = compiler.webassembly(root, {(kernel, n): d for n, d in dict(dialects).items()})
    return Program(Built(webassembly.compiled(text), symbols), root)


class Caller:
    def __init__(self, entry, state, words, payload, count):
        self.entry, self.state, self.words, self.payload = entry, state, words, payload
        self.numbers = array("i", [0] * count)

    def run(self):
        if len(self.numbers) == 1:
            self.entry(self.state, self.words, self.payload, self.numbers[0])
        else:
            self.entry(self.state, self.words, self.payload, self.numbers[0], self.numbers[1])


def assert_random_program_agrees(seed, reals, folder):
    source, rng = random_kernel(seed, folder, reals), random.Random(seed)
    host = compiler.RoundedDouble() if reals else compiler.Checked()
    reference = compiler.load(compiler.translate(source, host))

    def numbers(count):
        return array("i", [rng.randint(-(2**29), 2**29) >> rng.randrange(30) for _ in range(count)])

    state, words, payload = reference.State(), numbers(WORDS), bytearray(rng.randbytes(80))
    root = Caller(source.entry, as_words(state), words, payload, 1 + seed % 2)
    program = started(root, source, {"entry": compiler.WasmSingle() if reals else compiler.Wasm()})
    for _ in range(12):
        program.view(root.numbers)[:] = arguments = numbers(1 + seed % 2)
        program.run()
        reference.entry(state, words, payload, *arguments)
        assert program.view(root.state).tolist() == as_words(state).tolist()
        assert (program.view(words), program.view(payload)) == (words, payload)


@pytest.mark.parametrize("reals", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_random_programs(seed, reals, tmp_path):
    assert_random_program_agrees(seed, reals, tmp_path)


@pytest.mark.long
@pytest.mark.parametrize("reals", [False, True])
def test_many_random_programs(reals, tmp_path):
    for seed in range(4, 60):
        assert_random_program_agrees(seed, reals, tmp_path)


PAIRS = ((b"one", 1), (b"", None), (b"three", -3))


class Counter:
    kind = "counter"

    def __init__(self):
        self.count = 0

    def next(self, step=1, twice=False):
        self.count += step << twice
        return self.count


class Tour:
    """Each part of the main loop's language leaves its result in `results`."""

    def __init__(self):
        self.inputs, self.results, self.length = array("i", [0, 0]), array("i", [0] * 99), 0
        self.counter, self.queue, self.kind = Counter(), deque(maxlen=2), "".join("counter")
        self.shorts, self.items, self.text = array("h", [0] * 3), [0, None, 0], bytearray(b"x" * 9)
        self.bound = self.counter.next

    def note(self, value):
        self.results[self.length] = 999 if value is None else value
        self.length += 1

    def run(self):
        self.length = 0
        x, y = self.inputs
        self.arithmetic(x, y)
        self.loops(x, y)
        self.objects(x, y)

    def arithmetic(self, x, y):
        note = self.note
        note(x // y if y else None)
        note(y and x % y)
        note(x or y or None)
        note(~x ^ -y << 2 >> 1)
        note(min(x, y, 3) * max(x, y) - abs(x))
        note((-2 < x <= y != 7) + 2 * (not x) + 4 * bool(y) + 8 * (x not in (0, 7)) + int(x > y))
        x, y = y, x
        note(x - y)

    def loops(self, x, y):
        total = 0
        for n in range(x, y, -3):
            x = y = n  # the range is already fixed
            if n & 1:
                continue
            total += n
        while (x := x + 1) < 9:
            for _ in range(x):
                total += 1
            if x == y + 5:
                break
        for name, number in PAIRS:
            total += len(name) * number if name else number is None
        self.note(total)

    def objects(self, x, y):
        self.shorts[-1] = self.items[0] = -x
        self.shorts[self.bound() % 3] += y
        self.note(self.shorts[0] + self.shorts[1] + self.shorts[2] + self.items[-3])
        self.note(self.counter.next(x) < self.counter.next(y, True) < self.bound(2))
        self.note(self.counter.count)
        self.note(isinstance(self.counter if x else y, Counter) + 2 * isinstance(self, Counter))
        self.note(self.kind == self.counter.kind)
        self.queue.append(x)
        while y > 0 and self.queue:
            self.note(self.queue.popleft())
        pack_into("4s", self.text, x % 5, PAIRS[y % 3][0])
        for byte in self.text:
            self.note(byte)


def test_the_main_loop_s_language():
    root = Tour()
    program, twin = started(root), copy.deepcopy(root)
    for pair in itertools.product([-7, -1, 0, 2, 7, 12], repeat=2):
        program.view(root.inputs)[:] = twin.inputs = array("i", pair)
        program.run()
        twin.run()
        assert program.view(root.results).tolist() == twin.results.tolist()


class Root:
    def __init__(self, function, argument=None):
        self.function, self.argument = function, argument

    def run(self):
        self.function(self.argument)


def makes_a_list(x):
    return [x]


def slices(x):
    return x[1:]


def formats(x):
    return b"%d" % x


def rebinds(x):
    global PAIRS
    PAIRS = x


def beyond_the_end(x):
    return x[2]


@pytest.mark.parametrize("function", [makes_a_list, slices, formats, rebinds])
def test_the_build_names_what_it_cannot_compile(function):
    with pytest.raises(compiler.KernelSyntaxError, match=f"{function.__name__}: cannot compile"):
        started(Root(function))


class Computed:
    @property
    def argument(self):
        return 1


@pytest.mark.parametrize("thing", [1.5, {}, 2**62, Computed(), SimpleNamespace()])
def test_an_object_that_a_copy_would_not_stand_for_is_refused(thing):
    with pytest.raises(TypeError, match="compiled code cannot use"):
        started(Root(beyond_the_end, thing))


def test_an_index_beyond_the_end_stops_the_program():
    with pytest.raises(webassembly.TrapError):
        started(Root(beyond_the_end, (1, 2))).run()
