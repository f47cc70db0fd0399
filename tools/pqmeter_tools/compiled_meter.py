"""The firmware's meter and its formats as machine code for the host, fed in blocks."""

from array import array
from collections.abc import Iterator, Sequence
from functools import cache
from struct import pack_into

from pqmeter_firmware import kernel, wideband
from pqmeter_firmware.layout import COUNT_MAX, SAMPLE_RATE_HZ
from pqmeter_firmware.measuring.meter import Meter
from pqmeter_firmware.output import formats
from pqmeter_firmware.output.line import LONGEST, Line
from pqmeter_firmware.settings.values import Settings
from pqmeter_firmware.wideband_layout import WIDE_RATE_HZ

from .engines import as_words, flattened, stateful_entries
from .program import Built, Program, build
from .snapshot import Symbols

BLOCK = 4096  # samples in one call
_OUTPUT_BYTES = 1 << 16
_WHOLE_LINE = f"{LONGEST}s"
_NEXT, _STOP, _MISSING, _ENDED, _WRITTEN = range(5)  # in `_Loop.words`


class CompiledMeter:
    """Each method gives the lines that fall due."""

    def __init__(self, settings: Settings, style: str) -> None:
        loop = _Loop(settings, style)
        self._program = Program(_built(settings.engine), loop)
        self._words, self._output = self._program.view(loop.words), self._program.view(loop.output)
        self._phases = [self._program.view(phase) for phase in (loop.a, loop.b, loop.c)]

    def step(self, a: int, b: int, c: int) -> list[bytes]:
        """One sample."""
        words, (first, second, third) = self._words, self._phases
        first[0], second[0], third[0], words[_NEXT], words[_STOP] = a, b, c, 0, 1
        return self._lines()

    def measure(self, phases: "Sequence[array[int]]") -> Iterator[bytes]:
        """Three arrays of one length."""
        for first in range(0, len(phases[0]), BLOCK):
            count = min(BLOCK, len(phases[0]) - first)
            for view, codes in zip(self._phases, phases, strict=True):
                view[:count] = codes[first : first + count]
            self._words[_NEXT], self._words[_STOP] = 0, count
            yield from self._lines()

    def skip(self, count: int) -> list[bytes]:
        self._words[_MISSING] = max(-1, min(count, COUNT_MAX + 1))  # the meter refuses both ends
        return self._lines()

    def finish(self) -> list[bytes]:
        self._words[_ENDED] = 1
        return self._lines()

    def _lines(self) -> list[bytes]:
        lines, written = [], _OUTPUT_BYTES
        while written >= _OUTPUT_BYTES:
            self._program.run()
            if written := self._words[_WRITTEN]:
                lines += bytes(self._output[:written]).splitlines(keepends=True)
        return lines


class _Loop:
    """What is compiled, in the place of a board's interrupt and application."""

    def __init__(self, settings: Settings, style: str) -> None:
        self.meter = meter = Meter(settings, flattened(settings.engine))
        meter.engine, meter.state = _Engine(), as_words(meter.state)
        self.style, self.line = style, Line()
        self.samples_in_a_step = settings.sample_rate_hz // SAMPLE_RATE_HZ
        self.a, self.b, self.c = (array("i", bytes(4 * BLOCK)) for _ in range(3))
        self.words = array("i", bytes(4 * (_WRITTEN + 1)))
        self.output = bytearray(_OUTPUT_BYTES + LONGEST)

    def run(self) -> None:
        """Until there is nothing left to do, or the output is full."""
        meter, line, words = self.meter, self.line, self.words
        at, stop, written = words[_NEXT], words[_STOP], 0
        while written < _OUTPUT_BYTES:
            if record := meter.take():
                formats.write(record, self.style, line)
                pack_into(_WHOLE_LINE, self.output, written, line.buffer)
                written += line.length
            elif at < stop:
                for _ in range(min(self.samples_in_a_step, stop - at)):
                    meter.put(self.a[at], self.b[at], self.c[at])
                    at += 1
                meter.step()
            elif missing := words[_MISSING]:
                words[_MISSING] = 0
                meter.skip(missing)
            elif words[_ENDED]:
                words[_ENDED] = 0
                meter.finish()
            else:
                break
        words[_NEXT], words[_WRITTEN] = at, written


class _Engine:
    """The source stands for both engines: each has a module of its own."""

    def __init__(self) -> None:
        self.step = kernel.step


@cache
def _built(engine: str) -> Built:
    def translate() -> tuple[str, Symbols]:
        from . import compiler  # seldom needed

        entries = [(p, name) for p in (kernel, wideband) for name in p.__all__ if name != "State"]
        dialects = {entry: compiler.Wasm() for entry in entries}
        if engine == "float":
            dialects |= {(kernel, name): compiler.WasmSingle() for name in stateful_entries()}
        every_feature = Settings(10**9, engine=engine, sample_rate_hz=WIDE_RATE_HZ)
        return compiler.webassembly(_Loop(every_feature, "json"), dialects, left_out=[Line.put])

    return build(f"{engine}_meter", translate)
