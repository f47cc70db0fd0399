"""Both ends of the protocol, joined by a cable that may be bad."""

import random

import pytest

from pqmeter import DeviceError, devices
from pqmeter.devices.injection import Injector
from pqmeter.hil.cases import hostile
from pqmeter_firmware.links import frames
from pqmeter_firmware.services.injection import Injection
from pqmeter_firmware.settings.values import Settings
from support.bench_board import Board

SAMPLES = hostile.medley(0, 1000)


def reference(settings, style="csv"):
    with devices.opened("reference") as run:
        return list(run(SAMPLES, settings, style))


def bad_cable(seed):
    rng = random.Random(seed)

    def damage(data):
        if not data or rng.random() < 0.8:
            return data
        at = rng.randrange(len(data))
        flipped = data[:at] + bytes([data[at] ^ 1 << rng.randrange(8)]) + data[at + 1 :]
        return rng.choice(
            [flipped, data[:at] + data[at + 1 :], data[: at + 1] + data[at:], data * 2, b""]
        )

    return damage


@pytest.mark.parametrize("report_rate", [1, 60, 2000])
def test_flow_control_drops_nothing_at_any_report_rate(report_rate):
    settings = Settings(10**9, 60, report_rate)
    lines = list(Injector(Board()).run(SAMPLES, settings, "csv"))
    assert len(lines) == 1 + (report_rate + 1) // 2 + (report_rate < 2000)  # and the last sample's
    assert lines == reference(settings)


@pytest.mark.parametrize("seed", range(6))
def test_a_bad_cable_changes_no_result(seed):
    settings = Settings(10**9, 50, 200)
    lines = Injector(Board(bad_cable(seed))).run(SAMPLES, settings, "csv")
    assert list(lines) == reference(settings)


def test_sequence_numbers_wrap():
    injector = Injector(Board())
    injector.exchange._sequence = frames.SEQUENCE_MASK - 3
    assert list(injector.run(SAMPLES, Settings(10**9), "csv")) == reference(Settings(10**9))


@pytest.mark.parametrize("host_dies", [False, True])
def test_the_board_goes_back_to_its_pins(host_dies):
    board = Board()
    injector = Injector(board)
    next(injector.run(SAMPLES, Settings(10**9), "json"))
    assert not board.sampler.live
    if host_dies:
        board.run(10.1)
    else:
        injector.close()
    assert "no_signal" in board.ask(b"", seconds=0.2)


def test_a_board_that_has_given_up_says_so():
    board = Board()
    lines = Injector(board).run(SAMPLES, Settings(10**9), "json")
    next(lines)
    board.run(10.1)
    with pytest.raises(DeviceError, match="timed out"):
        list(lines)


def test_a_link_that_spoils_one_byte_in_200_changes_no_result():
    rng = random.Random(0)

    def damage(data):
        spoilt = (rng.choice([[], [x, x], [x ^ 4]]) if rng.random() < 0.005 else [x] for x in data)
        return bytes(x for some in spoilt for x in some)

    injector, settings = Injector(Board(damage)), Settings(10**9, 50, 20)
    assert list(injector.run(SAMPLES, settings, "json")) == reference(settings, "json")
    assert injector.exchange.repeats > 50


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda _: b"", "its port is silent"),
        (lambda _: b"\xf8\x80\x00", "prints, but does not answer.*baud"),
        (lambda _: b"SyntaxError: invalid syntax\r\n>>> ", "at the MicroPython prompt"),
        (lambda data: data.swapcase(), "damages every frame"),
    ],
)
def test_a_hopeless_link_ends_with_the_cause(damage, cause, flat_kernel):
    board = Board(damage)
    injector = Injector(board)
    with pytest.raises(DeviceError, match=cause):
        list(injector.run(SAMPLES, Settings(10**9), "json"))
    injector.close()
    assert board.now_s() < 6


def test_a_cable_pulled_in_mid_run_ends_with_the_cause():
    board = Board()
    injector = Injector(board)
    lines = injector.run(SAMPLES, Settings(10**9), "json")
    next(lines)
    board.damage = lambda _: b""
    with pytest.raises(DeviceError, match="stopped answering; was it unplugged"):
        list(lines)
    injector.close()
    assert board.now_s() < 6


def test_firmware_of_another_release_is_named(monkeypatch):
    with monkeypatch.context() as earlier:
        earlier.setattr(frames, "RELEASE", "pqmeter 0.0.9 (protocol 2)")
        board = Board()
        board.ask(frames.encode(0, frames.IDENTIFY))  # it reads that only now
    with pytest.raises(DeviceError, match=r"wrong firmware version: .* has pqmeter 0\.0\.9"):
        list(Injector(board).run(SAMPLES, Settings(10**9), "json"))
    assert board.sampler.live


def test_firmware_that_cannot_say_its_release_is_an_old_one(monkeypatch):
    def refuse(_, line):
        return frames.encode(frames.decode(line)[0], frames.REFUSED, b"no injection is running")

    monkeypatch.setattr(Injection, "reply", refuse)
    with pytest.raises(DeviceError, match=r"wrong firmware version: .* has protocol 1"):
        list(Injector(Board()).run(SAMPLES, Settings(10**9), "json"))


@pytest.mark.parametrize(
    ("sequence", "kind", "payload", "cause"),
    [
        (2, frames.BEGIN, b'json {"full_scale_nv": 1000, "colour": 5}', b"does not know"),
        (2, frames.BEGIN, b'json {"full_scale_nv": 1000, "nominal_hz": 55}', b"50 or 60"),
        (3, frames.SAMPLES, bytes(10), b"out of sequence"),
        (2, frames.SAMPLES, b"", b"do not fit"),
        (2, frames.SAMPLES, bytes(11), b"do not fit"),
        (2, frames.SAMPLES, bytes(1 + 9 * 128), b"do not fit"),
        (2, 15, b"", b"unknown kind"),
    ],
)
def test_the_meter_refuses_a_wrong_request(sequence, kind, payload, cause):
    injection = Injection()
    injection.reply(frames.encode(1, frames.BEGIN, b'json {"full_scale_nv": 1000}'))
    reply = frames.decode(injection.reply(frames.encode(sequence, kind, payload)))
    assert reply[:2] == (sequence, frames.REFUSED)
    assert cause in reply[2]


def test_the_room_that_was_offered_holds_if_an_interrupt_makes_it_look_smaller():
    injection = Injection()
    injection.serve(1, frames.BEGIN, b'csv {"full_scale_nv": 1000}')
    injection.check_sequence = lambda _: None
    injection.meter.room = lambda: 2
    assert injection.serve(2, frames.SAMPLES, bytes([1]))[0] == 2
    injection.meter.room = lambda: 1
    injection.serve(3, frames.SAMPLES, bytes([1]) + frames.pack_samples([(0, 0, 0)] * 2))
    assert injection.meter.waiting() == 2
