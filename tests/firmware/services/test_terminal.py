"""What a person sees on a terminal of 80 by 24, and what a script gets beside or after them."""

import re

import pytest

from pqmeter.devices.console import Console
from pqmeter.devices.injection import Injector
from pqmeter_firmware.layout import DEMO
from pqmeter_firmware.settings.board import FIELDS
from pqmeter_firmware.settings.values import Settings
from support.bench_board import Board
from support.screen import Screen

READING = re.compile(r"^ *(\d+\.\d{4}) s  (?:locked|acquiring|no_signal)", re.M)


class Terminal(Screen):
    def __init__(self):
        super().__init__()
        self.board = Board()
        self.wait(0.005)

    def wait(self, seconds):
        self.board.run(seconds)
        return self._look()

    def skip(self, seconds):
        """With no samples meanwhile, which would take long to measure."""
        self.board.app.listen(self.board.app.links[0], 1000 * seconds)
        self._look()

    def paste(self, keys, seconds=0.01):
        self.board.write(keys)
        return self.wait(seconds)

    def type(self, keys, seconds=0.11):
        self.paste(keys[:1])
        self.skip(1)
        return self.paste(keys[1:], seconds)

    def _look(self):
        shown, self.board.usb.shown = self.board.usb.shown, b""
        self.feed(shown)
        return shown


@pytest.fixture
def terminal(flat_kernel):
    return Terminal()


def test_it_greets_and_each_heading_does_for_one_who_comes_late(terminal):
    assert re.fullmatch(r"pqmeter [\d.]+ on bench\. Type help, .*", terminal.rows[0])
    terminal.paste(b"rate 60\r", 0.6)
    assert "on bench" not in terminal.text
    assert "pqmeter: type help" in terminal.text


@pytest.mark.parametrize("enter", [Terminal.type, Terminal.paste])
def test_help_stays_over_a_live_reading_and_a_half_typed_command(terminal, enter):
    terminal.paste(b"rate 60\r")
    enter(terminal, b"help\r\n")
    terminal.paste(b"get rx\x7fatf\x08\x1b[A\x1bOPe", 0.7)
    assert {"help", "ok"} <= set(terminal.rows)
    assert terminal.text.partition("Ctrl-C")[2].count("status") == 1
    assert [float(t_s) > 0.65 for t_s in READING.findall(terminal.text)][-1:] == [True]
    assert terminal.rows[terminal.cursor.y] == "get rate"

    terminal.paste(b"\r\r", 0.5)
    assert "rate=60" not in terminal.text


def test_an_answer_is_not_kept_for_ever(terminal):
    terminal.type(b"info\r")
    terminal.skip(590)
    assert b"\x1b" in terminal.wait(0.2)
    terminal.skip(10)
    assert b"\x1b" not in terminal.wait(0.2)


def test_json_has_no_escape_codes_even_if_the_other_link_asked_for_it(terminal):
    terminal.paste(b"info\r", 0.11)
    terminal.board.uart.typed = b"format json\r"
    shown = terminal.board.ask(b"", 0.3)
    assert (shown.count("{"), "\x1b" in shown) == (3, False)


def test_typing_stays_on_the_last_row_while_readings_scroll(terminal):
    terminal.paste(b"rate 60\r\x7fnonsense\x15get ra", 0.6)
    assert (terminal.rows[-1], terminal.text.count("get")) == ("get ra", 1)


def test_a_script_gets_every_reading_after_an_answer(terminal):
    console = Console(terminal.board)
    console.ask("info")
    assert b"\x1b" not in terminal.wait(0.2)
    terminal.board.write(b"info\r")  # and one that is not ours
    terminal.board.run(0.3)
    assert READING.findall(b"\n".join(console.lines()).decode()) == ["0.3000", "0.4000", "0.5000"]


def test_every_answer_fits_and_all_the_settings_fit_one_screen(terminal):
    app = terminal.board.app
    app.storage.warning = "the saved settings cannot be used " * 4
    app.sampler.describe = lambda: "timer=data_ready adc_reference=assumed"
    app.sampler.fault = "the converter does not answer " * 4
    commands = ["info", "stats", "events", "save", "set hysteresis_pct 15", "x" * 78, "get x"]
    commands += [f"set {field.name}{value}" for field in FIELDS for value in ("", " x")]
    for command in commands:
        terminal.paste(command.encode() + b"\r", 0.005)
    terminal.paste(b"set full_scale_v 9999999999999.123456789\r")
    terminal.type(b"get\r")
    shown = dict(re.findall(r"(\w+)=(\S+)", terminal.text.rpartition("get\n")[2]))
    assert shown == Console(terminal.board).values("get")
    (line, *_) = Console(terminal.board).ask("info")  # as the released monitor needs it
    assert line.endswith("adc_reference=assumed source=inputs")


def test_each_page_of_the_view(terminal):
    terminal.paste(b"demo on\rview\r\n", 0.6)
    assert re.search(r"Frequency +50\.(10|09)\d\d Hz  \+/- 0\.\d{6} Hz", terminal.text)
    assert re.search(r"RMS( +0\.\d{4}){3} V", terminal.text)
    assert terminal.rows[2].endswith("demo")
    terminal.paste(b" ")
    assert re.search(r"Line voltage( +1\.\d{4}){3} V", terminal.text)
    assert "RMS" not in terminal.text
    terminal.paste(b"3", 4.3)
    assert re.search(r"^ +2( +\d\.\d\d){3} ", terminal.text, re.M)
    assert "Line voltage" not in terminal.text
    terminal.paste(b"5")
    assert re.match(r" +4\.5\d+ s  dip on A .* \(5\d\.\d % of", terminal.rows[4])
    assert "q leave" in terminal.rows[1]
    terminal.paste(b"q", 0.2)
    assert READING.match(terminal.rows[-2])
    assert not terminal.cursor.hidden


def test_the_view_has_the_flicker_from_before_it_was_opened(terminal):
    terminal.paste(b"view\r4", 0.11)
    assert "it takes 10 minutes" in terminal.text
    terminal.paste(b"q")
    quality = terminal.board.app.meter._quality
    quality._flicker.pst[:], quality._flicker.flags = [1234, None, 56_789], DEMO
    quality.pending.append(quality._flicker)
    terminal.wait(0.005)
    terminal.paste(b"view\r4", 0.6)
    assert re.search(r"230 V lamp  demo\n\n.*\nPst +1\.23 +- +56\.79\nPlt.* -\n", terminal.text)


def test_the_view_is_steady_within_the_baud_rate_and_leaves_the_other_link_alone(terminal):
    terminal.paste(b"view\r")
    shown = terminal.wait(1)
    assert b"\x1b[2J" not in shown
    assert (shown.count(b"\x1b[H"), terminal.cursor.y) == (2, 23)
    assert len(shown) < 11_520 / 4
    late = Screen()
    late.feed(b"what was there before\r\n" * 30 + shown[shown.rindex(b"\x1b[H") :])
    assert late.rows == terminal.rows
    undisturbed = Board()
    undisturbed.run(terminal.board.now_s())
    assert terminal.board.uart.shown == undisturbed.uart.shown


def test_the_view_shows_a_flag_between_two_frames_and_no_old_values(terminal):
    terminal.paste(b"view\r", 0.11)
    link = terminal.board.app.links[0]
    reading = link.view._reading
    for reading.flags in 127, DEMO:
        link.view.turn(reading, 0)
    terminal.paste(b"1")
    assert "samples_lost transient reversed event incomplete demo" in " ".join(
        terminal.text.split()
    )
    terminal.board.sampler.poll = lambda _: None
    terminal.board.sampler.fault = "the converter does not answer"
    terminal.wait(3.1)
    assert "Frequency" not in terminal.text
    assert "warning: the converter does not answer" in terminal.rows


@pytest.mark.parametrize("style", [b"text", b"json"])
def test_a_script_is_understood_by_a_board_left_in_the_view(terminal, style):
    board = terminal.board
    terminal.paste(b"format %s\rview\r" % style)
    assert board.ask(b"get rate\r").splitlines()[1:4] == ["get rate", "rate=10", "ok"]
    terminal.paste(b"view\r")
    assert Console(board).ask("get rate") == ["rate=10"]
    terminal.paste(b"view\r")
    Injector(board).begin(Settings(10**9), "json")
    assert not board.app.links[0].view
