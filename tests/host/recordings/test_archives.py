import gzip
import lzma
import uuid
import zipfile

import pytest

from pqmeter import RecordingError
from pqmeter.recordings import expansion, read_recording
from support.commands import assert_one_line_error, invoke
from support.other_formats import cev, pl4, zipped
from support.recording_files import cfg, dat, even, table, values, wave

TIMES = even(1200, 0.2)
TABLE = table(TIMES).encode()
CFG = cfg("BINARY", "1\n1200,240").encode()
DAT = dat("BINARY", [[0, *map(round, wave(t))] for t in TIMES], [round(t * 1e6) for t in TIMES])
PAIR = {"7.cfg": CFG, "7.dat": DAT}
TWO = zipped({"a/7.CFG": CFG, "a/7.dat": DAT, "b.zip": zipped({"x.csv": TABLE, "y.cev": cev()})})


def gzipped(content):
    return gzip.compress(content, mtime=0)


@pytest.mark.parametrize("content", [TABLE, cev(), pl4(TIMES)], ids=["table", "cev", "pl4"])
@pytest.mark.parametrize(
    "pack",
    [
        gzipped,
        lambda content: gzipped(content[:99]) + gzipped(content[99:]),
        lambda content: zipped({"README.txt": "", "__MACOSX/._a": "", "../../a": content}),
        lambda content: gzipped(zipped({"a.gz": gzipped(content)})),
    ],
)
def test_a_packed_file_reads_as_the_plain_one(stored, content, pack):
    plain = values(read_recording(stored("plain", content)))
    assert values(read_recording(stored("packed", pack(content)))) == plain


@pytest.mark.parametrize(
    "files",
    [
        {"a.cfg.gz": gzipped(CFG), "A.DAT.GZ": gzipped(DAT)},
        {"a.cfg": CFG, "a.dat.gz": gzipped(DAT)},
        {"a.dat.gz": gzipped(DAT), "a.cfg": CFG},
        {"a.zip": zipped({"x\\7.CFG": CFG, "x\\7.dat": DAT, "x\\7.hdr": "", "plot.png": ""})},
    ],
)
def test_a_comtrade_pair_is_unpacked_together(stored, files):
    plain = [stored(*file) for file in PAIR.items()]
    packed = [stored(*file) for file in files.items()]
    assert values(read_recording(packed[0])) == values(read_recording(plain[0]))


def test_one_of_several_recordings_is_named_as_in_a_folder(stored):
    path = stored("two.zip", TWO)
    with pytest.raises(RecordingError, match=r"holds 2 recordings.*'a/7\.CFG', 'b\.zip'"):
        read_recording(path)
    with pytest.raises(RecordingError, match="no such file"):
        read_recording(path / "c.csv")
    assert read_recording(path / "a/7.dat").names[0] == "Bus UA"
    assert read_recording(path / "b.zip/y.cev").names[0] == "VA"


@pytest.mark.parametrize(
    "command",
    [
        ["info"],
        ["analyze"],
        ["report", "-o", "out.html"],
        ["compare", "--methods", "zero-crossing"],
    ],
    ids=lambda command: command[0],
)
def test_every_command_takes_a_member(stored, tmp_path, command):
    result = invoke(*command, stored("two.zip", TWO) / "b.zip/y.cev", cwd=tmp_path, text=True)
    assert result.returncode == 0, result.stderr
    assert "multiplied by √2" in result.stderr


def test_a_report_does_not_overwrite_its_archive(stored):
    path = stored("two.zip", TWO)
    assert_one_line_error(invoke("report", path / "a/7.CFG", "-o", path), "is the input")


def test_standard_input_may_be_packed():
    assert b"COMTRADE" in invoke("info", "-", input=zipped(PAIR)).stdout


def with_a_password(archive):
    at = archive.index(b"PK\1\2") + 8
    return archive[:at] + b"\1" + archive[at + 1 :]


REFUSED = {
    "cut short": ("a.gz", gzipped(TABLE)[:-20]),
    "CRC": ("a.gz", gzipped(TABLE)[:-8] + bytes(8)),
    "damaged": ("a.zip", zipped(PAIR)[:-30]),
    "password": ("a.zip", with_a_password(zipped({"a.csv": TABLE}))),
    "Deflate": ("a.zip", zipped({"a.csv": TABLE}, zipfile.ZIP_BZIP2)),
    "no recording": ("a.zip", zipped({})),
    "'7.cfg': COMTRADE needs 7.dat": ("a.zip", zipped({"7.cfg": CFG})),
    "times over": ("a.gz", gzipped(gzipped(gzipped(gzipped(gzipped(TABLE)))))),
    "expands": ("a.zip", zipped({"a.gz": gzipped(bytes(2 << 20))})),
    "PQDIF": ("a", gzipped(uuid.UUID("4a111440-e49f-11cf-9900-505144494600").bytes_le)),
    "workbook": ("a.xlsx", zipped({"xl/workbook.xml": "", "xl/worksheets/sheet1.xml": ""})),
    "HDF5": ("a.h5", b"\x89HDF\r\n\x1a\n"),
    "xz": ("a.xz", lzma.compress(b"", preset=0)),
    "instrument's own": ("a.wfm", bytes(range(256))),
    "CEV command": ("a.txt", b"Bay 1  Date: 02/01/24  Time: 10:00:00\r\nFID=SEL-351\r\n1 2 3\r\n"),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_what_cannot_be_read_is_named(stored, monkeypatch, cause):
    monkeypatch.setattr(expansion, "ANY_FILE_BYTES", 1 << 20)
    with pytest.raises(RecordingError) as refusal:
        read_recording(path := stored(*REFUSED[cause]))
    assert cause in str(refusal.value).removeprefix(str(path))
