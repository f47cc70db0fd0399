"""`pqmeter console`."""

import os
import select
import signal
import subprocess
import sys
import termios

import pytest

from pqmeter.devices import discovery
from support.bench_board import Board
from support.commands import invoke
from support.pseudo_port import plugged_in
from support.screen import Screen


def test_with_no_board_it_says_that_it_simulates_one(monkeypatch):
    monkeypatch.setattr(discovery, "boards_on_usb", lambda _=None: [])
    done = invoke("console", input="get nominal_v\r\n\n  stats ", text=True)
    assert (done.returncode, "SIMULATED" in done.stderr) == (0, True)
    assert "\nget nominal_v\nnominal_v=230\nok\n" in done.stdout
    assert done.stdout.endswith("last_reset=power_on\nok\n")
    assert max(map(len, (done.stdout + done.stderr).splitlines())) <= 80


def test_it_finds_the_one_board_and_stops_at_a_refusal(monkeypatch, tmp_path, flat_kernel):
    board = Board()
    with plugged_in(board, tmp_path / "port") as port:
        monkeypatch.setattr(discovery, "boards_on_usb", lambda _=None: [str(port)])
        done = invoke("console", input="rate 5\nrate 0\nrate 7\n", text=True)
    assert (done.returncode, board.app.setup.values["report_rate"]) == (2, 5)
    assert f"connected to {port}" in " ".join(done.stderr.split())
    assert "refused `rate 0`" in done.stderr


@pytest.mark.parametrize(
    ("piped", "cause"), [(bytes(5000), "not commands"), (b"x" * 79, "at most")]
)
def test_what_is_no_command_is_not_sent(piped, cause):
    done = invoke("console", "--device", "reference", input=piped, text=True)
    assert (done.returncode, cause in done.stderr) == (2, True)


@pytest.mark.parametrize("ending", ["key", pytest.param("signal", marks=pytest.mark.long)])
def test_on_a_terminal_it_passes_keys_and_restores_the_terminal(ending):
    ours, theirs = os.openpty()
    before, screen = termios.tcgetattr(theirs), Screen()

    def wait_for(text):
        while text not in screen.text:
            assert select.select([ours], [], [], 60)[0], screen.text
            screen.feed(os.read(ours, 4096))

    command = [sys.executable, "-m", "pqmeter", "console", "--device", "reference"]
    with subprocess.Popen(command, stdin=theirs, stdout=theirs, stderr=theirs) as process:
        try:
            wait_for("Type help")
            os.write(ours, b"view\r")
            wait_for("q leave")
            os.write(ours, b"5")
            wait_for("no events yet")
            if ending == "key":
                os.write(ours, b"\x03")
            else:
                process.terminate()
            assert process.wait(60) == (0 if ending == "key" else 128 + signal.SIGTERM)
        finally:
            process.kill()
    assert termios.tcgetattr(theirs) == before
    os.close(ours)
    os.close(theirs)
