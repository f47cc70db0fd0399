import json
import os
import pty
import re
import select
import subprocess
import sys

import pytest

from pqmeter import records, signals
from pqmeter_firmware.settings.values import Settings
from support import recording_files, write_csv
from support.commands import assert_one_line_error, invoke
from support.recording_files import even, table, wave


def analyzed(path, *options, **piped):
    result = invoke("analyze", path, "--format", "jsonl", *options, **piped)
    assert result.returncode == 0
    return list(records.readings(result.stdout.splitlines())), result.stderr.decode()


@pytest.mark.parametrize(
    ("hz", "rate_hz", "volts"), [(49.7, 2000, 230), (60.2, 7680, 0.004), (50.1, 800, 4e5)]
)
def test_analyze_finds_the_scale_and_the_nominal_frequency(tmp_path, hz, rate_hz, volts):
    samples = signals.sample(signals.Grid(hz, volts, volts / 50), 0.55, rate_hz)
    readings, told = analyzed(write_csv(tmp_path / "grid.csv", samples, rate_hz))
    last = readings[-2]
    assert f"nominal {round(hz, -1):.0f} Hz" in told
    assert (last.t_s, last.status, last.flags) == (0.5, "locked", ())
    assert last.frequency_hz == pytest.approx(hz, abs=0.001)
    assert last.v_pos == pytest.approx(volts, rel=1e-4)
    assert last.u2_pct == pytest.approx(2, abs=0.005)
    assert last.angle_pos_deg == pytest.approx(360 * (hz - round(hz, -1)) * 0.5, abs=0.01)


def test_a_recording_that_starts_dead_and_swells_neither_clips_nor_vanishes(tmp_path):
    samples = signals.sample(lambda t: signals.Grid(60, [0, 23, 400][int(t / 0.25)]), 0.74)
    readings, told = analyzed(write_csv(tmp_path / "grid.csv", samples, 2000))
    assert "nominal 60 Hz" in told
    assert [readings[n].v_pos for n in (2, 4, 7)] == [
        None,
        *(pytest.approx(v, rel=1e-3) for v in (23, 400)),
    ]
    assert not any("clipped" in reading.flags for reading in readings)


def test_one_huge_sample_does_not_set_the_scale(tmp_path):
    samples = list(signals.sample(signals.Grid(), 0.5))
    samples[500] = (1e9, 0, 0)
    readings, _ = analyzed(write_csv(tmp_path / "grid.csv", samples, 2000))
    assert "clipped" in readings[3].flags
    assert readings[3].v_pos == pytest.approx(230, rel=1e-4)


def test_pickup_far_below_the_nominal_voltage_is_no_signal(tmp_path):
    path = write_csv(tmp_path / "grid.csv", signals.sample(signals.Grid(pos=0.1), 0.3), 2000)
    readings, told = analyzed(path, "--nominal-voltage", 230)
    assert readings[-1].status == "no_signal"
    assert "no reading is locked" in told


def test_a_residual_voltage_of_one_percent_is_still_measured(tmp_path):
    samples = signals.sample(lambda t: signals.Grid(pos=230 if t < 0.1 else 2.3), 0.5)
    readings, _ = analyzed(write_csv(tmp_path / "grid.csv", samples, 2000))
    assert (readings[-1].status, readings[-1].v_pos) == ("locked", pytest.approx(2.3, rel=1e-3))


@pytest.mark.parametrize(
    "contents",
    [
        table(even(1600, 0.25), volts=lambda t: wave(t, peak=0.5)).encode("utf-16"),
        recording_files.wav([wave(t, peak=0.5) for t in even(8000, 0.25)], 8000, size=0xFFFFFFFF),
    ],
    ids=["CSV", "WAV"],
)
def test_standard_input(contents):
    readings, _ = analyzed("-", input=contents)
    assert readings[-1].v_pos == pytest.approx(0.5 / 2**0.5, rel=1e-4)


def test_after_a_gap_the_time_and_the_angle_are_true():
    contents = table(even(3200, 0.15) + even(3200, 0.3, start=7.013))
    readings, told = analyzed("-", input=contents.encode())
    assert [r.t_s for r in readings] == [0, 0.1, 7.1, 7.2, 7.3, 7.3125]
    assert "samples_lost" in readings[2].flags
    assert readings[-2].angle_pos_deg == pytest.approx(57.296, abs=0.01)
    assert "nothing is measured from 0.1497 to 7.0130 s" in told


@pytest.mark.parametrize(("options", "extremes"), [([], [195.5]), (["--dip", "80"], [])])
def test_a_dip_is_judged_against_the_voltage_before_it(options, extremes):
    contents = table(
        even(3200, 0.6), volts=lambda t: wave(t, peak=325.27 * (0.85 if t > 0.1 else 1))
    )
    result = invoke("analyze", "-", "--format", "jsonl", *options, input=contents.encode())
    events = [r for r in map(records.parse, result.stdout.splitlines()) if type(r) is records.Event]
    assert [event.extreme_v for event in events] == pytest.approx(extremes, abs=0.2)


@pytest.mark.parametrize(
    ("options", "source"), [([], "signal"), (["--nominal-voltage", 187], "setting")]
)
def test_a_guessed_nominal_voltage_is_not_called_a_setting(tmp_path, options, source):
    path = write_csv(tmp_path / "low.csv", signals.sample(signals.Grid(pos=187), 0.3), 2000)
    printed = {
        invoke("analyze", path, "--format", "jsonl", "--device", device, *options).stdout
        for device in ("compiled", "micropython")
    }
    (output,) = printed
    parsed = map(records.parse, output.splitlines())
    assert {r.nominal_source for r in parsed if type(r) is records.Aggregate} == {source}


DIP_IN_KV = table(
    even(2000, 0.7),
    header="t,Va (kV),Vb (kV),Vc (kV)",
    volts=lambda t: wave(t, peak=(5 if 0.4 < t < 0.5 else 10) * 2**0.5),
).encode()


def test_the_table_ends_with_the_same_summary_on_every_device_or_has_only_that():
    whole, injected, brief = (
        invoke("analyze", "-", *options, input=DIP_IN_KV, text=True).stdout
        for options in ([], ["--device=micropython", "--format=text"], ["--summary"])
    )
    events, summary = brief.split("\n\n")
    assert whole == injected
    assert whole.endswith(summary)
    assert re.search(r"dip on A B C +to 5.000 kV \(50.0 %", whole)
    assert "dip on A B C to 5.000 kV (50.0 %)" in events
    assert "locked" not in events
    assert "Events: 1 dip" in summary
    assert re.search(r"rms A +\S+ +\S+ +10.000 kV", summary)


def test_json_is_jsonl_and_has_no_summary():
    one, other = (invoke("analyze", "-", "--format", f, input=DIP_IN_KV) for f in ("json", "jsonl"))
    assert one.stdout == other.stdout
    assert all(map(records.parse, one.stdout.splitlines()))
    assert_one_line_error(invoke("analyze", "-", "--summary", "--format=csv"), "for people")


@pytest.mark.parametrize(
    ("gains", "hints"),
    [((1, -1, 1), ["Vb"]), ((-1, 1, 1), ["Va"]), ((-1, -1, -1), []), ((1, -0.1, 1), [])],
)
@pytest.mark.parametrize("order", [1, -1])
def test_an_inverted_channel_gets_a_hint(gains, hints, order):
    def volts(t):
        return [gain * v for gain, v in zip(gains, wave(t)[::order], strict=True)]

    _, told = analyzed("-", input=table(even(2000, 0.1), header="t,Va,Vb,Vc", volts=volts).encode())
    assert re.findall(r"(\w+) looks inverted", told) == hints


def test_line_voltages_are_measured_as_such():
    readings, told = analyzed("-", input=table(even(2000, 0.25), header="t,Vab,Vbc,Vca").encode())
    assert "line voltages Vab, Vbc, Vca" in told
    assert (readings[-1].status, readings[-1].v_zero) == ("locked", None)


def test_a_single_phase():
    contents = table(even(3000, 0.35), header="t,U", volts=lambda t: wave(t, 49.9)[:1])
    readings, told = analyzed("-", "--connection", "single-phase", input=contents.encode())
    assert "single phase U" in told
    assert readings[-1].frequency_hz == pytest.approx(49.9, abs=0.001)


def test_a_capture_keeps_the_settings_that_no_option_overrides():
    settings = json.dumps(Settings(500 * 10**9, report_rate=20).as_dict())
    capture = table(
        even(2000, 0.2), header=f"# pqmeter capture 1 {settings}\nt_s,va,vb,vc"
    ).encode()
    assert len(analyzed("-", input=capture)[0]) == 5
    assert len(analyzed("-", "--report-rate", 10, input=capture)[0]) == 3


def test_info_lists_the_channels_the_rates_and_the_length(tmp_path):
    stored = [(0, 1, 2, 3)] * 6
    (tmp_path / "a.cfg").write_text(recording_files.cfg(rates="2\n1000,4\n50,6"))
    (tmp_path / "a.dat").write_bytes(recording_files.dat("ASCII", stored, [""] * 6))
    assert invoke("info", tmp_path / "a.dat").stdout.decode().splitlines() == [
        "format       COMTRADE 1999, ASCII",
        "channel 1    IA      A",
        "channel 2    Bus UA  kV",
        "channel 3    Bus UB  kV",
        "channel 4    Bus UC  kV",
        "voltages     --channels 2,3,4 (Bus UA, Bus UB, Bus UC)",
        "nominal      50 Hz",
        "rate         1000 Hz from 0 to 0.003 s, 4 samples",
        "rate         50 Hz from 0.004 to 0.024 s, 2 samples; too slow to be a waveform",
        "length       0.024 s, 6 samples",
    ]


def test_a_terminal_gets_progress_bars(tmp_path):
    path = write_csv(tmp_path / "grid.csv", signals.sample(signals.Grid(), 0.1), 2000)
    screen, terminal = pty.openpty()
    command = [sys.executable, "-m", "pqmeter", "analyze", path]
    environment = {**os.environ, "TERM": "xterm"}
    shown = b""
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=terminal, env=environment) as run:
        while run.poll() is None or select.select([screen], [], [], 0)[0]:
            if select.select([screen], [], [], 0.1)[0]:
                shown += os.read(screen, 4096)
        assert b"\x1b" not in run.stdout.read()
    assert b"Reading" in shown
    assert b"Measuring" in shown


def test_a_short_recording_says_so(tmp_path):
    _, told = analyzed(write_csv(tmp_path / "grid.csv", signals.sample(signals.Grid(), 0.01), 2000))
    assert "too short" in told


@pytest.mark.parametrize(
    ("name", "contents", "cause"),
    [
        ("gone.csv", None, "gone.csv: No such file"),
        ("gone.cfg", None, "gone.cfg: No such file"),
        (".", None, "Is a directory"),
        ("empty.csv", b"", "the file is empty"),
        ("empty.cfg", b"", "the file is empty"),
        ("notes.txt", b"Buy milk\nand eggs\n", "not a waveform"),
        ("photo.jpg", bytes(range(256)), "binary data"),
        ("people.csv", b"age,height,weight\n31,180,75\n45,165,60\n", "no time column"),
    ],
)
def test_a_bad_file_gets_one_line_and_status_2(tmp_path, name, contents, cause):
    if contents is not None:
        (tmp_path / name).write_bytes(contents)
    assert_one_line_error(invoke("analyze", tmp_path / name), cause)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--report-rate", "0"], "--report-rate"),
        (["--rate", "nan"], "--rate"),
        (["--nominal-frequency", "55"], "--nominal-frequency"),
        (["--channels", "Va,Vb"], "three different channels"),
        (["--channels", "Va,Vb,Vx"], "no channel is called 'Vx'"),
        (["--device", "no-such-port"], "cannot open the serial port no-such-port"),
        (["--dip", "most"], "the dip threshold must be a number from 1 to 99"),
        (["--dip", "20", "--interruption", "30"], "interruption"),
        (["--colour"], "--colour"),
    ],
)
def test_bad_usage_gets_one_line_and_status_2(tmp_path, options, cause):
    path = write_csv(tmp_path / "grid.csv", signals.sample(signals.Grid(), 0.01), 2000)
    assert_one_line_error(invoke("analyze", path, *options), cause)
