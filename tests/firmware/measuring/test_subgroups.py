"""Harmonic and interharmonic subgroups at 8 kHz, and the same through each Pico's front end."""

from array import array

import numpy as np
import pytest

from pqmeter import records
from pqmeter.devices.emulation.ads131m03_model import CLOCK, Ads131m03Model
from pqmeter.devices.emulation.pico import adc_code
from pqmeter.records import Aggregate, Harmonics, Interharmonics
from pqmeter.reference import firmware_meter
from pqmeter_firmware.layout import SERIAL, SERIALS
from pqmeter_firmware.output import formats
from pqmeter_firmware.settings.values import Settings
from pqmeter_firmware.wideband_layout import DECIMATION, HISTORY_SLOTS
from pqmeter_tools.compiled_meter import CompiledMeter
from support.front import StreamFront
from support.quality import only

RATE = 8000
ORDERS = np.arange(2, 51)
PERCENTS = np.where(ORDERS % 2, 1.5, 0.4) + 4.5 * (ORDERS == 5)
SETTINGS = Settings(10**9, sample_rate_hz=RATE)
GRIDS = [(50, 47), (50, 50), (50, 53), (60, 57), (60, 63)]


def waveform(hz, tones, response=lambda hz: 1):
    """From times to fractions of the full scale, by phase. `tones` are hertz and percent."""

    def at(t, phase):
        each = (
            percent / 100 * response(f) * np.exp(2j * np.pi * (f * (t - phase / 3 / hz) + f / 7))
            for f, percent in [(hz, 100), *tones]
        )
        return 0.55 * sum(each).real

    return at


def ideal(hz, tones, seconds=0.7):
    t = np.arange(round(seconds * RATE)) / RATE
    return np.round([2**23 * waveform(hz, tones)(t, phase) for phase in range(3)]).astype(int)


def sallen_key(feedback_f, grounded_f):
    """From the nodes in docs/guide/wiring.md: the divider, the middle and the output."""

    def response(hz):
        c1, c2 = 2j * np.pi * hz * feedback_f, 2j * np.pi * hz * grounded_f
        top, bottom, r2, r = 1 / 47e3, 1 / 3.3e3, 1 / 8.2e3, 1 / 11e3
        nodes = [[top + bottom + r2, -r2, 0], [-r2, r2 + r + c1, -r - c1], [0, -r, r + c2]]
        return np.linalg.solve(nodes, [top + bottom, 0, 0])[2]

    return response


def through_the_adc(response):
    def codes(hz, tones, seconds=0.7):
        t = np.arange(round(seconds * RATE)) / RATE
        volts = [1.65 + 1.65 * waveform(hz, tones, response)(t + n / 3 / RATE, n) for n in range(3)]
        noise = np.random.default_rng(0).normal(0, 0.0023, (3, len(t)))  # 8.7 effective bits
        rows = np.vectorize(adc_code)(volts + noise).T.tolist()
        return np.array(StreamFront().take(rows).samples)[:, :3].T

    return codes


def through_the_ads131m03(hz, tones, seconds=0.7):
    count, now = round(seconds * RATE), [0]
    pins = waveform(hz, tones, lambda f: 1 / (1 + 2j * np.pi * f * 10e-9 * 47e3 * 2.4e3 / 49.4e3))
    volts = np.array([1.2 * pins(np.arange(4 * count + 12) / 4 / RATE, n) for n in range(3)])
    rows = volts.T.tolist()
    model = Ads131m03Model(lambda t: rows[round(t * 4 * RATE) + 12], lambda: now[0] / RATE)
    model.registers[CLOCK], front = 0x070A, StreamFront(is_ads=True)
    model.registers[2] = 0x0110  # its reset has been seen
    for now[0] in range(count):
        model.convert()
        model.select(True)
        front.clock_out(bytes(model.exchange(0) for _ in range(15)))
        model.select(False)
        if now[0] % 4 == 0:
            front.interrupt()
    return np.array(front.samples)[:, :3].T


FRONT_ENDS = {
    "none": ideal,
    "3khz": through_the_adc(sallen_key(6.8e-9, 3.3e-9)),
    "1khz": through_the_adc(sallen_key(22e-9, 10e-9)),
    "ads131m03": through_the_ads131m03,
}


def measured(codes, **changes):
    meter = CompiledMeter(SETTINGS.replace(**changes), "json")
    lines = [*meter.measure([array("i", phase) for phase in codes]), *meter.finish()]
    return [records.parse(line) for line in lines]


def spectra(got, kind=Harmonics):
    record = only(kind, got)[0]
    return np.array([record.a_pct, record.b_pct, record.c_pct], float)


def share_of_tolerance(front_end, nominal_hz, hz):
    """The worst harmonic's error, over 0.05 points or 5 % of its value."""
    codes = FRONT_ENDS[front_end](hz, list(zip(ORDERS * hz, PERCENTS, strict=True)))
    errors = abs(spectra(measured(codes, nominal_hz=nominal_hz, filter=front_end)) - PERCENTS)
    highest = 25 if front_end == "1khz" else 50  # beyond, that filter leaves little but noise
    return (errors / np.maximum(0.05, 0.05 * PERCENTS))[:, highest >= ORDERS].max()


@pytest.mark.parametrize(("nominal_hz", "hz"), [*GRIDS, (50, 42.5), (60, 69)])
def test_every_harmonic_with_thd_to_the_40th_and_a_true_rms(nominal_hz, hz):
    got = measured(ideal(hz, list(zip(ORDERS * hz, PERCENTS, strict=True))), nominal_hz=nominal_hz)
    assert abs(spectra(got) - PERCENTS).max() <= 0.011
    assert spectra(got, Interharmonics).max() < 0.1
    aggregate = only(Aggregate, got)[0]
    assert aggregate.thd_pct == pytest.approx([np.linalg.norm(PERCENTS[:39])] * 3, abs=0.02)
    rms = 0.55 / 2**0.5 * np.linalg.norm([1, *PERCENTS / 100])
    assert aggregate.v_rms == pytest.approx([rms] * 3, rel=2e-4)


@pytest.mark.parametrize(("front_end", "hz"), [("3khz", 63), ("1khz", 57), ("ads131m03", 63)])
def test_each_front_ends_droop_is_undone(front_end, hz):
    assert share_of_tolerance(front_end, 60, hz) < 1


@pytest.mark.long
@pytest.mark.parametrize("front_end", FRONT_ENDS)
def test_every_harmonic_from_47_to_63_hz(front_end):
    grids = [(nominal, nominal + off) for nominal in (50, 60) for off in np.arange(-3, 3.1, 0.25)]
    worst = max(share_of_tolerance(front_end, *grid) for grid in grids)
    print(f"{front_end}: {worst:.2f} of the tolerance")
    assert worst < 1


def leak_pct(front_end, nominal_hz, hz, tone_hz):
    """The most that 1.5 % puts on an order that EN 50160 limits, other than the nearest."""
    got = measured(
        FRONT_ENDS[front_end](hz, [(tone_hz, 1.5)]), nominal_hz=nominal_hz, filter=front_end
    )
    return spectra(got)[:, (ORDERS <= 25) & (round(tone_hz / hz) != ORDERS)].max()


@pytest.mark.parametrize("tone_hz", [127.5, 1222.5, 1250, 1950, 2050, 2750, 4750, 5000])
def test_a_tone_stays_off_the_other_orders(tone_hz):
    assert leak_pct("none", 50, 50, tone_hz) < 0.1


@pytest.mark.long
@pytest.mark.parametrize("front_end", FRONT_ENDS)
def test_a_tone_at_any_frequency_up_to_5_khz(front_end):
    rng, leaks = np.random.default_rng(1), []
    tones = [*rng.uniform(5, 1650, 100), *rng.uniform(1650, 5000, 60)]
    for n, tone_hz in enumerate(tones):
        nominal_hz = 60 if n % 3 == 0 else 50
        hz = nominal_hz + rng.uniform(-3, 3)
        leaks.append((leak_pct(front_end, nominal_hz, hz, tone_hz), round(hz, 2), round(tone_hz)))
    print(front_end, sorted(leaks)[-4:])
    assert max(leaks)[0] < 0.1


def test_a_subgroup_has_the_lines_beside_its_harmonic_and_an_interharmonic_the_rest():
    tones = [(245, 1), (250, 2), (255, 2), (260, 3), (290, 4), (2460, 0.5)]
    got = measured(ideal(50, tones, 1.3))
    harmonics, between = np.zeros(49), np.zeros(50)
    harmonics[5 - 2], between[5], between[49] = 3, 5, 0.5
    assert abs(spectra(got) - harmonics).max() < 0.03
    assert abs(spectra(got, Interharmonics) - between).max() < 0.03


@pytest.mark.parametrize("tone_hz", [175, 216.67, 282.5, 1042, 2990])
def test_the_signalling_level(tone_hz):
    codes = ideal(49.9, [(tone_hz, 3), (5 * 49.9, 5)], 1.3)
    record = only(Interharmonics, measured(codes, signalling_chz=round(100 * tone_hz)))[0]
    assert (record.signalling_hz, record.signalling_pct) == (
        tone_hz,
        pytest.approx([3] * 3, rel=0.02),
    )


def test_what_cannot_be_seen_is_unknown_and_what_may_be_an_alias_is_marked():
    codes = ideal(50, [(250, 5)]) * [[1], [1], [0]]
    got = measured(codes, bandwidth_hz=1680, signalling_chz=200_000)  # as from 4 kHz
    harmonics, between = only(Harmonics, got)[0], only(Interharmonics, got)[0]
    assert [percent is None for percent in harmonics.a_pct] == list(ORDERS > 33)
    assert (harmonics.c_pct, harmonics.aliased_from, between.signalling_pct) == (None, 18, None)

    assert only(Harmonics, measured(codes))[0].aliased_from is None
    assert only(Interharmonics, measured(codes))[0].signalling_hz is None
    slow = measured(codes[:, ::4], sample_rate_hz=2000)
    assert [percent is None for percent in only(Harmonics, slow)[0].a_pct] == list(ORDERS > 19)
    assert (only(Harmonics, slow)[0].aliased_from, only(Interharmonics, slow)) == (9, [])


def test_the_spectrum_has_no_gaps():
    """A burst counts wherever it falls: across the ends of windows too."""
    plain, burst = ideal(50, [], 1.3), ideal(50, [(1250, 10)], 1.3)
    for start in range(1000, 2700, 200):
        codes = np.concatenate([plain[:, :start], burst[:, start : start + 800]], axis=1)
        got = measured(np.concatenate([codes, plain[:, start + 800 :]], axis=1))
        power = (spectra(got)[0] ** 2).sum() + (spectra(got, Interharmonics)[0] ** 2).sum()
        assert power**0.5 == pytest.approx(10 * (0.1 / 1.2) ** 0.5, rel=0.06)


def test_a_main_loop_that_comes_too_late_gives_no_spectrum_and_says_so():
    meter, rows = firmware_meter(SETTINGS), ideal(50, [(250, 5)], 0.45).T.tolist()
    for row in rows:
        meter.put(*row)
        meter.step()
        while len(rows) - 2000 > 4 * meter.memory[SERIAL] and meter.take():
            pass
    meter.finish()
    lines = [formats.line(record, "json") for record in iter(meter.take, None)]
    aggregate = only(Aggregate, [records.parse(line) for line in lines])[0]
    assert "samples_lost" in aggregate.flags
    assert aggregate.thd_pct_min == aggregate.thd_pct_max == pytest.approx([5] * 3, abs=0.01)


def test_the_history_stays_in_step_when_the_serial_numbers_start_again():
    assert DECIMATION * SERIALS % HISTORY_SLOTS == 0
