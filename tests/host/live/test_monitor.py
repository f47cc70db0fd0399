"""`pqmeter monitor`, on a serial port in front of the firmware."""

import csv
import json
import subprocess
import sys
import time
from datetime import UTC, datetime
from types import SimpleNamespace

import pytest

from pqmeter import DeviceError, records
from pqmeter.devices import discovery
from pqmeter.devices.console import Console
from pqmeter.live.monitor import SILENCE_S, session
from pqmeter.live.waveforms import session_with_waveforms
from support.bench_board import Board
from support.commands import invoke
from support.pseudo_port import plugged_in

pytestmark = pytest.mark.usefixtures("flat_kernel")


def demo_board():
    board = Board()
    Console(board).ask("demo on")
    return board


def entries(log):
    return [json.loads(line) for line in log.read_text().split("\n")[:-1]] if log.exists() else []


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def outline(log):
    """The types of its entries, with each run of readings as one."""
    types = [e["type"] for e in entries(log) if e["type"] in ("connection", "reading", "gap")]
    return [kind for kind, before in zip(types, [None, *types], strict=False) if kind != before]


def test_it_logs_through_an_unplug_and_a_restart_and_a_kill_loses_no_whole_line(tmp_path):
    log, port = tmp_path / "log.jsonl", tmp_path / "port"
    command = [sys.executable, "-m", "pqmeter", "monitor", "--device", port, "--log", log]
    run = ["connection", "reading"]
    with plugged_in(demo_board(), port):
        monitor = subprocess.Popen([*command, "--format=jsonl"], stdout=subprocess.PIPE, text=True)
        wait_until(lambda: outline(log) == run)
    with monitor:
        try:
            wait_until(lambda: outline(log) == [*run, "gap"])
            with plugged_in(board := demo_board(), port):
                wait_until(lambda: outline(log) == [*run, "gap", *run])
                board.uart.typed = b"set profile fast\r"
                wait_until(lambda: outline(log) == [*run, "gap", *run, "gap", *run])
                monitor.kill()
        finally:
            monitor.kill()
        assert log.read_text().startswith(monitor.stdout.read())

    logged = entries(log)
    causes = [entry["cause"] for entry in logged if entry["type"] == "gap"]
    assert ("unplugged" in causes[0], "started again" in causes[1]) == (True, True)
    profiles = [entry["settings"]["profile"] for entry in logged if entry["type"] == "connection"]
    assert profiles == ["precise", "precise", "fast"]
    ages = [datetime.now(UTC) - datetime.fromisoformat(entry["time"]) for entry in logged]
    assert all(0 < age.total_seconds() < 600 for age in ages)


def test_it_adds_to_a_csv_log_and_leaves_the_board_as_it_was(tmp_path):
    log, board = tmp_path / "log.csv", demo_board()
    with plugged_in(board, tmp_path / "port") as port:
        for _ in range(2):
            done = invoke(
                "monitor", "--device", port, "--log", log, "--seconds=0.5", "--report-rate=20"
            )
            assert b"built-in signal" in done.stderr
            assert b"locked      50.1000 0.7000  2.00 0.7175 0.691" in done.stdout
            with log.open("a") as file:
                file.write("reading,2026-")  # as a kill might leave it
    rows = [row for row in csv.DictReader(log.open()) if row["version"]]
    assert [row["type"] for row in rows].count("gap") == 1
    assert float(rows[-1]["u2_pct"]) > 1.9
    assert Console(board).values("get").items() >= {"format": "text", "rate": "10"}.items()


@pytest.mark.parametrize("name", ["notes.csv", "notes.txt"])
def test_a_file_that_is_no_log_is_left_alone(tmp_path, name):
    (tmp_path / name).write_text("my notes\n")
    done = invoke("monitor", "--device", "reference", "--log", tmp_path / name)
    assert (done.returncode, b"is not a log" in done.stderr) == (2, True)
    assert (tmp_path / name).read_text() == "my notes\n"


def test_readings_that_were_held_up_keep_their_times_but_a_new_clock_is_followed(monkeypatch):
    board, late_s = demo_board(), 0
    monkeypatch.setattr(time, "time", lambda: 1e9 + board.now_s() + late_s)
    readings = (e for e in session(Console(board), None) if e and e["type"] == "reading")

    def start_s():
        reading = next(readings)
        return datetime.fromisoformat(reading["time"]).timestamp() - reading["t_s"]

    first_s = start_s()
    board.run(0.3)  # three lines wait
    assert [start_s() - first_s for _ in range(4)] == pytest.approx([0] * 4, abs=0.01)
    late_s = 2
    assert start_s() - first_s == pytest.approx(0, abs=0.01)
    late_s = 60
    assert start_s() - first_s == pytest.approx(60, abs=0.01)


def test_a_reader_that_is_held_up_does_not_take_the_board_for_silent():
    board = demo_board()
    readings = (e["t_s"] for e in session(Console(board), 1) if e and e["type"] == "reading")
    first_s = next(readings)
    board.run(SILENCE_S + 0.5)
    assert [next(readings) - first_s for _ in range(4)] == pytest.approx([1, 2, 3, 4])


def test_a_missing_port_is_an_error_and_leaves_no_log(tmp_path):
    done = invoke("monitor", "--device", tmp_path / "port", "--log", tmp_path / "log")
    assert (done.returncode, done.stderr.count(b"\n")) == (2, 1)
    assert not (tmp_path / "log").exists()


def test_the_board_is_found_by_its_usb_vendor(monkeypatch):
    ports = [SimpleNamespace(device="modem", vid=None)]
    monkeypatch.setattr(discovery.list_ports, "comports", lambda: ports)
    with pytest.raises(DeviceError, match="no board"):
        discovery.find_board()
    ports += [SimpleNamespace(device="pico", vid=0x2E8A), SimpleNamespace(device="esp", vid=0x10C4)]
    assert (discovery.find_board("rp2"), discovery.find_board("esp32")) == ("pico", "esp")
    with pytest.raises(DeviceError, match="esp or pico"):
        discovery.find_board()


@pytest.mark.parametrize("bytes_a_turn", [10_000, 57], ids=["USB", "115200 baud"])
def test_an_events_waveform_follows_it_and_costs_no_reading(bytes_a_turn):
    board = demo_board()
    board.run(4.3)  # the built-in signal is about to dip
    board.usb.bytes_a_turn = bytes_a_turn
    seen = []
    for entry in filter(None, session_with_waveforms(Console(board), 10)):
        seen.append(records.parse(json.dumps(entry)))
        if board.now_s() > 7 or (len(seen) > 3 and type(seen[-4]) is records.Waveform):
            break
    event, waveform = (r for r in seen if isinstance(r, records.Event | records.Waveform))
    times = [r.t_s for r in seen if type(r) is records.Reading]
    assert times == pytest.approx([times[0] + n / 10 for n in range(len(times))])
    assert times[0] < event.t_s
    assert (event.t_s - waveform.t_s, waveform.flags) == (pytest.approx(0.064), ("demo",))
    cycles = [round(seconds * waveform.rate_hz) for seconds in (0.1, 0.15)]
    assert max(waveform.a[slice(*cycles)]) == pytest.approx(event.extreme_v * 2**0.5, rel=0.02)
