import struct
import wave as standard_library

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pqmeter import RecordingError
from pqmeter.recordings import read_recording
from support.recording_files import gives_samples_or_a_clean_error, values, wav

FRAMES = [(0.5, -0.25, 2**-15), (-0.5, 0.75, -(2**-15)), (0, 0.125, -0.875)]
VOLTS = [list(phase) for phase in zip(*FRAMES, strict=True)]
LONG_SIZE = b"ds64" + struct.pack("<IQQQI", 28, 0, 18, 3, 0)


@pytest.fixture
def read(tmp_path):
    def read(contents, *arguments):
        (tmp_path / "in.wav").write_bytes(contents)
        return read_recording(tmp_path / "in.wav", *arguments)

    return read


@pytest.mark.parametrize("extensible", [False, True])
@pytest.mark.parametrize(("bits", "tag"), [(16, 1), (24, 1), (32, 1), (32, 3), (64, 3)])
def test_each_sample_format(read, bits, tag, extensible):
    recording = read(wav(FRAMES, 8000, bits, tag, extensible))
    assert (values(recording), recording.sections[0].rate_hz) == (VOLTS, 8000)


def test_what_the_standard_library_writes(tmp_path):
    with standard_library.open(str(tmp_path / "in.wav"), "wb") as file:
        file.setparams((3, 3, 44100, 0, "NONE", ""))
        file.writeframes(bytes.fromhex("010000 ffffff 000040") * 2)
    expected = [[2**-23] * 2, [-(2**-23)] * 2, [0.5] * 2]
    assert values(read_recording(tmp_path / "in.wav")) == expected


@pytest.mark.parametrize(
    "contents",
    [
        wav(FRAMES, 8000, before=b"JUNK\3\0\0\0abc\0") + b"LIST\4\0\0\0INFO",
        wav(FRAMES, 8000, size=0xFFFFFFFF),
        wav(FRAMES, 8000, size=0),
        b"RF64" + wav(FRAMES, 8000, size=0xFFFFFFFF, before=LONG_SIZE)[4:] + b"LIST\0\0\0\0",
    ],
    ids=["other chunks", "piped", "never closed", "RF64"],
)
def test_forms_of_one_file(read, contents):
    assert values(read(contents)) == VOLTS


def test_more_channels_need_a_choice(read):
    contents = wav([(0, *frame) for frame in FRAMES], 8000)
    with pytest.raises(RecordingError, match="give --channels"):
        read(contents)
    assert values(read(contents, ["2", "3", "4"])) == VOLTS


def test_a_cut_file_and_clipping_are_reported(read):
    notes = " ".join(read(wav([(-1, 0, 0), *FRAMES], 8000)[:-1]).notes)
    assert "declares 4 samples, but is cut short" in notes
    assert "may be clipped" in notes


@pytest.mark.parametrize(
    ("contents", "cause"),
    [
        (wav(FRAMES, 8000, tag=7), "format 7"),
        (wav([frame[:2] for frame in FRAMES], 8000), "cannot find three"),
        (wav(FRAMES, 0), "--rate"),
        (wav(FRAMES, 8000)[:30], "no data chunk"),
    ],
    ids=["compressed", "stereo", "no rate", "cut"],
)
def test_a_fault_is_named(read, contents, cause):
    with pytest.raises(RecordingError, match=cause):
        read(contents)


@given(
    st.sampled_from([(24, 1), (32, 3)]), st.binary(max_size=6), st.integers(0, 100), st.booleans()
)
def test_any_damage_gives_samples_or_a_clean_error(tmp_path_factory, kind, damage, at, shift):
    whole = wav(FRAMES * 3, 8000, *kind, extensible=True)
    path = tmp_path_factory.getbasetemp() / "damaged.wav"
    path.write_bytes(whole[:at] + damage + whole[at if shift else at + len(damage) :])
    assert gives_samples_or_a_clean_error(path)
