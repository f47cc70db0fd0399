"""Follows each page as its reader would, in an empty folder and with a simulated board on USB.

Blocks of `sh` and `python` are run, and so is any block that begins with a command of the console.
"""

import math
import re
import subprocess
from contextlib import contextmanager, redirect_stdout
from dataclasses import replace
from io import StringIO
from pathlib import Path

import pytest
from serial.tools.list_ports_common import ListPortInfo

from pqmeter import devices, records
from pqmeter.devices import live
from pqmeter.devices.console import Console
from pqmeter.gateway import service
from pqmeter.gateway.addresses import Address
from support import manual
from support.bench_board import Board
from support.commands import invoke
from support.manual_files import make_those_named_in

# These would change the computer, or need a server. test_names.py checks what they name.
NOT_RUN = {".", "curl", "export", "make", "mbpoll", "pip", "pytest", "sudo"}
# A real board, a voltmeter, or minutes: such a command is only parsed.
ONLY_PARSED = re.compile(r"^flash |--rig |--suite all|^compare( -|$)")
# Seconds each.
SLOW = re.compile(r"pqmeter (build|rig|demo|hil|compare)|emulator|signals\.flicker|compiler")


class Reader:
    def __init__(self, is_patient):
        self.is_patient, self.boards = is_patient, {}
        self.sizes, self.rate_hz = (1, 1, 1), 2000  # a Pico's rate takes several times as long

    def connect(self, port):
        if port not in self.boards:
            self.boards[port] = self.powered_up()
        return self.boards[port]

    def powered_up(self):
        return Board(codes=self._supply, folder=Path.cwd(), rate_hz=self.rate_hz)

    @property
    def board(self):
        return self.connect("/dev/ttyACM0")

    def _supply(self, t):
        waves = (size * math.cos(math.tau * (50 * t - n / 3)) for n, size in enumerate(self.sizes))
        return [round(2048 + 1300 * wave) for wave in waves]

    def follow(self, page):
        for language, code in examples(page):
            {"sh": self._shell, "python": self._python}.get(language, self._dialogue)(code)

    def _dialogue(self, transcript):
        """Commands alone, or with the board's answers."""
        lines, board, heard = transcript.splitlines(), Console(self.board), []
        typed = [line for line in lines if line.partition(" ")[0] in manual.CONSOLE_COMMANDS]
        for command in typed:
            heard += [command, *board.ask(command), "ok"]
        assert lines in (typed, heard)

    def _python(self, code):
        if SLOW.search(code) and not self.is_patient:
            return b""
        make_those_named_in(code)
        with redirect_stdout(StringIO()) as printed:
            exec(code, {"__name__": "__main__"})
        assert printed.getvalue() or "print(" not in code
        return printed.getvalue().encode()

    def _shell(self, script):
        output, before = b"", None
        for words, operator in manual.commands(script):
            if before == ">":
                Path(*words).write_bytes(output)
            else:
                output = self._program(words, output if before == "|" else b"")
            before = operator

    def _program(self, words, piped):
        make_those_named_in(" ".join(words))
        words, variables = [word.removeprefix("~/") for word in words], {}
        while "=" in words[0]:
            variables.update([words.pop(0).split("=", 1)])
        program, arguments = Path(words[0]).name or words[0], words[1:]
        if program == "pqmeter":
            return self._pqmeter(arguments, piped, variables)
        if program in ("python", "python3"):
            return self._python(arguments[1]) if arguments[0] == "-c" else b""
        if program in ("echo", "gunzip", "printf"):
            return subprocess.check_output(words)
        assert program in NOT_RUN, f"this test does not know what to do with {program}"
        return b""

    def _pqmeter(self, arguments, piped, variables):
        command, rest = manual.subcommand(arguments)
        command.make_context(command.name, list(rest)).close()
        line = " ".join(arguments)
        if ONLY_PARSED.search(line) or (SLOW.search(f"pqmeter {line}") and not self.is_patient):
            return b""
        if "--seconds" in manual.options(command):
            arguments = [*arguments, "--seconds", 0.3]
        if "--event" in arguments:
            for size in 1, 0.5, 1:
                self.sizes = size, 1, 1
                self.board.run(0.3)
        done = invoke(*arguments, input=piped, env=variables)
        assert done.returncode == 0, f"pqmeter {line}: {done.stderr.decode()}"
        return done.stdout


def examples(page):
    return [
        (language, code)
        for language, code in manual.blocks(page)
        if language in ("sh", "python") or code.split()[0] in manual.CONSOLE_COMMANDS
    ]


@contextmanager
def briefly(config, running=service.running):
    """The command has checked its configuration. It then starts, but calls no server."""
    here = Address("127.0.0.1", 0)
    config = replace(config, listen=here, modbus=config.modbus and here, mqtt=None, influx=None)
    with running(replace(config, data=Path("history"))) as gateway:
        gateway.stopping.set()
        yield gateway


def until_a_reading(seconds, entries):
    """`monitor` counts its seconds by the wall clock, in which a slow computer would get none."""
    for entry in filter(None, entries):
        yield entry
        if entry["type"] == "reading":
            return


@pytest.fixture
def reader(request, tmp_path, monkeypatch, flat_kernel):
    reader = Reader(is_patient=bool(request.node.get_closest_marker("long")))
    port = ListPortInfo("/dev/ttyACM0", skip_link_detection=True)
    port.vid = 0x2E8A

    def connect(device, simulated=devices.connect):
        return simulated(device) if device in live.SIMULATED else reader.connect(device)

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("serial.tools.list_ports.comports", lambda: [port])
    monkeypatch.setattr(devices, "connect", connect)
    monkeypatch.setattr(live, "connect", connect)
    monkeypatch.setattr(service, "running", briefly)
    monkeypatch.setattr("pqmeter.commands.monitor._for", until_a_reading)
    return reader


@pytest.mark.parametrize("page", [p for p in manual.PAGES if examples(p) and p != "README.md"])
def test_a_page_can_be_followed(reader, page):
    if "--sample-rate 8000" in str(examples(page)):
        reader.rate_hz = 8000
    reader.follow(page)


@pytest.mark.long
@pytest.mark.parametrize("page", [p for p in manual.PAGES if SLOW.search(str(examples(p)))])
def test_and_so_can_its_slow_examples(reader, page):
    reader.follow(page)


def test_the_quick_start_reaches_calibrated_volts(reader):
    reader.sizes, reader.rate_hz = (1, 0, 0), 8000  # a Pico, with one adapter
    reader.follow("README.md")
    lines = reader.powered_up().ask(b"format json\r", 0.5).splitlines()
    *_, last = records.readings(line for line in lines if line.startswith("{"))
    assert last.v_rms[0] == pytest.approx(231.4, abs=0.2)
    assert Path("week.html").exists()
