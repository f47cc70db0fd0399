"""`pqmeter capture` and `pqmeter calibrate`, on a board with a flawed front end."""

import cmath
import math
import random
from unittest import mock

import pytest

from pqmeter import analysis, records
from pqmeter.devices.console import Console
from pqmeter.live import calibration, capture
from pqmeter_firmware.output import formats
from pqmeter_firmware.settings.board import Setup
from support.bench_board import Board
from support.commands import invoke

pytestmark = pytest.mark.usefixtures("flat_kernel")

BALANCED = (0, -120, 120)
GAINS, TURNS_DEG, OFFSETS = (1.02, 0.97, 1.0), (0.4, -1.1, 0.9), (25, -40, 10)
FAST_PPM = 37


def flawed(angles=BALANCED, sizes=(1, 1, 1), hz=50):
    """Codes against the board's time. Their sizes allow for no wide codes, so those stay small."""
    noise = random.Random(0)

    def codes(t):
        turn = math.tau * hz * t * (1 - FAST_PPM * 1e-6)
        return [
            round(
                2048
                + offset
                + 420 * size * gain * math.cos(turn + math.radians(angle + error))
                + noise.gauss(0, 0.5)
            )
            for angle, size, gain, error, offset in zip(
                angles, sizes, GAINS, TURNS_DEG, OFFSETS, strict=True
            )
        ]

    return codes


def calibrate(board, *options):
    with mock.patch("pqmeter.devices.live.connect", {"COM3": board}.get):
        return invoke("calibrate", "--device=COM3", "--voltage", 230, *options)


@pytest.mark.parametrize("source", [BALANCED, (0, 0, 0)])
def test_after_calibrating_and_a_restart_the_board_reads_true(tmp_path, source):
    board = Board(codes=flawed(source), folder=tmp_path)
    Console(board).ask("set phase_b 2")  # an earlier calibration, now wrong
    done = calibrate(board, "--frequency", 50)
    assert (done.returncode, b"saved" in done.stderr) == (0, True)

    board = Board(codes=flawed(), folder=tmp_path)
    shown = Console(board).values("get")
    assert float(shown["clock_ppm"]) == pytest.approx(FAST_PPM, abs=0.5)
    assert float(shown["offset_b"]) == pytest.approx(100 * OFFSETS[1] / 2048, abs=0.01)
    assert shown["track_bias"] == "on"
    lines = board.ask(b"format json\r", 1).splitlines()
    *_, last = records.readings(line for line in lines if line.startswith("{"))
    assert last.v_pos == pytest.approx(230, abs=0.1)
    assert max(last.u2_pct, last.u0_pct) < 0.02  # it was 1.2


def test_a_mistake_is_told_in_words_and_nothing_is_changed(tmp_path):
    board = Board(codes=flawed((0, 120, -120)), folder=tmp_path)
    before = board.app.setup.values
    done = calibrate(board, "--seconds", 0.4)
    assert (done.returncode, b"exchange B and C" in b" ".join(done.stderr.split())) == (1, True)
    assert board.app.setup.values == before
    assert not (tmp_path / "settings.txt").exists()


def corrections(angles=BALANCED, sizes=(0.5, 0.5, 0.5), hz=50, source_hz=None, swell=0):
    phasors = [cmath.rect(size, math.radians(a)) for size, a in zip(sizes, angles, strict=True)]
    turns = [
        cmath.rect(2**23 * (1 + swell * n / 800), math.tau * hz * n / 2000) for n in range(800)
    ]
    samples = [
        [max(-(2**23), min(2**23 - 1, round((p * turn).real))) for p in phasors] for turn in turns
    ]
    return calibration.corrections(Setup(), calibration.measure(samples, 3), 230, source_hz)


@pytest.mark.parametrize(
    ("wiring", "words"),
    [
        ({"angles": (0, 120, -120)}, "two phases are swapped"),
        ({"angles": (180, -120, 120)}, "^channel A is inverted: exchange its two wires$"),
        ({"angles": (0, 60, 120)}, "^channel B is inverted: exchange its two wires$"),
        ({"angles": (0, 0, 180)}, "^channel C is inverted: exchange its two wires$"),
        ({"angles": (0, 120, 60)}, "channel C is inverted.*swapped"),
        ({"angles": (0, -120, -120)}, "B and C are on the same phase"),
        ({"angles": (0, 90, -90)}, "must be a balanced set"),
        ({"angles": (0, -128, 120)}, "B is 8.0 degrees out"),
        ({"sizes": (0.001, 0.5, 0.5)}, "channel A: dead"),
        ({"sizes": (0.5, 0, 0)}, "channel B and C: dead"),
        ({"sizes": (0.5, 0.2, 0.5)}, "check the dividers"),
        ({"sizes": (0, 0, 0)}, "no signal"),
        ({"sizes": (0.5, 0.5, 1.1)}, "channel C clips"),
        ({"swell": 0.05}, "not steady"),
        ({"hz": 50.04, "source_hz": 50}, "no crystal is that far out"),
    ],
)
def test_each_mistake_is_named(wiring, words):
    with pytest.raises(calibration.WiringError, match=words):
        corrections(**wiring)


def test_a_capture_replays_as_the_very_samples_with_the_boards_settings(tmp_path):
    board = Board(codes=flawed(hz=60))
    console = Console(board)
    for command in ("set nominal_hz 60", "set full_scale_v 412.3", "set connection three-wire"):
        console.ask(command)
    samples = []
    for sample in capture.LiveSamples(console, 9000).fetch(lambda _: None):
        samples.append(sample)
        board.sampler.stalled += 100 * (len(samples) == 500)
    assert [sample for sample in samples if isinstance(sample, int)] == [102]
    assert len(samples) == 9000 - 101
    with (tmp_path / "capture.csv").open("w") as file:
        capture.write_capture(file, console.settings(), samples)
    replay = analysis.prepare(tmp_path / "capture.csv")
    assert list(replay.codes()) == samples
    assert replay.settings.replace(nominal_nv=0).as_dict() == console.settings().as_dict()
    assert (board.app.capture, board.app.links[0].paused) == (None, False)


@pytest.mark.parametrize(("options", "highest"), [(["--sample-rate=8000"], 50), ([], 10)])
def test_a_capture_of_a_pico_replays_to_its_own_harmonics(tmp_path, options, highest):
    def codes(t):
        turns = [math.tau * (50.1 * t - n / 3) for n in range(3)]
        return [
            2048 + 1200 * math.cos(x) + 36 * (math.cos(5 * x) + math.cos(25 * x)) for x in turns
        ]

    board, path = Board(codes=codes, rate_hz=8000), tmp_path / "a.csv"
    Console(board).ask("set filter 3khz")
    with mock.patch("pqmeter.devices.live.connect", {"COM3": board}.get):
        invoke("capture", "--device=COM3", "--seconds=0.25", "-o", path, *options)
    board.app.meter.finish()
    own, replayed = (
        next(records.parse(line) for line in lines if '"harmonics"' in line).a_pct
        for lines in (
            [formats.line(r, "json").decode() for r in iter(board.app.meter.take, None)],
            invoke("analyze", path, "--format=jsonl").stdout.decode().splitlines(),
        )
    )
    assert own[25 - 2] == pytest.approx(3.05, abs=0.04)  # with the droop that it takes to be there
    assert replayed[: highest - 1] == pytest.approx(own[: highest - 1], abs=0.02)
    assert set(replayed[highest - 1 :]) <= {None}


def test_a_board_is_not_asked_for_a_rate_that_it_lacks(tmp_path):
    done = invoke("capture", "--device=reference", "--sample-rate=8000", "-o", tmp_path / "a.csv")
    assert (done.returncode, b"samples at 2000 Hz" in done.stderr) == (2, True)


def test_a_slow_or_noisy_link_shortens_a_capture_and_leaves_no_hole():
    rng = random.Random(1)

    def damage(data):
        return data.replace(b"AA", b"AB", 1) if rng.random() < 0.01 else data

    board = Board(damage, codes=lambda t: [round(2000 * t) % 400 + 1600] * 3)
    board.usb.bytes_a_turn = 58  # 115200 baud
    console = Console(board)
    console.ask("set track_bias off")
    live = capture.LiveSamples(console, 20_000)
    codes = [a >> 12 for a, _, _ in live.fetch(lambda _: None)]
    assert 4000 <= live.periods < 10_000
    assert codes == [(codes[0] + 448 + n) % 400 - 448 for n in range(live.periods)]


def test_the_capture_command_overwrites_nothing_unasked(tmp_path):
    command = "capture", "--device=reference", "--seconds=0.25", "-o", tmp_path / "a.csv"
    assert invoke(*command).returncode == 0
    assert b"locked     50.100" in invoke("analyze", tmp_path / "a.csv").stdout
    assert b"--force" in invoke(*command).stderr


def test_a_capture_of_the_demo_signal_is_still_flagged_when_it_is_replayed(tmp_path):
    board, path = Board(), tmp_path / "a.csv"
    Console(board).ask("demo on")
    with mock.patch("pqmeter.devices.live.connect", {"COM3": board}.get):
        invoke("capture", "--device=COM3", "--seconds=0.1", "-o", path)
    lines = invoke("analyze", path, "--format=jsonl", "--nominal-voltage=1").stdout.splitlines()
    assert {"demo" in records.parse(line).flags for line in lines} == {True}
