import math

import pytest

from pqmeter import analysis
from support.recording_files import even, table, timed, wav, wave, worst_error


@pytest.fixture
def tone(tmp_path):
    def tone(hz, rate_hz, seconds):
        frames = [wave(t, hz, 1) for t in even(rate_hz, seconds)]
        (tmp_path / "in.wav").write_bytes(wav(frames, 1000, 64, tag=3))
        options = analysis.FileOptions(rate_hz=rate_hz, nominal_hz=60, nominal_v=0.7)
        return analysis.prepare(tmp_path / "in.wav", options)

    return tone


def inner(waveform):
    return list(timed(waveform).items())[24:-24]


@pytest.mark.parametrize("rate_hz", [200, 960, 1999, 2001, 7680, 30707.24, 48_000, 1e6])
def test_the_fundamental_keeps_its_size_and_its_time_to_the_very_ends(tone, rate_hz):
    waveform = tone(60, rate_hz, max(0.025, 60 / rate_hz))
    assert worst_error(waveform, 60, 1) < 1e-4


@pytest.mark.parametrize("rate_hz", [1000, 6400])
def test_off_nominal_the_ends_barely_droop(tone, rate_hz):
    assert worst_error(tone(59, rate_hz, 0.5), 59, 1) < 2e-4


@pytest.mark.parametrize(("rate_hz", "hz"), [(220, 55), (240, 63), (960, 52)])
def test_a_slow_recording_far_from_nominal_is_right_at_its_ends(tone, rate_hz, hz):
    assert worst_error(tone(hz, rate_hz, 0.5), hz, 1) < 2e-4


@pytest.mark.parametrize("rate_hz", [6400, 25_600])
def test_harmonics_pass_up_to_740_hz(tone, rate_hz):
    samples = inner(tone(740, rate_hz, 0.05))
    assert max(math.dist(sample, wave(n / 2000, 740, 1)) for n, sample in samples) < 5e-4


@pytest.mark.parametrize(
    ("rate_hz", "hz"),
    [(6400, 1060), (6400, 1150), (6400, 1950), (6400, 3100), (24_000, 5260), (24_000, 5950)],
)
def test_what_would_alias_is_90_db_down(tone, rate_hz, hz):
    assert max(abs(x) for _, sample in inner(tone(hz, rate_hz, 0.05)) for x in sample) < 10**-4.5


def test_2_khz_passes_untouched(tmp_path):
    (tmp_path / "in.csv").write_text(table(even(2000, 0.01)))
    expected = [tuple(wave(t)) for t in even(2000, 0.01)]
    assert list(analysis.prepare(tmp_path / "in.csv").volts()) == expected


def test_a_wild_value_spoils_only_its_neighbours(tmp_path):
    contents = table(even(6400, 0.2), volts=lambda t: [1e11, 0, 0] if t == 0.05 else wave(t))
    (tmp_path / "in.csv").write_text(contents)
    samples = timed(analysis.prepare(tmp_path / "in.csv"))
    assert max(math.dist(samples[n], wave(n / 2000)) for n in range(121, 400)) < 0.03
