"""Stored settings, through power cuts and damage."""

import itertools
import types
import zlib
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from littlefs import LittleFS, UserContext

from pqmeter.devices.console import Console
from pqmeter.installing.boards import board_description
from pqmeter_firmware.settings import settings_file, storage
from pqmeter_firmware.settings.board import Setup
from pqmeter_firmware.settings.storage import Storage
from support.bench_board import Board

VERSION_1 = Path(__file__).parents[2] / "compat/stored/settings-1.txt"
OLD, NEW = Setup().changed({"gain_a": "0.91"}), Setup().changed({"gain_b": "1.07", "rate": "1"})


class Flash(UserContext):
    """Keeps what it holds halfway through each operation, and after it."""

    def __init__(self, contents=bytes(16 * 4096)):
        super().__init__(buffer=bytearray(contents))
        self.moments = []

    def prog(self, config, block, offset, data):
        for part in (data[: len(data) // 2], data):
            super().prog(config, block, offset, part)
            self.moments.append(bytes(self.buffer))
        return 0

    def erase(self, config, block):
        for count in (2048, 4096):
            self.buffer[4096 * block : 4096 * block + count] = b"\xff" * count
            self.moments.append(bytes(self.buffer))
        return 0


def on_littlefs(flash, monkeypatch):
    volume = LittleFS(flash, block_size=4096, block_count=16, prog_size=256)
    monkeypatch.setattr(settings_file, "open", volume.open, raising=False)
    monkeypatch.setattr(
        settings_file, "os", types.SimpleNamespace(stat=volume.stat, rename=volume.rename)
    )
    return storage.Storage("bench", Setup())


@pytest.mark.parametrize("earlier_saves", range(1, 8))  # some make littlefs compact its log
def test_a_power_cut_at_any_point_leaves_the_old_or_the_new(monkeypatch, earlier_saves):
    flash = Flash()
    store = on_littlefs(flash, monkeypatch)
    for _ in range(earlier_saves):
        store.save(OLD)
    flash.moments.clear()
    store.save(NEW)
    outcomes = [on_littlefs(Flash(moment), monkeypatch).load().values for moment in flash.moments]
    assert [values for values, _ in itertools.groupby(outcomes)] == [OLD.values, NEW.values]


def test_saved_settings_are_in_force_after_a_restart(tmp_path):
    console = Console(Board(folder=tmp_path))
    for command in ("format csv", "set nominal_hz 60", "set phase_c -0.25", "save", "rate 1"):
        console.ask(command)
    board = Board(folder=tmp_path)
    assert board.ask(b"").startswith("t_s,status,")
    shown = Console(board).values("get")
    assert (shown["nominal_hz"], shown["phase_c"], shown["rate"]) == ("60", "-0.25", "10")


@pytest.mark.parametrize("end", [b"\n", b" \r\n"])
def test_a_file_of_version_1_opens_whole(tmp_path, end):
    (tmp_path / "settings.txt").write_bytes(VERSION_1.read_bytes().replace(b"\n", end))
    stored = dict(line.split("=") for line in VERSION_1.read_text().split()[2:-1])
    assert Console(Board(folder=tmp_path)).values("get").items() >= stored.items()


def sealed(body):
    return body + b"crc32=%d\n" % zlib.crc32(body)


@pytest.mark.parametrize(
    ("contents", "cause"),
    [
        (b"", "damaged"),
        (b"\xff" * 20_000, "damaged"),
        (sealed(b"version=1\nboard=bench\ngain_a=1.1\n").replace(b"1.1", b"1.3"), "damaged"),
        (sealed(b"version=3\nboard=bench\n"), "later release"),
        (sealed(b"version=1\nboard=esp32_adc\n"), "another kind of board"),
        (sealed(b"version=1\nboard=bench\nnominal_hz=55\n"), "50 or 60"),
        (sealed(b"version=1\nboard=bench\n\xff\n"), "cannot be used"),
    ],
)
def test_a_file_that_cannot_be_used_gives_defaults_and_a_warning_and_is_kept(
    tmp_path, contents, cause
):
    (tmp_path / "settings.txt").write_bytes(contents)
    board = Board(folder=tmp_path)
    assert cause in " ".join(board.ask(b"").split())
    assert board.app.setup.values == board.app.storage.defaults.values
    console = Console(board)
    assert cause in console.ask("info")[1]
    console.ask("save")
    assert (tmp_path / "settings.txt.old").read_bytes() == contents
    assert len(console.ask("info")) == len(Console(Board(folder=tmp_path)).ask("info")) == 1


@given(st.binary(max_size=60), st.booleans())
def test_any_bytes_give_a_setup(tmp_path, junk, seal):
    body = b"version=1\nboard=bench\nrate=" + junk
    (tmp_path / "settings.txt").write_bytes(sealed(body) if seal else body)
    assert 1 <= Board(folder=tmp_path).app.setup.settings.report_rate <= 60


@pytest.mark.parametrize(("version", "wanted"), [(1, "1khz"), (2, "3khz")])
def test_a_board_that_saved_before_the_circuit_changed_keeps_its_filter(tmp_path, version, wanted):
    path = tmp_path / "settings.txt"
    path.write_bytes(sealed(b"version=%d\nboard=pico_adc\ngain_a=1.1\n" % version))
    defaults = Setup().changed(board_description("pico_adc")["settings"])
    loaded = Storage("pico_adc", defaults, str(path)).load()
    assert (loaded.shown("filter"), loaded.shown("gain_a")) == (wanted, "1.1")
