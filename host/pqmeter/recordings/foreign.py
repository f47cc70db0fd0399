"""Names the formats that are not read, each with the way to export it."""

import re
from collections.abc import Collection

from ..errors import RecordingError

_PQDIF = "PQDIF, which is not read; export the waveform as COMTRADE or CSV, as PQDiffractor does"
_WORKBOOK = "a workbook; save it as CSV"
_HDF5 = "HDF5, which is not read; write the time and the voltages to CSV, as with h5py or h5dump"
_LOG = "a log of readings, with no samples; give it to `pqmeter report`"
_NUMPY = "a NumPy file; write the time and the voltages to CSV with numpy.savetxt"
_DOCUMENT = "a picture or a document, with no samples; export the waveform as CSV"


def _archive(kind: str) -> str:
    return f"packed with {kind}; unpack it first, since only gzip and zip are read"


def _vendors(whose: str, export: str = "CSV") -> str:
    return f"{whose}, which is not read; export it as {export} from the program that made it"


# By how a file starts.
FOREIGN = {
    bytes.fromhex("4014114a9fe4cf119900505144494600"): _PQDIF,
    b"\xd0\xcf\x11\xe0": _WORKBOOK,
    b"\x89HDF\r\n": _HDF5,
    b"\x93NUMPY": _NUMPY,
    b"PAR1\x15": "a Parquet table; write it to CSV, as with pandas",
    b"SQLite format 3": "an SQLite database; export the table of samples as CSV",
    b"TDSh": "only the index of a TDMS file; give the .tdms file beside it",
    b"# Created by Octave": "in Octave's text format; save it with save -v7",
    b"Octave-1-": "in Octave's binary format; save it with save -v7",
    b"MDF     ": _vendors("an ASAM MDF measurement"),
    b":WFM#": _vendors("a Tektronix waveform"),
    b"\x0f\x0f:WFM#": _vendors("a Tektronix waveform"),
    b"\xf0\xf0:WFM#": _vendors("a Tektronix waveform"),
    b":WFMP": _vendors("a Tektronix waveform"),
    b"AG10": _vendors("a Keysight waveform"),
    b"RG01": _vendors("a Rigol waveform"),
    b"fLaC": "FLAC audio; convert it to WAV",
    b"OggS": "Ogg audio; convert it to WAV",
    b"ID3\x03": "MP3 audio; convert it to WAV",
    b"ID3\x04": "MP3 audio; convert it to WAV",
    b"7z\xbc\xaf": _archive("7-Zip"),
    b"Rar!\x1a": _archive("RAR"),
    b"\xfd7zXZ": _archive("xz") + "; if it is a log, give it to `pqmeter report`",
    b"\x28\xb5\x2f\xfd": _archive("Zstandard"),
    b"%PDF": _DOCUMENT,
    b"\x89PNG": _DOCUMENT,
    b"\xff\xd8\xff": _DOCUMENT,
}
_PATTERNS = {
    rb"(.*[\r\n])?\W{0,3}type\W+(connection|gap|reading|event|aggregate)\W.*\b(t_s|time)\b": _LOG,
    rb"\W{0,3}(type\W+time\W+)?t_s\W+status\W+flags\W": _LOG,
    rb"BZh\d1AY&SY": _archive("bzip2"),
    rb".{257}ustar[ \0]": _archive("tar"),
    rb"(#9\d{9})?WAVEDESC": _vendors("a LeCroy waveform"),
    rb"MATLAB.{118}\x00\x02IM": "a MAT-file of version 7.3; save its arrays with save -v7",
    rb"Title:.*\nPlotname:|T\0i\0t\0l\0e\0:\0.*P\0l\0o\0t\0n\0": _vendors("a SPICE raw file"),
    rb".*Date: *\d+/\d+/\d+ +Time:.*[\r\n]FID=SEL-": (
        "an SEL event report for reading by eye; fetch it with the relay's CEV command"
    ),
}
# These have no sure mark, so the name counts only once the file has failed as a table.
_SUFFIXES = {
    ".pqd .pqdif": _PQDIF,
    ".h5 .hdf5": _HDF5,
    ".wfm .isf .trc .bin .wdf .psdata": _vendors("an instrument's own waveform file"),
    ".dxd .dxz .d7d .dmd": _vendors("a Dewesoft or Dewetron recording", "CSV or a MAT-file"),
    ".ddb .ddbx .fpq .fpqo .fca .fca2 .pqz .pqzip .pqf .evt .wv": _vendors(
        "a power-quality analyzer's own file", "COMTRADE or CSV"
    ),
    ".psout": _vendors("PSCAD's binary output", "COMTRADE"),
    ".pkl .pickle": "a Python pickle; write the time and the voltages to CSV",
}
# By a member that marks a zip archive as something else.
_MEMBERS = {
    r"xl/workbook\.\w+|META-INF/manifest\.xml": _WORKBOOK,
    r"word/document\.xml|ppt/presentation\.xml": _DOCUMENT,
    r"simulink/blockdiagram\.xml": "a Simulink model; run it, and save the voltages to a MAT-file",
}


def refuse_by_content(head: bytes) -> None:
    for magic, what in FOREIGN.items():
        if head.startswith(magic):
            raise RecordingError(f"it is {what}")
    for pattern, what in _PATTERNS.items():
        if re.match(pattern, head, re.DOTALL):
            raise RecordingError(f"it is {what}")


def refuse_by_suffix(suffix: str) -> None:
    for suffixes, what in _SUFFIXES.items():
        if suffix in suffixes.split():
            raise RecordingError(f"by its name it is {what}")


def refuse_by_members(names: Collection[str]) -> None:
    if names and all(name.endswith(".npy") for name in names):
        raise RecordingError(f"it is {_NUMPY}")
    for pattern, what in _MEMBERS.items():
        if any(re.fullmatch(pattern, name) for name in names):
            raise RecordingError(f"it is {what}")
