import bz2
import gzip
import lzma
import random

import pytest

from pqmeter import PqmeterError, logs

_random = random.Random(1)
LINES = [b'{"type":"reading","t_s":%r}\n' % _random.random() for _ in range(5000)]
TEXT = b"".join(LINES)
PACKERS = {"gzip": gzip.compress, "xz": lambda data: lzma.compress(data, preset=0)}


def read(tmp_path, contents):
    (tmp_path / "log").write_bytes(contents)
    return list(logs.lines(tmp_path / "log"))


@pytest.mark.parametrize("pack", [bytes, bz2.compress, *PACKERS.values()])
def test_a_log_is_unpacked_by_its_content_through_all_its_members(tmp_path, pack):
    assert read(tmp_path, pack(TEXT[:100_001]) + pack(b"") + pack(TEXT[100_001:])) == LINES


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-be", "utf-8-sig"])
@pytest.mark.parametrize("end", [b"\r", b"\r\n"])
def test_other_encodings_and_line_ends(tmp_path, encoding, end):
    lines = [line.replace(b"\n", end) for line in LINES]
    assert read(tmp_path, b"".join(lines).decode().encode(encoding)) == lines


@pytest.mark.parametrize("zeros", [0, 100_000])
@pytest.mark.parametrize("packer", PACKERS)
def test_a_tail_that_a_power_cut_took_costs_no_line_before_it(tmp_path, packer, zeros):
    packed = PACKERS[packer](TEXT)
    lines = read(tmp_path, packed[: len(packed) * 9 // 10] + bytes(zeros))
    assert len(lines) > 0.89 * len(LINES)
    assert TEXT.startswith(b"".join(lines))


@pytest.mark.parametrize("packer", PACKERS)
def test_damage_in_the_middle_is_not_taken_for_the_end(tmp_path, packer):
    packed = PACKERS[packer](TEXT)
    with pytest.raises(PqmeterError, match="log: its compressed data is damaged"):
        read(tmp_path, packed + packed[:40] + b"damage" + packed[46:] + packed)


@pytest.mark.parametrize("packer", PACKERS)
def test_every_whole_line_before_damage_is_given(tmp_path, packer):
    (tmp_path / "log").write_bytes(PACKERS[packer](TEXT) + b"damage, and no compressed data")
    lines = []
    with pytest.raises(PqmeterError, match="damaged"):
        lines.extend(logs.lines(tmp_path / "log"))
    assert lines == LINES


def test_the_parts_come_in_order_whether_packed_or_not(tmp_path):
    names = [
        "a.b.part0002.jsonl.gz",
        "a.b.part9999.jsonl",
        "a.b.part10000.jsonl.xz",
        "a.b.jsonl.xz",
    ]
    for name in [*names, "a.b.part9999.jsonl.gz", "a.b.part0001.csv", "b.part0001.jsonl"]:
        (tmp_path / name).touch()
    assert [part.name for part in logs.parts(tmp_path / names[-1])] == names
    assert logs.next_part(tmp_path / names[-1]).name == "a.b.part10001.jsonl.xz"
    assert logs.parts(tmp_path / names[0]) == [tmp_path / names[0]]
