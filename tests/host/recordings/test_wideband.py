"""Recordings at the meter's higher rate."""

import math
from contextlib import closing

import numpy as np
import pytest
from daqopen.channelbuffer import AcqBuffer
from pqopen.powersystem import PowerSystem

from pqmeter import RecordingError, analysis, records, signals
from pqmeter.devices import compiled
from pqmeter.devices.injection import Injector
from pqmeter.hil.serial.loopback import Loopback
from pqmeter_firmware.measuring.meter import ONLY_2_KHZ
from support.commands import invoke
from support.recording_files import even, table, wav, wave

BY_THE_FILE = analysis.FileOptions(sample_rate_hz=None)
HARMONICS = {3: 1, 5: 4, 15: 0.4, 25: 1.2, 37: 0.6, 50: 0.5}
GRID = signals.Grid(harmonics=tuple((n, 2.3 * pct) for n, pct in HARMONICS.items()))


@pytest.fixture
def recorded(tmp_path):
    def recorded(frames, rate_hz):
        (tmp_path / "in.wav").write_bytes(wav(list(frames), rate_hz, 64, tag=3))
        return tmp_path / "in.wav"

    return recorded


def last(kind, lines):
    return [r for r in map(records.parse, lines) if isinstance(r, kind) and r.interval == "3s"][-1]


def analyzed(path, *options):
    done = invoke("analyze", path, "--format=jsonl", *options)
    assert done.returncode == 0, done.stderr
    return done.stdout.splitlines(), b" ".join(done.stderr.split()).decode()


@pytest.mark.parametrize(
    ("rate_hz", "meter_hz", "bandwidth_hz"),
    [(960, 2000, 355), (2000, 2000, 0), (3200, 8000, 1344), (8000, 8000, 0), (48_000, 8000, 3360)],
)
def test_the_file_decides_the_rate_and_the_bandwidth(recorded, rate_hz, meter_hz, bandwidth_hz):
    path = recorded(map(wave, even(rate_hz, 0.05)), rate_hz)
    waveform = analysis.prepare(path, BY_THE_FILE)
    settings = waveform.settings
    assert (settings.sample_rate_hz, settings.bandwidth_hz) == (meter_hz, bandwidth_hz)
    volts = list(waveform.volts())
    assert len(volts) == waveform.length
    assert max(math.dist(v, wave(n / meter_hz)) for n, v in enumerate(volts)) < 0.05
    assert analysis.prepare(path).settings.sample_rate_hz == 2000


@pytest.mark.parametrize(
    ("rate_hz", "hz", "gain"),
    [
        *[(rate_hz, 0.42 * min(rate_hz, 8000), 1) for rate_hz in (2400, 6400, 10_000, 48_000)],
        *[(12_800, 4600, 0), (48_000, 4600, 0), (48_000, 12_600, 0), (250_000, 13_300, 0)],
    ],
)
def test_the_band_is_flat_and_nothing_aliases_into_it(recorded, rate_hz, hz, gain):
    path = recorded((wave(t, hz, 1) for t in even(rate_hz, 0.03)), rate_hz)
    options = analysis.FileOptions(nominal_v=0.7, sample_rate_hz=8000)
    inner = list(enumerate(analysis.prepare(path, options).volts()))[80:-80]
    assert max(math.dist(v, wave(n / 8000, hz, gain)) for n, v in inner) < (1e-3 if gain else 1e-4)


def test_the_slowest_of_several_rates_sets_the_bandwidth(tmp_path):
    (tmp_path / "in.csv").write_text(table([*even(6400, 0.1), *(0.1 + t for t in even(3200, 0.1))]))
    assert analysis.prepare(tmp_path / "in.csv", BY_THE_FILE).settings.bandwidth_hz == 1344


def test_a_gap_too_long_for_8_khz_is_measured_at_2(tmp_path):
    path = tmp_path / "in.csv"
    path.write_text(table([start + t for start in (0, 2 * 86_400) for t in even(4000, 0.1)]))
    lines, notes = analyzed(path)
    assert "day and a half" in notes
    assert list(records.readings(lines))[-1].t_s == pytest.approx(2 * 86_400 + 0.1, abs=0.001)
    with pytest.raises(RecordingError, match="--sample-rate 2000"):
        analysis.prepare(path, analysis.FileOptions(sample_rate_hz=8000))


@pytest.mark.parametrize(("rate_hz", "highest"), [(1600, 11), (3200, 26), (6400, 50)])
def test_orders_are_true_as_far_as_the_recording_holds_them_then_null(recorded, rate_hz, highest):
    held = signals.Grid(harmonics=tuple(h for h in GRID.harmonics if h[0] <= highest))
    lines, _ = analyzed(recorded(signals.sample(held, 0.5, rate_hz), rate_hz))
    values = last(records.Harmonics, lines).a_pct
    true = [HARMONICS.get(order, 0) for order in range(2, highest + 1)]
    assert values[: len(true)] == pytest.approx(true, abs=0.02)
    assert set(values[len(true) :]) <= {None}


def test_the_subgroups_agree_with_pqopen_lib(recorded):
    signal = signals.added(signals.added(GRID, signals.tone(175, 3)), signals.tone(1255, 2))
    frames = list(signals.sample(signal, 1, 25_600))
    channel = AcqBuffer()
    system = PowerSystem(channel, 25_600)
    system.add_phase(channel)
    system.enable_harmonic_calculation(50)
    channel.put_data(np.array(frames)[:, 0])
    system.process()
    harmonics, between = (
        system.output_channels[f"U1_{k}_rms"].last_sample_value for k in ("H", "IH")
    )

    lines, _ = analyzed(recorded(frames, 25_600), "--signalling=175")
    ours = last(records.Interharmonics, lines)
    near = {"abs": 0.05, "rel": 0.05}
    in_pct = 100 / harmonics[1]
    assert last(records.Harmonics, lines).a_pct == pytest.approx(in_pct * harmonics[2:51], **near)
    assert ours.a_pct == pytest.approx(in_pct * between[:50], **near)
    assert ours.signalling_pct == pytest.approx([in_pct * between[3]] * 3, **near)


def test_a_board_that_refuses_8_khz_gets_2_and_the_others_can_match_it(recorded, monkeypatch):
    class Small(Loopback):
        def new_meter(self, settings):
            if settings.sample_rate_hz != 2000:
                raise ValueError(ONLY_2_KHZ)
            return super().new_meter(settings)

    monkeypatch.setattr("pqmeter.devices.connect", lambda _: Small())
    path = recorded(signals.sample(GRID, 0.1, 6400), 6400)
    lines, notes = analyzed(path, "--device=COM3")
    assert "--sample-rate 2000" in notes
    assert lines == analyzed(path, "--sample-rate=2000")[0]
    assert invoke("analyze", path, "--device=COM3", "--sample-rate=8000").returncode == 2
    assert b"in.wav, at 2 kHz" in invoke("hil", path, "--device=COM3").stdout
    assert ONLY_2_KHZ.encode() in invoke("hil", "--device=COM3", "--only=50th").stdout


def test_injection_at_8_khz_prints_the_same_bytes(recorded):
    waveform = analysis.prepare(recorded(signals.sample(GRID, 0.3, 6400), 6400), BY_THE_FILE)
    codes = list(waveform.codes())
    codes[2200:2207] = [7]
    with closing(Injector(Loopback())) as injector:
        lines = list(injector.run(codes, waveform.settings, "json"))
    assert lines == list(compiled.run(codes, waveform.settings, "json"))
    assert last(records.Harmonics, lines).a_pct[25 - 2] == pytest.approx(1.2, abs=0.02)
