"""No intermediate leaves 32 bits, in the very operations that the boards run."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pqmeter.hil.cases import hostile
from pqmeter_firmware import kernel
from pqmeter_firmware.layout import SAMPLE_MAX, SAMPLE_MIN
from pqmeter_firmware.measuring import meter, readings
from pqmeter_firmware.output import formats
from pqmeter_firmware.settings.values import PROFILES, Settings
from pqmeter_tools.engines import flattened
from support.checked import with_checks

CHECKED = with_checks(kernel)


def values(samples, nominal_hz, using, profile="precise"):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(meter, "kernel", using)
        patch.setattr(readings, "kernel", using)
        running = meter.Meter(Settings(10**9, nominal_hz, 500, profile))
        lines = []
        for sample in samples:
            running.put(*sample)
            running.step()
            while record := running.take():
                lines.append(formats.line(record, "json"))
        return lines


def assert_fits(samples, nominal_hz=50, profile="precise", beside=None):
    """Unless `beside` is the source itself, it is the flat kernel, which is quicker."""
    checked = values(samples, nominal_hz, CHECKED, profile)
    assert checked == values(samples, nominal_hz, beside or flattened("fixed"), profile)


stretches = st.tuples(st.sampled_from(hostile.KINDS), st.integers(1, 400), st.integers(0, 2**32))
fewer = settings(max_examples=settings().max_examples // 4)  # each takes a fifth of a second
codes = st.sampled_from(hostile.RAILS) | st.integers(SAMPLE_MIN, SAMPLE_MAX)


@fewer
@given(
    st.lists(stretches, min_size=1, max_size=6),
    st.sampled_from([50, 60]),
    st.sampled_from(PROFILES),
)
def test_steps_squares_noise_and_silence_in_any_order(parts, nominal_hz, profile):
    samples = [x for kind, count, seed in parts for x in kind(random.Random(seed), count)]
    assert_fits(samples, nominal_hz, profile)


@fewer
@given(st.lists(st.tuples(codes, codes, codes), min_size=1, max_size=40))
def test_any_short_pattern_repeated(pattern):
    assert_fits((pattern * 300)[:300])


@pytest.mark.parametrize("profile", PROFILES)
def test_the_source_itself_agrees_on_everything_in_turn(profile):
    assert_fits(hostile.medley(0, 1500), 60, profile, kernel)


@pytest.mark.parametrize("kind", hostile.KINDS)
@pytest.mark.parametrize("count", [900, pytest.param(2500, marks=pytest.mark.long)])
def test_each_kind_for_whole_windows(kind, count):
    assert_fits(kind(random.Random(1), count))


@pytest.mark.long
@pytest.mark.parametrize("seed", range(8))
def test_a_minute_of_everything(seed):
    assert_fits(hostile.medley(seed, 120_000), [50, 60][seed % 2], PROFILES[seed // 4], kernel)


def test_the_check_catches_samples_beyond_the_converter():
    with pytest.raises(OverflowError):
        values([(2**29, 0, 0)], 50, CHECKED)
