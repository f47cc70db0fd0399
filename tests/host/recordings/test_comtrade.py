import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pqmeter import RecordingError, analysis
from pqmeter.recordings import read_recording
from support import recording_files
from support.recording_files import (
    PACKING,
    cfg,
    even,
    gaps,
    gives_samples_or_a_clean_error,
    values,
    wave,
    worst_error,
)

KINDS = ["ASCII", *PACKING]
STORED = [(9, 10, 20, 30), (9, -10, -20, -30), (9, 0, 2, 4), (9, 6, 8, 10)]
VOLTS = [[6, -4, 1, 4], [11, -9, 2, 5], [16, -14, 3, 6]]


def dat(kind="ASCII", stored=STORED, stamps=None, numbers=None):
    stamps = stamps or [833 * n for n in range(len(stored))]
    return recording_files.dat(kind, stored, stamps, numbers)


def cff(kind, marker="--- file type: {} ---\r\n"):
    head = marker.format("CFG") + cfg(kind) + marker.format("INF") + marker.format("HDR") + "Hi\r\n"
    size = "" if kind == "ASCII" else f": {len(dat(kind))}"
    return (head + marker.format(f"DAT {kind}{size}")).encode() + dat(kind) + b"\r\n"


@pytest.fixture
def write(tmp_path):
    def write(settings, data, names=("a.cfg", "a.dat")):
        for name, contents in zip(names, (settings, data), strict=True):
            if contents is not None:
                (tmp_path / name).write_bytes(
                    contents.encode() if type(contents) is str else contents
                )
        return tmp_path / names[0]

    return write


@pytest.fixture
def mains(write):
    """Records `wave` at those times, in steps of 0.01."""

    def mains(times, rates, kind="BINARY", stamp=None, spoil=None, numbers=None, year=",1999"):
        stored = [[0, *(round(100 * v) for v in wave(t))] for t in times]
        for index, code in (spoil or {}).items():
            stored[index][2] = code
        stamps = [stamp(t) if stamp else round(t * 1e6) for t in times]
        settings = cfg(kind, rates, year, scale="0.01,0,0")
        return analysis.prepare(write(settings, dat(kind, stored, stamps, numbers)))

    return mains


@pytest.mark.parametrize("padding", [b"", b"\x1a" * 100, bytes(100), b"\r\n\r\nx"])
@pytest.mark.parametrize("kind", KINDS)
def test_each_data_format(write, kind, padding):
    recording = read_recording(write(cfg(kind), dat(kind) + padding))
    assert values(recording) == VOLTS
    assert (recording.names, recording.notes) == (["Bus UA", "Bus UB", "Bus UC"], [])
    assert (recording.sections[0].rate_hz, recording.nominal_hz, recording.unit) == (1200, 50, "kV")


@pytest.mark.parametrize(
    "settings",
    [
        cfg(year=""),
        cfg(year=",2001"),
        cfg(year=",2013") + "+1h30,+1h30\r\nB,0\r\n",
        cfg().replace(",", " ,  ").replace("\r\n", " \n\n") + "\x1a\x1a",
        cfg("ascii", scale="0.5,1,"),
        cfg().replace("\r\n50\r\n", "\r\n\r\n"),
        cfg().replace("Bus ", "Bus, west, "),
        cfg().encode("utf-16"),
    ],
    ids=["1991", "2001", "2013", "padded", "no skew", "no frequency", "commas", "UTF-16"],
)
def test_forms_of_the_configuration(write, settings):
    recording = read_recording(write(settings, dat()))
    assert (values(recording), recording.sections[0].rate_hz) == (VOLTS, 1200)


@pytest.mark.parametrize(
    ("name", "unit", "encoding"),
    [
        ("Шина", "кВ", "cp1251"),
        ("ТН", "В", "cp1251"),  # noqa: RUF001
        ("母线", "V", "gbk"),
        ("一号主变高压侧", "kV", "gbk"),
        ("Süd", "V", "cp1252"),
    ],
)
def test_legacy_encodings(write, name, unit, encoding):
    settings = cfg().replace("Bus", name).replace("kV", unit).encode(encoding)
    recording = read_recording(write(settings, dat()))
    assert (recording.names[0], recording.unit) == (f"{name} UA", unit)


@pytest.mark.parametrize("names", [("a.CFG", "a.dat"), ("a.cfg", "A.Dat")])
def test_either_file_in_any_case(write, names):
    path = write(cfg(), dat(), names)
    assert values(read_recording(path)) == values(read_recording(path.with_name(names[1]))) == VOLTS


@pytest.mark.parametrize(
    "contents",
    [
        *map(cff, KINDS),
        cff("ASCII", "-- File Type  {} ---\n"),
        cff("ASCII").decode().encode("utf-16"),
    ],
    ids=[*KINDS, "loose markers", "UTF-16"],
)
def test_a_single_file(write, contents):
    assert values(read_recording(write(contents, None, ("a.CFF", "")))) == VOLTS


@pytest.mark.parametrize("kind", ["ASCII", "BINARY"])
@pytest.mark.parametrize(("declared", "cut", "held"), [(2, 0, 4), (4_000_000_000, 0, 4), (4, 7, 3)])
def test_more_or_fewer_samples_than_declared(write, kind, declared, cut, held):
    recording = read_recording(write(cfg(kind, f"1\n1200,{declared}"), dat(kind)[: -cut or None]))
    assert values(recording) == [phase[:held] for phase in VOLTS]
    assert f"declares {declared} samples, but holds {held}" in recording.notes[0]


@pytest.mark.parametrize(
    ("kind", "year", "code"),
    [
        ("ASCII", ",1999", 99999),
        ("ASCII", ",2013", ""),
        ("ASCII", "", 999999),
        ("BINARY", ",1999", -(2**15)),
        ("BINARY", "", -1),
        ("BINARY32", ",2013", -(2**31)),
        ("FLOAT32", ",2013", math.nan),
        ("FLOAT32", ",2013", -3.4028234e38),
    ],
)
def test_a_missing_value_is_a_gap(mains, kind, year, code):
    spoil = dict.fromkeys([87, 88, 89], code)
    waveform = mains(even(2000, 0.1), "1\n2000,200", kind, spoil=spoil, year=year)
    assert gaps(waveform) == [(87, 89)]
    assert worst_error(waveform) < 1e-4


def test_in_1991_a_wave_may_pass_through_minus_one(write):
    stored = [[0, *[round(9000 * math.sin(math.tau * n / 40)) - 1] * 3] for n in range(200)]
    path = write(cfg("BINARY", "1\n2000,200", year=""), dat("BINARY", stored))
    assert gaps(analysis.prepare(path)) == []


def test_skew_is_taken_out(write):
    skews_us = (0, 0, 150, 300)
    stored = [
        [0, *(round(100 * wave(t + skews_us[n + 1] / 1e6)[n]) for n in range(3))]
        for t in even(2000, 0.1)
    ]
    settings = cfg(rates="1\n2000,200", scale="0.01,0,{}").format(*skews_us)
    waveform = analysis.prepare(write(settings, dat(stored=stored, stamps=[""] * 200)))
    assert worst_error(waveform) < 1e-4


@pytest.mark.parametrize(
    ("kind", "rates", "stamp"),
    [
        ("BINARY", "0\n0,320", None),
        ("ASCII", "0", None),
        ("BINARY", "0\n0,320", lambda t: round(t * 1e6 - 1e5) % 2**32),
        ("ASCII", "0\n0,320", lambda t: round(t * 1e6 + 9e5) % 10**6),
        ("ASCII", "0\n0,320", lambda t: round(t * 1e6 - 1e5) % 2**32 - 2**31),
        ("BINARY", "0\n0,320", lambda t: round(t * 1e9)),
        ("ASCII", "1\n1600,320", lambda t: ""),
        ("ASCII", "1\n1600,320", lambda t: "******"),
        ("BINARY", "1\n1600,320", lambda t: 0xFFFFFFFF),
        ("BINARY", "1\n1600,320", lambda t: 0),
        ("BINARY", "1\n1600,320", lambda t: round(t * 1e3) * 1000),
        ("BINARY", "1\n1600,320", lambda t: round(t * 1e6) % 2**16),
    ],
)
def test_time_from_the_rate_or_else_the_stamps(mains, kind, rates, stamp):
    waveform = mains(even(1600, 0.2), rates, kind, stamp)
    assert (gaps(waveform), waveform.length) == ([], 399)
    assert worst_error(waveform) < 1e-4


def test_the_time_factor_and_nanoseconds(write):
    settings = cfg(rates="0\n0,4").replace(".000000", ".000000000").replace("II\r\n1", "II\r\n2.5")
    path = write(settings, dat(stamps=[0, 100_000, 200_000, 300_000]))
    assert read_recording(path).sections[0].rate_hz == 4000


def test_stamps_that_contradict_the_rate_are_reported(mains):
    waveform = mains(even(1600, 0.2), "1\n1600,320", stamp=lambda t: round(t * 2e6))
    assert "stamps give 800 Hz; the declared 1600 Hz is used" in waveform.notes[-1]


@pytest.mark.parametrize("rates", ["2\n4000,400\n1000,500", "2\n4000,400\n1000,100"])
@pytest.mark.parametrize("start", [0.1, 0.09975 + 0.001])
def test_several_rates_leave_no_seam(mains, rates, start):
    waveform = mains(even(4000, 0.1) + even(1000, 0.1, start), rates)
    assert gaps(waveform) == []
    assert worst_error(waveform) < 2e-4


def test_rates_that_follow_the_grid(mains):
    times = even(2400, 0.1) + even(2410, 0.1, 0.1) + even(2390, 0.1, 0.2)
    assert worst_error(mains(times, "3\n2400,240\n2410,481\n2390,720")) < 1e-4


def test_a_slow_section_is_never_measured(mains):
    times = even(1000, 0.1) + even(50, 1, 0.1) + even(1000, 0.1, 1.1)
    waveform = mains(times, "3\n1000,100\n50,150\n1000,250")
    assert gaps(waveform) == [(199, 2199)]
    assert worst_error(waveform) < 2e-4
    assert "50 samples a second is too slow" in waveform.notes[-1]


@pytest.mark.parametrize("stamp", [None, lambda t: 0xFFFFFFFF], ids=["stamps", "numbers"])
def test_a_gap_under_one_rate(mains, stamp):
    kept = [*range(100), *range(150, 250)]
    waveform = mains([n / 2000 for n in kept], "1\n2000,200", stamp=stamp, numbers=kept)
    assert gaps(waveform) == [(100, 149)]
    assert worst_error(waveform) < 1e-4


def test_records_that_fall_out_of_step_are_not_measured(write):
    data = dat("BINARY", STORED * 10)
    recording = read_recording(write(cfg("BINARY", "1\n1200,40"), data[:360] + data[363:]))
    assert values(recording) == [phase * 5 for phase in VOLTS]
    assert "holds 20, then something else" in recording.notes[0]


@pytest.mark.parametrize(
    ("settings", "data", "cause"),
    [
        (cfg(), None, "needs a.dat"),
        (cfg(), b"", "holds no sample"),
        (cfg("MORSE"), dat(), "line 13 of the .cfg: 'MORSE' is an unknown data format"),
        (cfg(scale="x,0,0"), dat(), "line 3 of the .cfg: the multiplier is 'x'"),
        (cfg(scale="0,5,1,0"), dat(), "decimal commas"),
        (cfg(scale="1,0,1e9"), dat(), "skew"),
        (cfg()[:150], dat(), ".cfg"),
        (cfg().replace("4A", "999999A"), dat(), "the limits are 0 and 10000"),
        (cfg(rates="99999"), dat(), "the limits are 0 and 9999"),
        (cfg(rates="1\n1200,1e11"), dat(), "the limits are 0 and 10000000000"),
        (cfg(rates="1\n50,4"), dat(), "50 samples a second is no mains waveform"),
        (cfg(rates="0\n0,4"), dat(stamps=[""] * 4), "--rate"),
        ("[section]\nkey = value\n", dat(), "expected COMTRADE's channel counts"),
        (cfg(), dat().replace(b"-20", b"x"), "sample 2 of Bus UB is 'x'"),
        (cfg(), dat(stored=[row[:3] for row in STORED]), "has 6 fields a line"),
        (cfg(), dat("BINARY"), "binary data"),
        (cfg("BINARY"), dat(), "not in records of 18 bytes"),
        (cfg("BINARY"), dat("BINARY32"), "not in records of 18 bytes"),
    ],
    ids=lambda value: value[-30:] if isinstance(value, str) else "",
)
def test_a_fault_is_named(write, settings, data, cause):
    with pytest.raises(RecordingError) as caught:
        read_recording(write(settings, data))
    assert cause in str(caught.value)


def test_one_given_rate_cannot_stand_for_several(write):
    with pytest.raises(RecordingError, match="several sample rates"):
        read_recording(write(cfg(rates="2\n1200,2\n50,4"), dat()), rate_hz=1200)


DAMAGE = st.binary(max_size=8) | st.text("0123456789e.,-\nAD", max_size=6).map(str.encode)


@given(
    st.sampled_from(KINDS), st.sampled_from(["1\n1200,4", "0\n0,4", "2\n900,2\n910,4"]), st.data()
)
def test_any_damage_gives_samples_or_a_clean_error(tmp_path_factory, kind, rates, data):
    path = tmp_path_factory.getbasetemp() / "damaged"
    whole = {".cfg": cfg(kind, rates).encode(), ".dat": dat(kind), ".cff": cff(kind)}
    for suffix, contents in whole.items():
        for other in whole:
            path.with_suffix(other).write_bytes(whole[other])
        at, cut = data.draw(st.integers(0, len(contents))), data.draw(st.integers(0, 8))
        path.with_suffix(suffix).write_bytes(
            contents[:at] + data.draw(DAMAGE) + contents[at + cut :]
        )
        assert gives_samples_or_a_clean_error(path.with_suffix(suffix))
