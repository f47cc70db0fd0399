import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pqmeter import RecordingError, analysis
from pqmeter.recordings import read_recording
from pqmeter_firmware.settings.values import Settings
from support.recording_files import even, gaps, gives_samples_or_a_clean_error, table, values

ROWS = "0,1.5,2,3\n0.001,4,5,6\n0.002,7,8,-9\n"
PLAIN = "time,Va,Vb,Vc\n" + ROWS
IN_MS = "0,1.5,2,3\n1,4,5,6\n2,7,8,-9\n"
UNTIMED = "1.5,2,3\n4,5,6\n7,8,-9\n"
VOLTS = [[1.5, 4, 7], [2, 5, 8], [3, 6, -9]]


def stamped(*stamps, header="time,Va,Vb,Vc"):
    return "\n".join([header, *map(",".join, zip(stamps, UNTIMED.split(), strict=True))])


@pytest.fixture
def write(tmp_path):
    def write(contents):
        path = tmp_path / "in.csv"
        path.write_bytes(contents if isinstance(contents, bytes) else contents.encode())
        return path

    return write


FORMS = {
    "plain": PLAIN,
    "no header": ROWS,
    "byte-order mark": PLAIN.encode("utf-8-sig"),
    "UTF-16": PLAIN.encode("utf-16"),
    "UTF-16 with no mark": PLAIN.encode("utf-16-be"),
    "UTF-32": PLAIN.encode("utf-32"),
    "CRLF": PLAIN.replace("\n", "\r\n"),
    "CR": PLAIN.replace("\n", "\r"),
    "end of file marks": PLAIN + "\x1a" * 50,
    "empty rows and cells": PLAIN.replace("\n", ",\n\n,,,\n"),
    "empty first column": "," + PLAIN.replace("\n", "\n,"),
    "semicolons": "sep=;\n" + PLAIN.replace(",", ";").replace(".", ","),
    "tabs": PLAIN.replace(",", "\t"),
    "bars": PLAIN.replace(",", " | "),
    "spaces": "# Time (s)  Va (V)  Vb (V)  Vc (V)\n" + ROWS.replace(",", "  "),
    "spaces and decimal commas": PLAIN.replace(",", " ").replace(".", ","),
    "quoted decimal commas": PLAIN.replace("1.5", '"1,5"')
    .replace("0.001", '"0,001"')
    .replace("0.002", '"0,002"'),
    "typeset minus": PLAIN.replace("-", "\N{MINUS SIGN}"),
    "full-width digits": PLAIN.replace("1.5", "\uff11\uff0e\uff15"),
    "title": 'Feeder 7, bay 2, 19" rack\n2024,5,17,run\n\n' + PLAIN,
    "legacy title": ("Prüfung für Übergabe\n" + PLAIN).encode("cp1252"),
    "names of two lines": '"Time\n(ms)","Va\n(V)","Vb\n(V)","Vc\n(V)"\n' + IN_MS,
    "footer": PLAIN + "Total,12.5,15,0\nEnd of data\n",
    "repeated header": PLAIN.replace("0.002", "time,Va,Vb,Vc\n0.002"),
    "units in brackets": "Time (ms),U1 [kV],U2 [kV],U3 [kV]\n" + IN_MS,
    "units as suffixes": "t_ms,ua_V,ub_V,uc_V\n" + IN_MS,
    "microseconds": stamped("5000", "6000", "7000", header="Zeit/µs,U1,U2,U3").encode("cp1252"),
    "Russian": ("Время (мс),Uа (кВ),Uв (кВ),Uс (кВ)\n" + IN_MS).encode("cp1251"),  # noqa: RUF001
    "unit row": "Time,CH1,CH2,CH3\n(ms),(V),(V),(V)\n" + IN_MS,
    "description row": "time,Va,Vb,Vc\nfrom trigger,red lead,blue lead,grey lead\n" + ROWS,
    "mixed units": "t,Va (V),Vb (kV),Vc (V)\n0,1.5,.002,3\n0.001,4,.005,6\n0.002,7,.008,-9\n",
    "R S T": "time,R,S,T\n" + ROWS,
    "U V W": "time,U,V,W\n" + ROWS,
    "phases in brackets": "time,U(A),U(B),U(C)\n" + ROWS,
    "any order": "Vc,Ia,Ib,Ic,Vb,Va,time\n"
    "3,0,0,0,2,1.5,17\n6,0,0,0,5,4,17.001\n-9,0,0,0,8,7,17.002\n",
    "text columns": "site,time,Va,Vb,Vc,remark\nX,0,1.5,2,3\nX,0.001,4,5,6,trip\nX,0.002,7,8,-9\n",
    "row numbers": stamped("1,0", "2,0.001", "3,0.002", header=",time,Va,Vb,Vc"),
    "row numbers and no header": stamped("1,0", "2,0.001", "3,0.002", header=""),
    "ISO times": stamped(*(f"2024-05-17T10:00:00.00{n}+02:00" for n in range(3))),
    "summer time": stamped(
        "2024-03-31T01:59:59.999+01:00",
        "2024-03-31T03:00:00+02:00",
        "2024-03-31T03:00:00.001+02:00",
    ),
    "day first": stamped(
        "01/02/2024 23:59:59.999", "02/02/2024 00:00:00.000", "02/02/2024 00:00:00.001"
    ),
    "month first": stamped(
        "1/31/24 11:59:59.999 PM", "2/1/24 12:00:00.000 AM", "2/1/24 12:00:00.001 AM"
    ),
    "time of day": stamped("23:59:59.998", "23:59:59.999", "00:00:00"),
    "minutes": stamped("59:59.999", "00:00.000", "00:00.001"),
    "date column": stamped(
        "31.12.2023,23:59:59.999",
        "1.1.2024,0:00:00",
        "1.1.2024,0:00:00.001",
        header="Date,Time,Va,Vb,Vc",
    ),
    "Unix time": stamped("1700000000.000", "1700000000.001", "1700000000.002"),
    "settings above": "Model,MSO\nSample Interval,0.001,,\nVertical Scale,100,100,100\n"
    "Label,,,\nTIME,CH1,CH2,CH3\n" + ROWS,
    "numbers for names": "x-axis,1,2,3\nsecond,Volt,Volt,Volt\n" + ROWS,
    "increment": stamped(
        "0", "1", "2", header="X,CH1,CH2,CH3,Start,Increment,\nSequence,Volt,Volt,Volt,-1e-3,1e-3"
    ),
    "settings by channel": stamped(
        "",
        "",
        "",
        header='"TraceName","CH1","CH2","CH3"\n"BlockSize",3,3,3\n"VUnit","V","V","V"\n'
        '"HResolution",1e-3,1e-3,1e-3\n"HUnit","s","s","s"',
    ),
    "rate in the title": "Sample rate: 1 kHz\nVa,Vb,Vc\n" + UNTIMED,
}


@pytest.mark.parametrize("form", FORMS)
def test_forms_of_one_file(write, form):
    recording = read_recording(write(FORMS[form]))
    assert values(recording) == VOLTS
    assert [section.rate_hz for section in recording.sections] == [1000]


@pytest.mark.parametrize("cell", ['"1,234.5"', "1 234.5", "1'234.5"])
def test_thousands_separators_that_leave_no_doubt(write, cell):
    assert values(read_recording(write(PLAIN.replace("1.5", cell))))[0][0] == 1234.5


def test_the_decimal_mark_may_first_show_late(write):
    rows = [f"{n};0;0;0" for n in range(5000)] + ["5000;1,5;0;0"]
    assert values(read_recording(write("\n".join(["t (ms);Va;Vb;Vc", *rows]))))[0][-1] == 1.5


@pytest.mark.parametrize("channels", [["Vc", "vb", " Va"], ["4", "3", "2"]])
def test_channels_by_name_or_number(write, channels):
    assert values(read_recording(write(PLAIN), channels)) == VOLTS[::-1]


@pytest.mark.parametrize("contents", [UNTIMED, "R,S,T\n" + UNTIMED, PLAIN, ROWS, IN_MS])
def test_a_given_rate(write, contents):
    recording = read_recording(write(contents), rate_hz=4000)
    assert (values(recording), recording.sections[0].rate_hz) == (VOLTS, 4000)


@pytest.mark.parametrize("cell", ["", "NaN", "#N/A", "#DIV/0!", "9.9E37", "-inf"])
def test_a_missing_value_is_a_gap(write, cell):
    lines = table(even(2000, 0.1)).splitlines()
    lines[51] = f"0.025,1,{cell},3"
    waveform = analysis.prepare(write("\n".join(lines)))
    assert gaps(waveform) == [(50, 50)]
    assert "from 0.0245 to 0.0255 s: values are missing" in waveform.notes[-1]


def test_with_no_times_a_row_of_empty_cells_is_reported(write):
    recording = read_recording(write(UNTIMED.replace("\n", "\n,,\n", 1)), rate_hz=1000)
    assert (values(recording), recording.notes[-1]) == (VOLTS, "left out as no sample: line 2, ''")


def test_a_lost_cell_between_spaces_does_not_shift_the_others(write):
    lines = table(even(2000, 0.1), header="t,Va,Vb,Vc,Ia", volts=lambda t: (1, 2, 3, 4)).split()
    lines[51] = "0.025,2,3,4"
    assert gaps(analysis.prepare(write("\n".join(lines).replace(",", " ")))) == [(50, 50)]


CAPTURED = Settings(400 * 10**9, 60, 25, "fast", connection="three-wire", clock_ppb=7000)


def capture(version=1, settings=None):
    first_line = f"# pqmeter capture {version} {settings or json.dumps(CAPTURED.as_dict())}"
    step = 400 / 2**23
    ticks = [0, 1, 2, 4, 7, 8, 9, 10, 7_200_011]
    rows = [f"{n / 2000:.4f},{n % 99 * step:.7f},-400,{(2**23 - 1) * step:.7f}" for n in ticks]
    return "\n".join([first_line, "t_s,va,vb,vc", *rows])


def test_a_capture_gives_back_its_settings_codes_and_gaps(write):
    waveform = analysis.prepare(write(capture()))
    assert waveform.settings.as_dict() == CAPTURED.as_dict()
    items = [-item if isinstance(item, int) else item[0] for item in waveform.codes()]
    assert items == [0, 1, 2, -1, 4, -2, 7, 8, 9, 10, -7_200_000, 7_200_011 % 99]
    assert next(waveform.codes()) == (0, -(2**23), 2**23 - 1)


def test_options_override_a_capture(write):
    options = analysis.FileOptions(nominal_hz=50, nominal_v=230, connection="four-wire")
    expected = CAPTURED.replace(nominal_hz=50, nominal_nv=230 * 10**9, connection="four-wire")
    assert analysis.prepare(write(capture()), options).settings.as_dict() == expected.as_dict()


@pytest.mark.parametrize(
    ("contents", "cause"),
    [
        ("", "empty"),
        (" \n\n", "empty"),
        (b"\x89BIN\0\0\1" + bytes(range(99)), "binary data"),
        ("Dear reader,\nthis is a letter.\n", "not a waveform"),
        ("time,Va,Vb,Vc\n", "not a waveform"),
        ("time,Va,Vb,Vc\n0,1,2,3\n", "too short"),
        ("Va,Vb,Vc\n" + UNTIMED, "--rate"),
        (IN_MS, "--rate"),
        ("time,Va,Vb,Vc\n" + IN_MS, "1 samples a second is no mains waveform"),
        ("time (min),Va,Vb,Vc\n" + ROWS, "'min'"),
        (
            PLAIN.replace(".", ",")
            .replace("0,1,5", "0,0,1,5")
            .replace(",4,", ",4,0,")
            .replace(",7,", ",7,0,"),
            "semicolons",
        ),
        (PLAIN + "0.003,1,5,2,3\n", "line 5 has 5 cells"),
        (PLAIN + "0.003,1,two,3\n", "line 5: Vb is 'two'"),
        (PLAIN + '0.003,"1,234",2,3\n', "thousands separators"),
        ("t (ms);Va;Vb;Vc\n0;1,234;999;-2,233\n1;2,000;-500;-1,500\n", "thousands separator"),
        (PLAIN.replace("1.5,2,", "(1.5),(2),"), "line 2: Va is '(1.5)'"),
        (PLAIN + '0.003,1,2,3,"note\n0.004,1,2,3\n', "line 5: a quotation mark"),
        (PLAIN.replace("\n0,", "\n0 s,"), "line 2: time is '0 s'"),
        (stamped("0 s", "1 s", "2 s"), "line 2: time is '0 s'"),
        (PLAIN.replace(",3", ",3-").replace(",6", ",6-"), "line 2: Vc is '3-'"),
        ("time,Va,Vb,Vc\n0,1,,3\n0.001,4,,6\n", "have values of Vb"),
        (PLAIN + "0.002,1,2,3\n", "stands still at sample 4"),
        (PLAIN + "0.001,1,2,3\n", "runs backwards at sample 4"),
        (capture(version=3), "version 3"),
        (capture(settings='{"full_scale_nv": 0}'), "settings are damaged"),
        ("1," * 600_000, "line 1 has over 1048576 characters"),
        ("1," * 10_001, "the limit is 10000"),
        ("title\n" * 1300 + PLAIN, "within 1000 lines"),
    ],
    ids=lambda value: str(value)[-30:],
)
def test_a_fault_is_named(write, contents, cause):
    with pytest.raises(RecordingError) as caught:
        read_recording(write(contents))
    assert cause in str(caught.value)


SEEDS = [form if isinstance(form, bytes) else form.encode() for form in FORMS.values()]
DAMAGE = st.binary(max_size=12) | st.text('0123456789e.,;:-"\n naif', max_size=12).map(str.encode)


@given(st.sampled_from([*SEEDS, capture().encode()]), st.data())
def test_any_damage_gives_samples_or_a_clean_error(tmp_path_factory, contents, data):
    path = tmp_path_factory.getbasetemp() / "damaged.csv"
    for _ in range(5):
        at = data.draw(st.integers(0, len(contents)))
        contents = contents[:at] + data.draw(DAMAGE) + contents[at + data.draw(st.integers(0, 4)) :]
        path.write_bytes(contents)
        assert gives_samples_or_a_clean_error(path)


@given(st.binary(max_size=200) | st.text('0123456789e.,;:-"\n t', max_size=200).map(str.encode))
def test_any_bytes_give_samples_or_a_clean_error(tmp_path_factory, contents):
    path = tmp_path_factory.getbasetemp() / "any.csv"
    path.write_bytes(contents)
    assert gives_samples_or_a_clean_error(path)
