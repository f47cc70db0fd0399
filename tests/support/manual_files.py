"""The files that the manual's examples read. Each is made when an example first names it."""

import gzip
import lzma
import zipfile
from pathlib import Path

from . import logs, manual
from .gateway import parts_in
from .recording_files import cfg, dat, even, table, wave

_RATE_HZ, _SAMPLES = 2000, 600


def _comtrade():
    """Four currents, and then three voltages with a dip on A."""
    names = [f"I{p},{p},,A" for p in "ABCN"] + [f"V{p},{p},,V" for p in "ABC"]

    def row(t):
        a, b, c = wave(t)
        return [0] * 4 + [round(2 * v) for v in (a / 2 if 0.15 < t < 0.21 else a, b, c)]

    times = even(_RATE_HZ, _SAMPLES / _RATE_HZ)
    data = dat("ASCII", list(map(row, times)), [round(t * 1e6) for t in times])
    heading = cfg(rates=f"1\n{_RATE_HZ},{_SAMPLES}", channels=names, scale="0.5,0,0")
    return {".cfg": heading.encode(), ".dat": data}


def _pair(path):
    for suffix, content in _comtrade().items():
        path.with_suffix(suffix).write_bytes(content)


def _packed_pair(path):
    for suffix, content in _comtrade().items():
        Path(path.name.replace(".cfg", suffix)).write_bytes(gzip.compress(content))


def _archive(*stems):
    def write(path):
        with zipfile.ZipFile(path, "w") as archive:
            for stem in stems:
                for suffix, content in _comtrade().items():
                    archive.writestr(stem + suffix, content)

    return write


def _table(path):
    path.write_bytes(gzip.compress(table(even(_RATE_HZ, 0.2)).encode()))


def _records():
    return [*map(logs.reading, range(20)), logs.event(19.5, 0.1, 115), logs.waveform(19.5)]


def _log(path):
    logs.write(path, map(logs.stamped, [logs.connection(t_s=0), *_records()]))
    path.write_bytes(lzma.compress(path.read_bytes()))


def _history(path):
    with parts_in(path) as parts:
        parts.take(*_records())


def _scenario(path):
    path.write_text(dict(manual.blocks("docs/reference/scenarios.md"))["toml"])


_MAKERS = {
    "fault.cfg": _pair,
    "week.cfg": _pair,
    "fault.cfg.gz": _packed_pair,
    "fault.zip": _archive("fault"),
    "faults.zip": _archive("may/7", "may/8"),
    "scope.csv.gz": _table,
    "week.jsonl.xz": _log,
    ".local/share/pqmeter": _history,
    "my-scenario.toml": _scenario,
    "password": lambda path: path.write_text("a password\n"),
}


def make_those_named_in(example):
    """In the current folder."""
    for name, make in _MAKERS.items():
        if name in example.replace(f"--log {name}", "") and not Path(name).exists():
            make(Path(name))
