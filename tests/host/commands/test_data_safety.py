"""No command runs on through endless input, or writes over what it did not make."""

import gzip
import io
import random
import re
import sys
from pathlib import Path

import pytest

from pqmeter import PqmeterError, analysis, logs, signals, streams
from support import write_csv
from support.commands import assert_one_line_error, invoke

ROOT = Path(__file__).parents[3]
STORED = ROOT / "tests/compat/stored"
GIGABYTE = 10**9


class Pipe(io.RawIOBase):
    """Gives `start`, and then `filling` up to a gigabyte."""

    def __init__(self, start, filling):
        self.taken, self._next, self._filling = 0, start, filling

    def readable(self):
        return True

    def readinto(self, buffer):
        data = (self._next or self._filling) if self.taken < GIGABYTE else b""
        count = min(len(data), len(buffer))
        buffer[:count], self._next = data[:count], data[count:]
        self.taken += count
        return count


ENDLESS = {
    "zeros": (b"", bytes(1 << 16), 1),
    "a line": (b"t,a,b,c\n0,1,2,3\n", b"1" * (1 << 16), 1),
    "noise": (b"", random.Random(1).randbytes(1 << 16), 1),
    "a packed line": (b"", gzip.compress(b"1" * (1 << 20)), 500),
}


@pytest.mark.parametrize("read", [analysis.prepare, lambda path: list(logs.lines(path))])
@pytest.mark.parametrize("kind", ENDLESS)
def test_an_endless_pipe_is_refused_after_a_bounded_read(monkeypatch, kind, read):
    start, filling, ratio = ENDLESS[kind]
    pipe = Pipe(start, filling)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BufferedReader(pipe)))
    with pytest.raises(PqmeterError, match=r"standard input: .* without a line of text"):
        read(Path("-"))
    assert pipe.taken < 1.1 * streams.LONGEST_RUN / ratio + 2 * streams.CHUNK_BYTES


def bytes_read():
    return int(re.search(r"rchar: (\d+)", Path("/proc/self/io").read_text())[1])


@pytest.mark.skipif(sys.platform != "linux", reason="Linux counts the bytes")
@pytest.mark.parametrize(
    "command",
    [
        "analyze {}",
        "hil --device=reference {}.toml",
        "build --board=pico_adc --micropython={} -o out.uf2",
    ],
)
@pytest.mark.parametrize("is_device", [True, False])
def test_a_gigabyte_without_a_line_is_refused_after_a_bounded_read(tmp_path, command, is_device):
    for path in (tmp_path / "big", tmp_path / "big.toml"):
        if is_device:
            path.symlink_to("/dev/zero")
        else:
            with path.open("wb") as file:
                file.truncate(GIGABYTE)
    before = bytes_read()
    assert_one_line_error(invoke(*command.format("big").split(), cwd=tmp_path), "big")
    assert bytes_read() - before < 2 * streams.LONGEST_RUN


@pytest.mark.parametrize("command", ["info", "compare", "hil --device=reference"])
def test_a_device_is_no_recording(command):
    assert_one_line_error(invoke(*command.split(), "/dev/zero"), "/dev/zero: it is a device")


@pytest.mark.parametrize(
    "command",
    [
        "hil --device=reference -o",
        "hil --device=reference --junit",
        "compare -o",
        "build --board=pico_adc -o",
        "rig build -o",
        "capture --device=reference -o",
    ],
)
@pytest.mark.parametrize("name", ["monitor-1.jsonl", "capture-1.csv"])
def test_no_output_replaces_a_log_or_a_capture(tmp_path, command, name):
    (tmp_path / name).write_bytes(contents := (STORED / name).read_bytes())
    assert_one_line_error(invoke(*command.split(), name, cwd=tmp_path), f"{name} exists")
    assert (tmp_path / name).read_bytes() == contents


def test_a_build_replaces_neither_its_base_nor_a_program_of_the_users(tmp_path):
    (tmp_path / "base.uf2").write_bytes(b"UF2\n")
    (tmp_path / "main.py").write_text("mine")
    pico = "--board=pico_adc", "--micropython=base.uf2", "-o", "./base.uf2"
    assert_one_line_error(invoke("build", *pico, cwd=tmp_path), "is the input")
    assert_one_line_error(invoke("build", "--board=esp32_adc", "-o.", cwd=tmp_path), "main.py")
    assert (tmp_path / "main.py").read_text() == "mine"


def test_a_command_may_write_over_its_own_earlier_output(tmp_path):
    write_csv(tmp_path / "grid.csv", signals.sample(signals.Grid(), 0.05), 2000)
    command = "hil", "--device=reference", "grid.csv", "-o", "page", "--junit", "xml"
    assert [invoke(*command, cwd=tmp_path).returncode for _ in range(2)] == [0, 0]


@pytest.mark.parametrize(
    "name", ["monitor-1.jsonl", "monitor-1.csv", "records-1.jsonl", "records-1.csv"]
)
def test_analyze_points_to_report_for_a_log(name):
    contents = (STORED / name).read_bytes()
    for piped in (contents, gzip.compress(contents)):
        assert_one_line_error(invoke("analyze", "-", input=piped), "pqmeter report")


def test_nothing_installs_the_project_by_its_name():
    by_name = re.compile(
        r"""\b(pip[x3]? install|uv (tool install|add)|uvx)( -\S+)* ['"]?pqmeter\b"""
    )
    assert by_name.search("pip install " + "'pqmeter[bench]'")
    folders = "host", "firmware", "tools", "docs", "boards"
    files = [*ROOT.glob("*.md"), *(file for name in folders for file in (ROOT / name).rglob("*"))]
    texts = (file for file in files if file.suffix in (".py", ".md", ".html", ".js", ".service"))
    assert [file for file in texts if by_name.search(file.read_text("utf-8"))] == []
