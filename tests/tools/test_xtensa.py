"""The ESP32's machine code does what the reference does, word for word, on LabWired's LX6 core."""

import inspect
import random
import struct
from array import array
from functools import cache, partial
from types import SimpleNamespace

import numpy as np
import pytest

from bench import grids
from pqmeter.hil.cases import hostile
from pqmeter_firmware import front_end, kernel, layout
from pqmeter_firmware.kernel.fixed import Real, rounds
from pqmeter_firmware.settings.values import ENGINES, PROFILES
from pqmeter_tools import bundle, compiler
from pqmeter_tools.engines import flattened, stateful_entries
from support import front
from support.checked import with_checks
from support.programs import WORDS, random_kernel

pytest.importorskip("labwired", reason="labwired is installed only on x86-64 Linux")
from bench.bare_esp32 import BareEsp32
from bench.xtensa import kernel_codes, machine_codes

ESP32_ENTRIES = ["start", "put_demo", "tap_sample", "note_readings", "put_interpolated"]
ESP32_ENTRIES += ["put_frame", "wait_for_converter"]


def packed(words):
    if isinstance(words, list):
        return b"".join(struct.pack("<f" if type(x) is float else "<i", x) for x in words)
    return bytes(words)


class Twin:
    """A translation for CPython, whose every call is also made on the core and compared."""

    def __init__(self, reference, codes):
        self.reference, self.State = reference, reference.State
        self.core, self.addresses, self.called = BareEsp32(codes), {}, set()
        for name in codes:
            setattr(self, name, partial(self.call, name))

    def call(self, name, *arguments):
        arrays = {n: x for n, x in enumerate(arguments) if not isinstance(x, int)}
        before = {n: packed(x) for n, x in arrays.items()}
        getattr(self.reference, name)(*arguments)
        placed = {n: self.place(n, data) for n, data in before.items()}
        self.core.call(name, *(placed.get(n, x) for n, x in enumerate(arguments)))
        for n, address in placed.items():
            got, expected = self.core.read(address, len(before[n])), packed(arrays[n])
            wrong = [] if got == expected else np.flatnonzero(np.array([*got]) != [*expected]) // 4
            assert not len(wrong), f"{name}: argument {n} differs in words {sorted({*wrong})}"
        self.called.add(name)

    def place(self, position, data):
        key = position, len(data)
        if key not in self.addresses:
            self.addresses[key] = self.core.place(data)
        self.core.write(self.addresses[key], data)
        return self.addresses[key]


@cache
def codes_of(name):
    return machine_codes(front_end, ESP32_ENTRIES) if name == "front end" else kernel_codes(name)


def zeros(count):
    return array("i", bytes(4 * count))


def assert_steps_agree(engine, profile, nominal_hz, samples, share):
    """The reference takes every step, and the core this share of them, from the same state."""
    twin, rng = Twin(flattened(engine), codes_of(engine)), random.Random(0)
    settings = grids.SETTINGS.replace(profile=profile, nominal_hz=nominal_hz)
    state, memory = twin.State(), zeros(layout.MEMORY_WORDS)
    ring = zeros(layout.RING_HEADER + layout.RING_SLOTS * layout.SAMPLE_WORDS)
    snapshots = zeros(layout.RING_HEADER + 4 * layout.SNAPSHOT_WORDS)
    snapshots[layout.MASK] = 3
    twin.start(state, memory, nominal_hz, int(profile == "fast"), settings.window_length(), 3)
    kernel.start_flicker(memory, nominal_hz, settings.lamp_v())
    twin.set_report_rate(state, 500)
    twin.step(state, memory, ring, snapshots)  # with nothing to measure
    for sample in samples:
        ring[layout.GAP] = lost = rng.randint(1, 3000) if rng.random() < 0.001 else 0
        kernel.put(ring, *sample)
        (twin if lost or rng.random() < share else twin.reference).step(
            state, memory, ring, snapshots
        )
        if rng.random() < 0.1:  # seldom enough for the rings to fill
            snapshots[layout.TAIL] = snapshots[layout.HEAD]
            memory[layout.HALF_CYCLES + layout.TAIL] = memory[layout.HALF_CYCLES + layout.HEAD]


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(("profile", "nominal_hz"), list(zip(PROFILES, (50, 60), strict=True)))
def test_the_step_on_a_grid_and_on_hostile_input(engine, profile, nominal_hz):
    samples = grids.samples(500) + hostile.medley(nominal_hz, 700)
    assert_steps_agree(engine, profile, nominal_hz, samples, 0.2)


@pytest.mark.long
@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("profile", PROFILES)
def test_every_step_for_seconds(engine, profile):
    """In the silence, floats decay through the subnormal numbers."""
    samples = grids.samples(1000) + [(0, 0, 0)] * 2500 + hostile.medley(1, 4000)
    assert_steps_agree(engine, profile, 50, samples, 1)


class Bounded(array):
    """Python would count a negative index from the end."""

    def __getitem__(self, index):
        return super().__getitem__(index if index >= 0 else len(self))

    def __setitem__(self, index, value):
        super().__setitem__(index if index >= 0 else len(self), value)


def random_argument(rng, kind):
    bits = rng.choice([0, 1, 3, 3, 6, 6, 14, 20, 29])
    if kind is int:
        return rng.randint(-(bits > 6) << bits, 1 << bits)
    draw = np.random.default_rng(rng.getrandbits(32)).integers
    if kind is bytes:
        return Bounded("B", draw(256, size=4096, dtype="u1").tobytes())
    words = draw(-(bits > 6) << bits, 1 << bits, layout.MEMORY_WORDS, "i4", endpoint=True)
    return Bounded("i", words.tobytes())


@pytest.mark.parametrize("name", sorted({*kernel.__all__} - {"State", *stateful_entries()}))
def test_the_other_entry_points_on_whatever_they_can_take(name):
    twin, rng = Twin(with_checks(kernel), {name: codes_of("fixed")[name]}), random.Random(name)
    kinds = [p.annotation for p in inspect.signature(getattr(kernel, name)).parameters.values()]
    taken = 0
    for _ in range(2000):
        try:
            twin.call(name, *(random_argument(rng, kind) for kind in kinds))
        except (OverflowError, IndexError):  # from the reference: these are not fit arguments
            continue
        if (taken := taken + 1) == 15:
            break
    assert taken == 15


def test_the_front_ends(monkeypatch):
    twin, rng = Twin(front.CHECKED, codes_of("front end")), random.Random(0)
    monkeypatch.setattr(front, "CHECKED", twin)
    ads, esp32, demo = (front.Front(track_bias=x) for x in ("off", "on", "off"))
    tap, now = zeros(64), 2**30 - 9000
    tap[front_end.capture.TAP_SLOT], tap[front_end.capture.TAP_END] = front_end.capture.TAP_NEW, 61
    for n in range(120):
        now += 500 + rng.randint(-40, 40) + rng.choice([0] * 20 + [500, 3000])
        codes = [rng.randint(-(2**23), 2**23 - 1) for _ in range(3)]
        ads.frame(now, codes, damaged=n % 17 == 16)
        esp32.read([now, now + 30, now + 60], [rng.randrange(3_000_000) for _ in range(3)])
        twin.put_demo(demo.state, [now % 2**30], demo.ring)
        twin.tap_sample(demo.ring, tap)
        if n % 30 == 29:
            twin.wait_for_converter(ads.state, ads.ring, (now + 2000) % 2**30)
    assert twin.called == {*ESP32_ENTRIES}
    assert min(len(f.samples) for f in (ads, esp32)) > 20


def assert_random_program_agrees(seed, folder, reals):
    source, rng = random_kernel(seed, folder, reals), random.Random(seed)
    host = compiler.RoundedDouble() if reals else compiler.Checked()
    twin = Twin(compiler.load(compiler.translate(source, host)), machine_codes(source, None, reals))

    def numbers(count):
        return [rng.randint(-(2**29), 2**29) >> rng.randrange(30) for _ in range(count)]

    arrays = twin.State(), numbers(WORDS), bytearray(rng.randbytes(80))
    for _ in range(12):
        twin.entry(*arrays, *numbers(1 + seed % 2))


@pytest.mark.parametrize("reals", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_random_programs(seed, reals, tmp_path):
    assert_random_program_agrees(seed, tmp_path, reals)


@pytest.mark.long
@pytest.mark.parametrize("reals", [False, True])
def test_many_random_programs(reals, tmp_path):
    for seed in range(4, 300):
        assert_random_program_agrees(seed, tmp_path, reals)


def loops(words: list, x: int):
    """More values than registers live through a loop, which swaps two, and holds another."""
    kept = ()
    for n in range(18):
        kept = *kept, words[n] + x
    a, b, slope = x, 1, 0
    for n in rounds(range(9, 0, -3)):
        a, b = b + slope, a
        for m in rounds(range(2)):
            slope += n if words[n + m] > a else -m
        for value in kept:
            words[n] ^= value + b
    words[0] = a + kept[3]


def test_loops_stay_loops():
    package = SimpleNamespace(__all__=["loops"], State=Fraction, loops=loops)
    codes = machine_codes(package)
    twin = Twin(compiler.load(compiler.translate(package, compiler.Checked())), codes)
    for rng in map(random.Random, range(10)):
        twin.loops([rng.randint(-99, 99) for _ in range(18)], rng.randint(-99, 99))
    unrolled = compiler.Xtensa()
    unrolled.keeps_loops = False
    compiler.translate(package, unrolled)
    assert len(codes["loops"]) < len(unrolled.codes["loops"]) * 0.6


class Fraction:
    dividend: Real = 0
    divisor: Real = 0


def divide(state: Fraction):
    state.dividend //= state.divisor


@pytest.mark.parametrize("count", [1500, pytest.param(100_000, marks=pytest.mark.long)])
def test_a_quotient_of_floats_is_correctly_rounded(count):
    package = SimpleNamespace(__all__=["divide"], State=Fraction, divide=divide)
    core, rng = BareEsp32(machine_codes(package, floats=True)), random.Random(0)
    state = core.place(bytes(8))

    def operand():
        """Short fractions give exact quotients, and ties among the subnormal ones."""
        exponent = rng.choice([0, 0, 1, 127, 128, 254, rng.randrange(30), rng.randrange(255)])
        fraction = rng.choice([0, 2**23 - 1, rng.getrandbits(23), rng.getrandbits(23)])
        fraction = rng.choice([fraction, fraction >> 20, fraction >> 20 << 20])
        return rng.getrandbits(1) << 31 | exponent << 23 | fraction

    for _ in range(count):
        pair = np.array([operand(), operand()], "<u4").view("<f4")
        core.write(state, pair.tobytes())
        core.call("divide", state)
        with np.errstate(all="ignore"):
            expected = pair[0] / pair[1] if pair[1] else pair[0] * pair[1]
        assert core.read(state, 4) == expected.tobytes(), pair


@pytest.mark.parametrize("converter", ["esp32_adc", "ads131m03"])
def test_the_fixed_engine_and_a_front_end_take_under_32_kb(converter):
    entries = [name for name in bundle.front_end_entries("esp32", converter) if name != "State"]
    codes = [*codes_of("fixed").values(), *map(codes_of("front end").get, entries)]
    assert sum(map(len, codes)) < 32_000


@pytest.mark.parametrize(
    ("board", "own"),
    [
        ("esp32_adc", {"note_readings", "put_interpolated"}),
        ("esp32_ads131m03", {"put_frame", "wait_for_converter"}),
    ],
)
def test_a_board_carries_this_code_and_only_its_own_front_end(board, own):
    files = bundle.board_files(board)

    def carried(module, codes):
        return {name for name in codes if codes[name] in files[f"pqmeter_firmware/{module}.mpy"]}

    assert carried("kernel", codes_of("fixed")) == {*kernel.__all__} - {"State"}
    for name in {*stateful_entries()} - {"step"}:  # the float engine borrows these
        assert codes_of("float")[name] == codes_of("fixed")[name]
    rooms = {files[f"pqmeter_firmware/{e}_step.bin"][:4] for e in ("fixed", "float")}
    assert len(rooms) == 1
    for engine in ("fixed", "float"):
        assert files[f"pqmeter_firmware/{engine}_step.bin"][4:].startswith(codes_of(engine)["step"])
    assert carried("front_end", codes_of("front end")) == {"start", "put_demo", "tap_sample", *own}
