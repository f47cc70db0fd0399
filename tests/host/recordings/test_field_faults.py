"""The kinds of file that were misread or refused in the field. Each gives its true values."""

import cmath
import math
import random
from itertools import accumulate

import pytest

from pqmeter import RecordingError, analysis, devices, records
from support.commands import assert_one_line_error, invoke
from support.recording_files import cfg, dat, even, gaps, table, wav, wave, worst_error

TURN = cmath.rect(1, math.tau / 3)
TIMES = even(1000, 0.3)


def grid(cycles, pos=100, neg=2, zero=0):
    spin = cmath.rect(math.sqrt(2), math.tau * cycles)
    return [((pos / TURN**n + neg * TURN**n + zero) * spin).real for n in range(3)]


def healthy(t):
    return grid(50 * t)


def earth_fault(t):
    return grid(50 * t, zero=20 * (t > 0.08))


@pytest.fixture
def write(tmp_path):
    def write(contents, name="in.csv"):
        (tmp_path / name).write_bytes(contents.encode() if isinstance(contents, str) else contents)
        return tmp_path / name

    return write


@pytest.fixture
def record(write):
    """A channel is its fields from the name to the unit."""

    def record(channels, volts=healthy, times=TIMES, rate=1000, encoding="utf-8", side="1,1,P"):
        text = cfg("BINARY", f"1\n{rate},{len(times)}", channels=channels, scale="0.01,0,0")
        stored = [[round(100 * v) for v in volts(t)] for t in times]
        write(dat("BINARY", stored, [round(t * 1e6) for t in times]), "in.dat")
        return write(text.replace("1,1,P", side).encode(encoding), "in.cfg")

    return record


def named(names, unit="V"):
    return [f"{name},,,{unit}" for name in names.split(",")]


class Measured:
    def __init__(self, path, channels=None, **options):
        waveform = analysis.prepare(path, analysis.FileOptions(channels, **options))
        with devices.opened("compiled") as run:
            lines = list(run(waveform.codes(), waveform.settings, "json"))
        self.recording, self.notes = waveform.recording, "\n".join(waveform.notes)
        self.readings = list(records.readings(lines))
        self.events = [r for r in map(records.parse, lines) if type(r) is records.Event]

    def assert_reads(self, hz=50, v_pos=100, u2_pct=2, at=-2):
        reading = self.readings[at]
        assert reading.frequency_hz == pytest.approx(hz, abs=0.003)
        assert reading.v_pos == pytest.approx(v_pos, rel=3e-4)
        assert reading.u2_pct == pytest.approx(u2_pct, abs=0.02)
        return self


@pytest.mark.parametrize("volts", [healthy, earth_fault])
def test_a_busbar_is_no_line_voltage(record, volts):
    path = record(named("母线电压Ua,母线电压Ub,母线电压Uc"), volts, encoding="gbk")
    reading = Measured(path).assert_reads().readings[-2]
    assert reading.v_zero == pytest.approx(20 * (volts is earth_fault), abs=0.02)


def test_line_voltages_by_name_must_sum_to_zero(record):
    path = record(named("Uab,Ubc,Uac"), earth_fault)
    measured = Measured(path).assert_reads()
    assert measured.readings[-2].v_zero == pytest.approx(20, abs=0.02)
    assert "do not sum to zero" in measured.notes
    insisted = analysis.prepare(path, analysis.FileOptions(connection="three-wire"))
    assert insisted.settings.connection == "three-wire"
    assert "do not sum to zero" in insisted.notes[-1]


def test_a_line_voltage_that_is_wired_backwards_is_turned_round(record):
    path = record(named("Uab,Ubc,Uca"), lambda t: [*healthy(t)[:2], -healthy(t)[2]])
    assert "Uca is turned round" in Measured(path).assert_reads().notes


@pytest.mark.parametrize(
    ("names", "volts"),
    [
        ("U21,U32,Vo", lambda a, b, c: [-a, -b, 0]),
        ("Vab,Vcb", lambda a, b, c: [a, -b]),
        ("Vca,Vab", lambda a, b, c: [c, a]),
    ],
)
def test_two_line_voltages_give_the_third(record, names, volts):
    measured = Measured(record(named(names), lambda t: volts(*healthy(t)))).assert_reads()
    assert measured.recording.connection == "three-wire"


@pytest.mark.parametrize(
    ("hz", "last_hz"), [(lambda n: 50 - min(4, n / 10), 46), (lambda n: 49.97, 49.97)]
)
def test_a_relay_that_samples_in_step_with_the_grid(record, hz, last_hz):
    times = [0, *accumulate(1 / (8 * hz(n)) for n in range(200))]
    path = record(named("Va,Vb,Vc"), lambda t: grid(times.index(t) / 8), times, rate=400)
    assert "time stamps are used" in Measured(path).assert_reads(last_hz).notes


@pytest.mark.parametrize(
    ("rate_hz", "stamp_us"),
    [
        (5760, lambda n: n * 173),
        (5760, lambda n: n * 173 + 173_000 * (n > 900)),
        (6400, lambda n: n * 1000 // 6400 * 1000),
        (1601.3, lambda n: n * 625),
    ],
    ids=["a rounded period", "and a gap", "milliseconds", "nominal stamps"],
)
def test_stamps_that_know_no_better_leave_the_declared_rate(record, rate_hz, stamp_us):
    times = [stamp_us(n) / 1e6 for n in range(1200)]
    recording = analysis.prepare(record(named("Va,Vb,Vc"), times=times, rate=rate_hz)).recording
    assert {section.rate_hz for section in recording.sections} == {rate_hz}


@pytest.mark.parametrize(
    ("interval", "rate_hz", "warned"),
    [
        ("0.000977", 1024, True),
        ("0.000156", 6400, True),
        ("3.9E-5", 25_600, True),
        ("0.000700", 1 / 0.0007, True),
        ("0.000500", 2000, False),
        ("7.000000e-4", 1 / 0.0007, False),
    ],
)
def test_an_interval_of_few_digits(write, interval, rate_hz, warned):
    waveform = analysis.prepare(write(f"Delta_X\t{interval}\nVa\tVb\tVc\n" + "1\t2\t3\n" * 9))
    assert waveform.recording.sections[0].rate_hz == pytest.approx(rate_hz, rel=1e-9)
    assert any("warning: the interval" in note for note in waveform.notes) == warned


@pytest.mark.parametrize(("names", "offset"), [("Ua,Ub,Uc", 0), ("Ua,Ub,Uc", 2), ("U", 2)])
def test_pickup_on_a_dead_line_gives_no_events(record, names, offset):
    noise, channels = random.Random(1), named(names)
    path = record(
        channels,
        lambda t: [offset + grid(50 * t, 0.5, 0)[0] + noise.gauss(0, 0.5) for _ in channels],
    )
    measured = Measured(path)
    assert (measured.recording.mains, measured.events) == (None, [])


def test_a_converters_bias_is_no_swell(write):
    measured = Measured(write(table(TIMES, volts=lambda t: [200 + v for v in healthy(t)])))
    assert measured.assert_reads().events == []
    assert "DC offset" in measured.notes


def test_a_converters_bias_hides_no_dip(write):
    def volts(t):
        return [2000 + v * (0.5 if 0.2 <= t < 0.26 else 1) for v in healthy(t)]

    assert [event.kind for event in Measured(write(table(TIMES, volts=volts))).events] == ["dip"]


@pytest.mark.parametrize(
    ("channels", "unit"),
    [
        (named("Ua,Ub,Uc", "\u0412/к\u0412"), "к\u0412"),
        (named("Ua,Ub,Uc", "counts"), "counts"),
        ([f"V{p},{p},,,V" for p in ("AB", "BC", "CA")], "V"),
        ([f"Bus 1, U{p},{p},,V" for p in "abc"], "V"),
        (named("U_IN_L1,U_IN_L2,U_IN_L3,U_REF,U_SET", ""), ""),
        (named("Bus I Ua,Bus I Ub,Bus I Uc", ""), ""),
    ],
)
def test_odd_units_fields_and_names(record, channels, unit):
    path = record(channels, lambda t: [*healthy(t), 9, 9][: len(channels)], encoding="cp1251")
    assert Measured(path).assert_reads().recording.unit == unit


def test_the_waveforms_find_a_set_that_the_names_do_not(write):
    def volts(t):
        a, b, c = healthy(t)
        return 24, a, a / 20, b, t, c

    path = write(table(TIMES, header="time,AI0,AI1,AI2,AI3,AI4,AI5", volts=volts))
    assert Measured(path).assert_reads().recording.names == ["AI1", "AI3", "AI5"]


def test_two_sets_of_waveforms_are_offered(write):
    text = table(TIMES, header="", volts=lambda t: [*healthy(t), *grid(50 * t - 0.1, 5, 0)])
    with pytest.raises(RecordingError, match=r"--channels 2,3,4 .* or 5,6,7"):
        analysis.prepare(write(text))


def test_of_named_sets_only_a_dead_one_is_passed_over(record):
    channels = named("Ua1,Ub1,Uc1,Ua2,Ub2,Uc2")
    measured = Measured(record(channels, lambda t: [*grid(50 * t, 0.1, 0), *healthy(t)]))
    assert "is dead: 1,2,3" in measured.assert_reads().notes
    with pytest.raises(RecordingError, match="several sets"):
        analysis.prepare(record(channels, lambda t: [0, 0, 90 * (t == 0.2), *healthy(t)]))


@pytest.mark.parametrize("channels", [named("Vab,Vbc,Vc"), ["a,,,V", "b,,,A", "c,,,°C"]])
def test_given_channels_settle_any_doubt(record, channels):
    assert "warning" in Measured(record(channels), ["1", "2", "3"]).assert_reads().notes


def test_one_channel_is_a_single_phase(write):
    frames = [grid(50.2 * t, 0.3, 0)[:1] for t in even(800, 0.5)]
    Measured(write(wav(frames, 800), "in.wav")).assert_reads(50.2, 0.3, None)


@pytest.mark.parametrize(
    "header",
    [
        "Channel,CH 1,CH 2\nProbe,10,10\nTime (s),Voltage (V),Voltage (V)",
        "Channel,CH 1,CH 2\nTime,Level,Level",
        "X,CH 1 (V),CH 2 (V)",
        "X,CH 1,CH 2",
        "",
    ],
)
def test_time_and_two_channels_are_not_three_phases(write, header):
    path = write(table(TIMES, header=header, volts=lambda t: grid(50 * t, neg=0)[:2]))
    with pytest.raises(RecordingError, match="cannot find three"):
        analysis.prepare(path)
    Measured(path, ["2"]).assert_reads(u2_pct=None)


def test_a_row_number_is_no_channel(write):
    text = table(TIMES, lambda t: str(round(t * 1000)), "X,CH1,CH2", lambda t: healthy(t)[:2])
    with pytest.raises(RecordingError, match="among 2: CH1, 3: CH2;"):
        analysis.prepare(write(text))


def test_a_column_that_only_rises_is_no_phase(write):
    text = table(TIMES, lambda t: repr(t * t + t), "p,q,r", lambda t: healthy(t)[:2])
    with pytest.raises(RecordingError, match="p only rises"):
        analysis.prepare(write(text), analysis.FileOptions(rate_hz=1000))


@pytest.mark.parametrize("count", [1, 3])
def test_one_screen_with_settings_beside_its_first_rows(write, count):
    side = ["Record Length,600", "Sample Interval,1e-4", ",", "Source,CH{}", "Vertical Units,V"]
    rows = [
        "".join(
            f"{(side[n] if n < len(side) else ',').format(at)},,{t - 0.03:.6f},{v:.2f},,"
            for at, v in enumerate(grid(50 * t, neg=0)[:count], 1)
        )
        for n, t in enumerate(even(10_000, 0.06))
    ]
    measured = Measured(write("\n".join(rows)))
    assert measured.recording.names == ["CH1", "CH2", "CH3"][:count]
    assert (len(measured.recording.phases[0]), measured.recording.unit) == (600, "V")
    last = measured.readings[-1]
    assert last.t_s == 0.0595
    assert (last.frequency_hz, last.v_pos) == pytest.approx((50, 100), abs=0.05)


NOISE = random.Random(4)
STEPS = {
    "a start from nanoseconds": [1e-9 * 2**n for n in range(16)] + [1e-4] * 600,
    "a few breakpoints": ([1e-4] * 200 + [3e-5, 7e-5]) * 3,
    "random": [NOISE.uniform(1e-6, 5e-4) for _ in range(250)],
    "nearly even": [NOISE.uniform(4e-4, 5e-4) for _ in range(150)],
    "repeated times": [0, 2e-4, 1e-5, 3e-4] * 120,
}


@pytest.mark.parametrize("steps", STEPS)
def test_a_simulators_variable_steps(write, steps):
    waveform = analysis.prepare(write(table([0, *accumulate(STEPS[steps])])))
    assert "time steps vary" in waveform.notes[-1]
    assert gaps(waveform) == []
    assert worst_error(waveform) < 0.01


def test_switching_between_variable_steps_does_not_alias(write):
    rows = []
    for start in even(8000, 0.15):  # at the rate of the coarsest grid
        edge = start + (0.5 + 0.4 * math.cos(math.tau * 50 * start)) / 8000
        rows += [(start, -1), (start + 1e-9, 1), (edge, 1), (edge + 1e-9, -1)]
    measured = Measured(write("t,u\n" + "".join(f"{t!r},{u}\n" for t, u in rows)))
    assert measured.readings[-2].v_pos == pytest.approx(0.8 / math.sqrt(2), rel=2e-3)


@pytest.mark.parametrize(
    ("unit", "side", "options", "v_pos", "shown"),
    [
        ("V", "20000,100,S", {}, 100, "V"),
        ("V", "20000,100,S", {"primary": True}, 20_000, "V"),
        ("V", "20000,100,P", {"primary": True}, 100, "V"),
        ("V/kV", "220,100,S", {"primary": True}, 220, "kV"),
        ("V", "20000,100,S", {"vt_ratio": 60}, 6000, "V"),
    ],
)
def test_primary_values(record, unit, side, options, v_pos, shown):
    measured = Measured(record(named("Ua,Ub,Uc", unit), side=side), **options)
    assert measured.assert_reads(v_pos=v_pos).recording.unit == shown
    assert measured.events == []


def test_the_ratio_on_the_command_line(write):
    path = write(table(TIMES, volts=lambda t: wave(t, peak=math.sqrt(2))))
    lines = invoke(
        "analyze", path, "--vt-ratio", "11000:110", "--format", "jsonl"
    ).stdout.splitlines()
    assert list(records.readings(lines))[-2].v_pos == pytest.approx(100, rel=1e-4)
    assert_one_line_error(invoke("analyze", path, "--primary"), "no transformer ratio for Va")
    assert_one_line_error(invoke("analyze", path, "--vt-ratio", "1:0"), "is no ratio")
    assert_one_line_error(invoke("analyze", path, "--vt-ratio", "2", "--primary"), "not both")
