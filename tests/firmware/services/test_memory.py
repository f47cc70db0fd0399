"""A meter's arrays are made once, and a request that finds no memory leaves it measuring."""

import math
import struct
import weakref
from array import array

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pqmeter import DeviceError, devices
from pqmeter.devices.console import Console, RefusalError
from pqmeter.devices.injection import Injector
from pqmeter.hil.cases import hostile
from pqmeter.live.capture import LiveSamples
from pqmeter_firmware import app, kernel
from pqmeter_firmware.links import frames
from pqmeter_firmware.links.frame_encoder import FrameEncoder
from pqmeter_firmware.links.outbox import Outbox
from pqmeter_firmware.measuring import arrays
from pqmeter_firmware.measuring.sampler import Sampler
from pqmeter_firmware.services import capture
from pqmeter_firmware.settings.values import Settings
from pqmeter_tools.compiler import Checked, load, translate
from support.bench_board import Board, FakePort


def no_memory(*_):
    raise MemoryError


def test_restarts_captures_and_injections_use_the_same_arrays(monkeypatch):
    monkeypatch.setattr(Sampler, "outlasts_collections", False)  # as on an ESP32
    board = Board()
    console, memory = Console(board), board.app.meter.memory
    monkeypatch.setattr(arrays, "words", no_memory)
    for command in ("demo on", "set profile fast", "defaults", "demo off"):
        console.ask(command)
    assert len(list(LiveSamples(console, 300).fetch(lambda _: None))) == 300
    for rate in (2000, 10):
        job = hostile.medley(1, 300), Settings(10**9, 60, rate), "json"
        lines = list(Injector(board).run(*job))
        assert board.app.meter.memory is memory
        with monkeypatch.context() as unpatched, devices.opened("reference") as reference:
            unpatched.setattr(arrays, "words", lambda n, code="i": array(code, [0] * n))
            assert lines == list(reference(*job))


def test_a_capture_takes_the_longest_tap_that_fits_and_gives_it_back(monkeypatch):
    board, words = Board(), arrays.words
    monkeypatch.setattr(arrays, "words", lambda n: words(n) if n < 2000 else no_memory())
    Console(board).ask("capture start")
    tap = weakref.ref(board.app.capture.tap)
    assert len(tap()) // 3 == 501
    assert len(list(LiveSamples(Console(board), 700).fetch(lambda _: None))) == 700
    assert tap() is None


def test_an_engine_that_does_not_fit_is_refused_and_time_runs_on(monkeypatch):
    board = Board()
    board.run(0.5)
    monkeypatch.setattr("pqmeter_firmware.services.instrument.engine_named", no_memory)
    with pytest.raises(RefusalError, match="not enough free memory for the float engine"):
        Console(board).ask("set engine float")
    with pytest.raises(DeviceError, match="not enough free memory for the float engine"):
        Injector(board).begin(Settings(10**9, engine="float"), "json")
    assert Console(board).ask("get engine") == ["engine=fixed"]
    assert "0.6000 s" in board.ask(b"", 0.1)


def test_any_other_want_of_memory_is_refused_too(monkeypatch):
    board = Board()
    monkeypatch.setattr(board.app.storage, "save", no_memory)
    with pytest.raises(RefusalError, match="not enough free memory"):
        Console(board).ask("save")
    monkeypatch.setattr("pqmeter_firmware.services.injection.Injection.serve", no_memory)
    with pytest.raises(DeviceError, match="too little free memory"):
        Injector(board).begin(Settings(10**9), "json")
    assert "0.1000 s" in board.ask(b"", 0.1)


def test_a_capture_cannot_take_the_ring_of_an_injection():
    board = Board()
    Injector(board).begin(Settings(10**9, 50, 2000), "json")
    with pytest.raises(RefusalError, match="an injection is running"):
        Console(board).ask("capture start")


def test_an_answer_with_no_room_is_dropped_whole():
    board = Board()
    board.run(0.01)
    board.usb.bytes_a_turn = 0
    board.ask(b"pause\r" + b"help\r" * 8, 0.1)
    board.usb.bytes_a_turn = 10_000
    shown = board.ask(b"")
    assert 0 < shown.count("full screen") == shown.count("Ctrl-C") == shown.count("ok\r\n") - 1 < 8


@pytest.fixture(scope="module")
def checked():
    return load(translate(kernel, Checked(), ["encode_batch"])).encode_batch


WORD = st.integers(-(2**31), 2**31 - 1)


@given(st.integers(0, 0xFFFF), st.integers(0, 255), st.lists(st.tuples(WORD, WORD, WORD)))
def test_the_encoder_writes_what_binascii_does(checked, sequence, kind, samples):
    words, port = array("i", sum(samples[:100], ())), FakePort()
    outbox, encoder = Outbox(port), FrameEncoder()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(kernel, "encode_batch", checked)
        assert encoder.begin(outbox, sequence, kind, len(words) // 3 * 4)
        encoder.add_words(words, 0, len(words))
        encoder.end()
    outbox.flush()
    payload = struct.pack(f"<{len(words)}i", *words)
    assert port.shown == frames.encode(sequence, kind, payload).replace(b"\n", b"\r\n")


def test_the_console_sends_the_frames_that_the_plain_functions_give(flat_kernel):
    board = Board()
    console = Console(board)
    console.ask("demo on")
    board.run(4.9)
    console.ask("capture start")
    board.run(0.1)
    for command, frame in {
        "capture 10": board.app.capture.frame(10),
        "waveform 490": capture.waveform_frame(board.app.meter.waveform, 490),
    }.items():
        assert console.ask(command) == [frame.decode().strip()]
        assert len(frame) > 200


@pytest.mark.parametrize(
    ("bytes_in_5_ms", "wait_ms", "drops"), [(57, 100, False), (57, 0, True), (0, 100, True)]
)
def test_the_longest_records_wait_for_a_uart_but_not_for_a_stalled_link(
    monkeypatch, flat_kernel, bytes_in_5_ms, wait_ms, drops
):
    monkeypatch.setattr(app, "_LONGEST_WAIT_MS", min(wait_ms, app._LONGEST_WAIT_MS))

    def codes(t):
        return [2048 + 1200 * math.cos(math.tau * (50 * t - n / 3)) for n in range(3)]

    board = Board(codes=codes, rate_hz=8000)
    board.ask(b"format json\r", 0.3)
    board.uart.bytes_a_turn = bytes_in_5_ms
    board.app.meter.finish()  # as at the end of ten minutes, every interval closes
    board.run(0.15)
    assert board.usb.shown.count(b'harmonics"') >= 4
    assert len(board.usb.shown) > 1.25 * len(board.app.links[1].outbox.buffer)
    assert (board.app.links[1].dropped_lines() > 0) == drops
