import os
import pty
import select
import signal
import subprocess
import sys
from functools import partial

import pytest

from pqmeter import records
from pqmeter.live import demo_grid
from support.commands import assert_one_line_error, invoke

DEMO = [sys.executable, "-m", "pqmeter", "demo"]


def test_a_wrong_micropython_image_is_named(tmp_path):
    (tmp_path / "base.uf2").write_bytes(bytes(512))
    environment = {"PQMETER_UF2": str(tmp_path / "base.uf2")}
    result = invoke("demo", "--device", "emulator", env=environment)
    assert_one_line_error(result, "base.uf2: it is not a whole UF2 file")


def test_the_piped_demo_is_plain_and_right():
    result = invoke("demo", "--format", "jsonl")
    readings = list(records.readings(result.stdout.splitlines()))
    settled = [r for r in readings if r.status == "locked" and not set(r.flags) - {"event", "demo"}]
    assert (result.returncode, result.stderr, len(readings)) == (0, b"", 121)
    assert all("demo" in records.parse(line).flags for line in result.stdout.splitlines())
    assert len(settled) > 95
    assert readings[95].status == "no_signal"
    for reading in settled:
        _, truth = demo_grid.scene(reading.t_s, 50)
        assert reading.frequency_hz == pytest.approx(truth.frequency_hz, abs=0.01)
        assert reading.v_pos == pytest.approx(abs(truth.pos), rel=0.002)


def test_the_demo_ends_quietly_when_its_reader_leaves():
    with subprocess.Popen(DEMO, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as demo:
        assert b"status" in demo.stdout.readline()
        demo.stdout.close()
        assert (demo.stderr.read(), demo.wait()) == (b"", 0)


def test_a_terminal_gets_the_live_view_and_its_cursor_back_after_ctrl_c():
    screen, terminal = pty.openpty()
    environment = {**os.environ, "TERM": "xterm", "COLUMNS": "80", "LINES": "24"}
    shown = b""
    # A shell starts a background job with SIGINT ignored, and a child would inherit that.
    default_sigint = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen(
        DEMO, stdout=terminal, stderr=terminal, env=environment, preexec_fn=default_sigint
    ) as demo:
        while b"locked" not in shown:
            assert select.select([screen], [], [], 60)[0]
            shown += os.read(screen, 4096)
        demo.send_signal(signal.SIGINT)
        while demo.poll() is None or select.select([screen], [], [], 0)[0]:
            if select.select([screen], [], [], 0.1)[0]:
                shown += os.read(screen, 4096)
    assert demo.returncode == 130
    assert b"Frequency" in shown
    assert b"\x1b[?25h" in shown
    assert b"Traceback" not in shown
