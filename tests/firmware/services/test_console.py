"""The main loop and the console, as a person at a terminal meets them."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pqmeter.devices.console import Console, RefusalError
from pqmeter.live import capture as capturing
from pqmeter_firmware.settings.board import FIELDS
from support.bench_board import Board


@pytest.fixture
def board(flat_kernel):
    return Board()


def readings(shown):
    records = [json.loads(line) for line in shown.splitlines() if line.startswith("{")]
    return [record for record in records if record["type"] == "reading"]


def test_both_links_get_text_from_power_up(board):
    board.run(1)
    assert board.usb.shown == board.uart.shown
    assert board.usb.shown.count(b" s  ") == 10


@pytest.mark.parametrize("end", [b"\r", b"\n", b"\r\n"])
def test_format_and_rate(board, end):
    shown = board.ask(b"RATE 20" + end + b"format json" + end, seconds=0.51)
    assert [reading["t_s"] for reading in readings(shown)] == [n / 20 for n in range(1, 11)]


def test_the_formats_have_the_names_of_the_command_line_too(board):
    for typed, style in ("format jsonl", "json"), ("set format table", "text"):
        Console(board).ask(typed)
        assert Console(board).ask("get format") == [f"format={style}"]


def test_csv_starts_with_its_header(board):
    assert board.ask(b"pause\rformat csv\r").split("ok\r\n")[2].startswith("t_s,status,flags,")


def test_a_new_profile_starts_time_again_and_keeps_the_rate(board):
    board.ask(b"rate 20\rformat json\r", seconds=0.5)
    shown = board.ask(b"set profile fast\r", seconds=0.1)
    assert [reading["t_s"] for reading in readings(shown)][-2:] == [0, 0.05]
    assert Console(board).ask("get profile") == ["profile=fast"]


def test_help_and_info(board):
    assert "format text|csv|json" in board.ask(b"help\r")
    assert Console(board).values("info").items() >= {"board": "bench", "source": "inputs"}.items()


def test_every_setting_reads_back_as_it_is_shown(board):
    console = Console(board)
    console.ask("set gain_b 1.0000014")
    console.ask("set clock_ppm -.5")
    shown = console.values("get")
    assert list(shown) == [field.name for field in FIELDS]
    assert (shown["gain_b"], shown["clock_ppm"]) == ("1.000001", "-0.5")
    console.ask("defaults")
    assert console.values("get") != shown
    for name, text in shown.items():
        console.ask(f"set {name} {text}")
    assert console.values("get") == shown


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ("rate 0", "whole number from 1 to 60$"),
        ("rate 100", "whole number from 1 to 60$"),
        ("set rate 5000", "whole number from 1 to 60$"),
        ("rate 2.5", "whole number from 1"),
        ("rate", "give a value: .* to 60$"),
        ("format xml", "text, csv or json"),
        ("set profile slow", "precise or fast"),
        ("set connection", "four-wire, three-wire or single-phase"),
        ("set gain_a 1,01", "a number from 0.5 to 1.5"),
        ("set gain_a -", "a number from"),
        ("set full_scale_v 1e3", "a number from"),
        ("set colour red", "no such setting"),
        ("get __class__", "no such setting"),
        ("set rate __import__('os')", "whole number"),
        ("import os", "unknown command"),
        ("demo", "number of words"),
        ("demo maybe", "on or off"),
        ("capture 0", "no capture"),
        ("save", "were not saved"),
    ],
)
def test_a_mistake_names_its_cause_and_changes_nothing(board, typed, cause):
    before = board.app.setup
    with pytest.raises(RefusalError, match=cause):
        Console(board).ask(typed)
    assert board.app.setup is before


def test_pause_holds_one_link(board):
    board.ask(b"pause\r")
    assert board.ask(b"", 0.3) == ""
    assert board.uart.shown.count(b"\n") >= 3
    assert " s  " in board.ask(b"resume\r", 0.11)


def test_demo_needs_nothing_wired_and_says_what_it_is(board):
    last = readings(board.ask(b"format json\rdemo on\r", 0.35))[-1]
    assert (last["status"], last["frequency_hz"]) == ("locked", pytest.approx(50.1, abs=0.001))
    assert "demo" in last["flags"]
    assert Console(board).values("info")["source"] == "demo"
    assert readings(board.ask(b"demo off\r", 0.35))[-1]["status"] == "no_signal"


@given(st.binary(max_size=600))
def test_garbage_leaves_the_meter_running(garbage):
    board = Board()
    board.usb.is_repl = True
    board.ask(b"\xff" + garbage + b"\r")
    assert Console(board).values("stats")["lost_samples"] == "0"


@pytest.mark.parametrize(
    "typed", [b"\x03", b"\r\x03\r\x01", b"hal\x03", b"\xff\x03\xfe\x03", b"~abc\x03"]
)
def test_ctrl_c_stops_the_meter_and_leaves_the_rest_unread(board, typed):
    board.usb.is_repl = True
    with pytest.raises(KeyboardInterrupt):
        board.ask(typed, 0.1)
    assert board.usb.typed == typed.rpartition(b"\x03")[2]


@pytest.mark.parametrize("start", [b"", b"~"])
def test_an_endless_line_is_refused_at_its_end(board, start):
    shown = board.ask(start + b"x" * 100_000 + b"\r")
    assert "too long" in shown
    assert len(shown) < 1000


def test_noise_is_blamed_on_the_baud_rate(board):
    assert "baud rate" in board.ask(b"\xff\xfe\r")


@pytest.mark.parametrize("bytes_a_turn", [0, 1])
def test_a_stalled_or_slow_reader_loses_whole_lines_and_they_are_counted(board, bytes_a_turn):
    board.uart.bytes_a_turn = bytes_a_turn
    board.run(12)
    board.uart.bytes_a_turn = 10_000
    board.run(0.05)
    everything, got = board.usb.shown.splitlines(), board.uart.shown.splitlines()
    assert set(got) < set(everything)
    assert Console(board).values("stats") == {
        "lost_samples": "0",
        "dropped_readings": "0",
        "dropped_lines_usb": "0",
        "dropped_lines_uart": str(len(everything) - len(got)),
        "last_reset": "power_on",
    }


def test_the_latest_event_is_listed_and_its_waveform_can_be_saved(board):
    console = Console(board)
    console.ask("demo on")
    assert console.ask("events") == ["no events yet"]
    with pytest.raises(RefusalError, match="no event"):
        capturing.event_waveform(console)
    board.run(5.1)
    line, *_ = console.ask("events")
    assert (float(line.split()[0]), line.split()[2]) == (pytest.approx(4.55, abs=0.02), "dip")

    start_s, samples = capturing.event_waveform(console)
    dip_at = round((4.55 - float(start_s)) * 2000)
    peaks = [max(a for a, _, _ in part) / 2**23 for part in (samples[:dip_at], samples[dip_at:])]
    assert (len(samples), peaks) == (512, pytest.approx([0.615, 0.3075], abs=0.003))


def test_a_link_that_never_runs_empty_drops_nothing(board):
    board.ask(b"pause\r")
    answer = board.ask(b"get\r")
    board.usb.shown, board.usb.bytes_a_turn = b"", len(answer) - 10
    for _ in range(40):
        board.usb.typed = b"get\r"
        board.app.turn(0)
    board.run(0.05)
    assert board.usb.shown.decode() == 40 * answer


def test_an_answer_that_was_lost_is_asked_for_again(flat_kernel):
    lost = [b"ok\r\n"]
    board = Board(lambda data: data.replace(lost.pop(), b"") if lost and lost[0] in data else data)
    assert Console(board).ask("get rate") == ["rate=10"]
