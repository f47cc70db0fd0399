"""Both ESP32 boards on the unix port, with a simulated `machine` that is late and drops ticks."""

import json
import random
import re
import shutil
import subprocess
from functools import cache
from itertools import pairwise
from pathlib import Path

import pytest

import support
from pqmeter import records
from pqmeter.devices.emulation import ads131m03_model
from pqmeter.installing.boards import board_description
from pqmeter_tools import bundle
from support import listed
from support.commands import invoke

BOARDS = pytest.mark.parametrize("board", ["esp32_adc", "esp32_ads131m03"])
HZ, PEAK_V, CONVERTER_PPM = 49.9, 1.0, 50


@cache
def linked(board, module):
    """The very program that the board gets, but compiled for this computer."""
    converter = "ads131m03" if "ads131m03" in board else "esp32_adc"
    return bundle.cross_compile(module, bundle.linked_source("esp32", converter, module), "x64")


@pytest.fixture
def simulate(unix_port, tmp_path):
    def run(board, seconds, stalls_s=(), noise=b"\n", commands=b"format json\r"):
        """The heap is locked from 0.1 s until Ctrl-C is typed at the end."""
        shutil.copytree(Path(support.__file__).parent / "esp32", tmp_path, dirs_exist_ok=True)
        shutil.copy(ads131m03_model.__file__, tmp_path)
        files = bundle.package_files("unix") | {
            "board.json": json.dumps(board_description(board)).encode(),
            **{f"pqmeter_firmware/{x}.mpy": linked(board, x) for x in ("boot", *bundle.OVERLAYS)},
        }
        for name, contents in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_bytes(contents)
        typing = [(0, False, commands), (0.1, True, noise), (seconds, True, b"stats\r")]
        typing.append((seconds + 0.5, False, b"\x03"))
        plan = {
            "converter": board_description(board)["converter"],
            "converter_ppm": CONVERTER_PPM,
            "hz": HZ,
            "peak_v": PEAK_V,
            "stalls": [(round(at * 1e6), round(length * 1e6)) for at, length in stalls_s],
            "typing": [(round(at * 1e6), lock, list(text)) for at, lock, text in typing],
        }
        (tmp_path / "plan.json").write_text(json.dumps(plan))
        done = subprocess.run(
            [unix_port, "-X", "heapsize=4M", "run.py"],
            cwd=tmp_path,
            env={"MICROPYPATH": str(tmp_path)},
            capture_output=True,
            check=False,
            timeout=60 + seconds,
        )
        assert (done.returncode, done.stderr) == (0, b""), (done.stdout + done.stderr)[-1000:]
        *shown, last = done.stdout.splitlines()
        facts = json.loads(last) | dict(re.findall(r"(\w+)=(\d+)", done.stdout.decode()))
        facts["shown"] = done.stdout
        facts["answers"] = sum(line == b"ok" or line.startswith(b"error:") for line in shown)
        readings = records.readings(line for line in shown if re.fullmatch(b"{.*}", line))
        return [reading for reading in readings if reading.t_s >= 0.2], facts

    return run


def true_hz(board):
    return HZ / (1 + 1e-6 * CONVERTER_PPM) if "ads131m03" in board else HZ


@BOARDS
def test_it_reads_right_with_no_allocation_and_no_blocking_write(simulate, board):
    garbage = b"".join(b"\xff%s\r" % line for line in random.Random(1).randbytes(4000).splitlines())
    garbage += b"x" * 3000 + b"\r"
    readings, facts = simulate(board, 3.2, noise=garbage, commands=b"format json\rrate 50\r")
    assert {(reading.status, "samples_lost" in reading.flags) for reading in readings} == {
        ("locked", False)
    }
    assert max(abs(reading.frequency_hz - true_hz(board)) for reading in readings) < 0.003
    assert max(abs(reading.v_pos * 2**0.5 - PEAK_V) for reading in readings) < 3e-4
    assert max(reading.u2_pct for reading in readings) < 0.02
    assert facts["blocked_us"] == 0
    assert facts["longest_fast_us"] < 10_000
    assert facts["watchdog_ms"] > 86_400_000  # Ctrl-C has put it off


@BOARDS
def test_dropped_ticks_are_counted_and_flagged_and_time_stays_true(simulate, board):
    readings, facts = simulate(board, 1, stalls_s=[(0.33, 0.0012), (0.53, 0.005), (0.72, 0.02)])
    assert [r.t_s for r in readings if "samples_lost" in r.flags] == [0.4, 0.6, 0.8]
    refill = 11 if "ads131m03" in board else 2
    assert 52 <= int(facts["lost_samples"]) <= 55 + 3 * refill
    assert {reading.status for reading in readings} == {"locked"}
    turns = [(b.angle_pos_deg - a.angle_pos_deg + 180) % 360 - 180 for a, b in pairwise(readings)]
    assert turns == pytest.approx([36 * (true_hz(board) - 50)] * len(turns), abs=0.1)


def test_the_console_works_with_the_heap_locked(simulate):
    typed = listed("""
        help, info, stats, events, get, GET full_scale_v, get colour, pause, resume, rate 20,
        format csv, set format text, format json, set rate 10, set gain_a, set colour red,
        demo maybe, demo, hello,
        set gain_a 7, set gain_a 1.00, set dip_pct 99, rate 61, set full_scale_v -3, defaults,
        capture 0, capture start, capture 0, capture 999999,
        capture stop, waveform, waveform 0
    """)
    noise = b"".join(command.encode() + b"\r" * 900 for command in typed)
    _, facts = simulate("esp32_adc", 3, noise=noise)
    assert (facts["answers"], facts["lost_samples"]) == (len(typed) + 2, "0")
    assert b"memory" not in facts["shown"]


def test_the_view_and_a_kept_answer_allocate_nothing(simulate):
    typed = b"1", b"2", b"4", b"5", b"3", *[b""] * 5, b"get\r"
    noise = b"".join(keys + b"\r" * 4000 for keys in typed)
    _, facts = simulate("esp32_adc", 4, noise=noise, commands=b"view\r")
    for shown in b"Unbalance", b"Line voltage", b"order", b"no events yet", b"\x1b[A":
        assert shown in facts["shown"]
    assert (facts["lost_samples"], facts["dropped_lines_usb"]) == ("0", "0")
    assert b"memory" not in facts["shown"]


@pytest.mark.long
def test_nothing_is_allocated_through_the_ten_minute_records(simulate):
    readings, facts = simulate("esp32_adc", 605)
    assert (readings[-1].t_s > 604, readings[-1].status) == (True, "locked")
    assert facts["lost_samples"] == facts["dropped_lines_usb"] == "0"


@BOARDS
def test_it_builds_as_native_code_for_xtensawin(board, tmp_path):
    assert invoke("build", "--board", board, "-o", tmp_path / "out").returncode == 0
    index, _, modules = (tmp_path / "out/pqmeter.pack").read_bytes().partition(b"\n")
    starts = json.loads(index)
    assert modules[starts["/pqmeter_firmware/kernel.mpy"] + 2] >> 2 == 10  # its header's number
    assert {path.name for path in (tmp_path / "out").iterdir()} > {"main.py", "board.json"}
