from concurrent.futures import ThreadPoolExecutor

import pytest

from pqmeter_tools import cache


@pytest.fixture
def folder(tmp_path, monkeypatch):
    (tmp_path / "source").mkdir()
    monkeypatch.setattr(cache, "SOURCES", [tmp_path / "source"])
    monkeypatch.setattr(cache, "user_cache_path", tmp_path.joinpath)
    monkeypatch.setattr(cache, "_fingerprint", cache._fingerprint.__wrapped__)
    return tmp_path


def test_a_result_lasts_until_a_source_changes(folder):
    (folder / "source/a.py").write_text("1")
    assert [cache.remembered("x", lambda n=n: n) for n in (1, 2)] == [1, 1]
    (folder / "source/a.py").write_text("2")
    assert cache.remembered("x", lambda: 3) == 3


def test_a_damaged_file_is_made_again(folder):
    cache.remembered("x", lambda: b"first")
    (path,) = (folder / "pqmeter/built").iterdir()
    path.write_bytes(path.read_bytes().replace(b"first", b"worst"))
    assert cache.remembered("x", lambda: b"again") == b"again"


def test_a_cache_that_cannot_be_written_is_done_without(folder):
    (folder / "pqmeter").write_text("a file in the way")
    assert [cache.remembered("x", lambda n=n: n) for n in (1, 2)] == [1, 2]


def test_of_several_that_ask_at_once_only_one_makes_it(folder):
    made = []
    with ThreadPoolExecutor(4) as pool:
        asked = [pool.submit(cache.remembered, "x", lambda: made.append(1)) for _ in range(4)]
    assert ([each.result() for each in asked], made) == ([None] * 4, [1])


def test_old_results_make_way(folder):
    for n in range(cache.MOST_FILES + 5):
        cache.remembered(f"x{n}", lambda: 0)
    assert len(list((folder / "pqmeter/built").iterdir())) == cache.MOST_FILES
