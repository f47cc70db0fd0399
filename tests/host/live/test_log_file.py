"""Compressed and rotated logs lose nothing, wherever the monitor is stopped."""

import csv
import gzip
import json
import lzma
import os
import shutil
import sys
from contextlib import closing

import pytest

from pqmeter import PqmeterError, logs
from pqmeter.live import log_storage
from pqmeter.live.log_file import LogFile, Rotation

UNPACKERS = {"": bytes, ".gz": gzip.decompress, ".xz": lzma.decompress}


@pytest.fixture(autouse=True)
def small_members(monkeypatch):
    monkeypatch.setattr(log_storage, "MEMBER_BYTES", 300)
    monkeypatch.setattr(os, "fsync", lambda _: None)


def entry(number):
    return {"type": "reading", "time": "2026-03-02T00:00:00.000+00:00", "t_s": number}


def add(path, numbers, rotation=None):
    with closing(LogFile(path, rotation)) as log:
        for number in numbers:
            log.write(entry(number))


def logged(path):
    """The numbers, with None for a gap."""
    return [json.loads(line).get("t_s") for part in logs.parts(path) for line in logs.lines(part)]


@pytest.mark.parametrize("packing", UNPACKERS)
def test_the_parts_hold_every_line_in_a_form_that_other_programs_read(tmp_path, packing):
    path = tmp_path / f"week.jsonl{packing}"
    add(path, range(30), Rotation.parse("0.5kB"))
    add(path, range(30, 40), Rotation.parse("0.5kB"))
    parts = logs.parts(path)
    assert len(parts) > 2
    assert set(tmp_path.iterdir()) == set(parts)
    text = b"".join(UNPACKERS[packing](part.read_bytes()) for part in parts)
    expected = [*range(30), None, *range(30, 40)]
    assert [json.loads(line).get("t_s") for line in text.splitlines()] == expected == logged(path)


@pytest.mark.parametrize("name", ["week.jsonl.gz", "week.jsonl.xz"])
def test_a_kill_during_any_write_loses_no_line_and_doubles_none(tmp_path, monkeypatch, name):
    (live := tmp_path / "live").mkdir()
    kills, written, write = [], [], log_storage._write

    def write_in_halves(file, data):
        for half in (data[: len(data) // 2], data[len(data) // 2 :]):
            write(file, half)
            copy = shutil.copytree(live, tmp_path / str(len(kills)))
            kills.append((copy / name, list(written)))

    with monkeypatch.context() as patch, closing(LogFile(live / name, Rotation(250))) as log:
        patch.setattr(log_storage, "_write", write_in_halves)
        for number in range(12):
            log.write(entry(number))
            written.append(number)

    def whole_lines(path):
        lines = (line for part in logs.parts(path) for line in logs.lines(part))
        return [json.loads(line).get("t_s") for line in lines if line.endswith(b"}\n")]

    assert len(logs.parts(live / name)) > 1
    for path, before in kills:
        left = whole_lines(path)
        assert left in (before, [*before, len(before)])
        add(path, [99])
        assert whole_lines(path) == [*left, None, 99]


def test_a_log_that_was_cut_short_is_kept_as_a_part(tmp_path):
    add(path := tmp_path / "week.jsonl.gz", range(10))
    os.truncate(path, path.stat().st_size - 25)
    add(path, [10])
    assert logged(path) == [*range(10), None, 10]


def test_pending_lines_never_cut_another_log_of_the_same_name(tmp_path):
    add(other := tmp_path / "other.jsonl.gz", range(100, 120))
    with closing(LogFile(path := tmp_path / "week.jsonl.gz")) as log:
        log.write(entry(0))
        log.write(entry(1))
        pending = logs.Pending.path(path).read_bytes()
    logs.Pending.path(path).write_bytes(pending)
    other.replace(path)
    add(path, [2])
    assert logged(path) == [*range(100, 120), 1, None, 2]


@pytest.mark.parametrize("rotation", [None, Rotation(250)])
def test_an_outdated_copy_of_the_pending_lines_is_ignored(tmp_path, rotation):
    with closing(LogFile(path := tmp_path / "week.jsonl.gz", rotation)) as log:
        for number in range(20):
            log.write(entry(number))
            if number == 1:
                pending = logs.Pending.path(path).read_bytes()
    logs.Pending.path(path).write_bytes(pending)
    assert logged(path) == [*range(20)]
    add(path, [20])
    assert logged(path) == [*range(20), None, 20]


def test_a_new_day_starts_a_part_and_each_csv_part_has_its_header(tmp_path):
    add(path := tmp_path / "week.csv.gz", [0], Rotation.parse("daily"))
    os.utime(path, (0, 0))
    add(path, [1, 2], Rotation.parse("daily"))
    tables = [csv.DictReader(map(bytes.decode, logs.lines(part))) for part in logs.parts(path)]
    assert [[row["t_s"] for row in table] for table in tables] == [["0"], ["", "1", "2"]]


def test_a_plain_log_of_the_first_release_stays_plain_under_any_name(tmp_path):
    add(tmp_path / "old", [0])
    add(path := (tmp_path / "old").rename(tmp_path / "old.gz"), [1])
    assert (path.read_text().count("\n"), logged(path)) == (3, [0, None, 1])


def test_another_compressed_file_is_left_alone(tmp_path):
    (path := tmp_path / "notes.gz").write_bytes(contents := gzip.compress(b"my notes\n"))
    with pytest.raises(PqmeterError, match="is not a log"):
        add(path, [0])
    assert path.read_bytes() == contents


@pytest.mark.skipif(sys.platform == "win32", reason="it has no flock")
def test_a_second_monitor_is_refused(tmp_path):
    with closing(LogFile(path := tmp_path / "week.jsonl.xz")) as log:
        log.write(entry(0))
        with pytest.raises(PqmeterError, match="another monitor"):
            add(path, [99])
        log.write(entry(1))
    assert logged(path) == [0, 1]
