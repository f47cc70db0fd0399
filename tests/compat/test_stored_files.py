"""A file of each released format still gives the right values. The code of its day wrote each one
in stored/, so it is never written again: a new version of a format gets a new file.

The measurements are of one grid: 49.9 Hz, V+ 230 V, V- 6.9 V and a 5th harmonic of 9.2 V, with
phase B at half from 1.9 to 2.2 s.
"""

import csv
import json
import math
import shutil
from contextlib import closing
from pathlib import Path

import comtrade
import pytest
from pytest import approx  # noqa: PT013

from pqmeter import analysis, records
from pqmeter.devices import direct
from pqmeter.devices.console import Console
from pqmeter.devices.injection import Injector
from pqmeter.gateway.config import Options, configure
from pqmeter.hil.scenarios import scenario_file
from pqmeter.hil.serial.loopback import Loopback
from pqmeter.live.log_file import LogFile
from pqmeter.scaling import quantise, settings_for
from pqmeter.signals import Grid, sample
from pqmeter_firmware.links import frames
from pqmeter_firmware.settings.board import Setup
from support import logs
from support.bench_board import Board
from support.commands import invoke
from support.gateway import parts_in
from support.logs import Report

STORED = Path(__file__).with_name("stored")
BOARDS = Path(__file__).parents[2] / "boards"
GRID = Grid(49.9, 230, 6.9, harmonics=((5, 9.2),))
DIP_V = (abs(GRID.phases()[1] / 2) ** 2 + 9.2**2) ** 0.5
EXCHANGE = (STORED / "injection-2.txt").read_bytes().split()  # a request, then its reply


def assert_of_the_grid(reading):
    assert (reading.status, reading.frequency_hz) == ("locked", approx(49.9, abs=0.01))
    assert (reading.v_pos, reading.v_neg) == approx((230, 6.9), abs=0.2)


def test_settings(tmp_path):
    shutil.copy(STORED / "settings-1.txt", tmp_path / "settings.txt")
    console = Console(Board(folder=tmp_path))
    settings = console.settings()
    assert (settings.full_scale_nv, settings.clock_ppb) == (401_250_000_000, -12_500)
    assert (settings.nominal_hz, settings.profile, settings.dip_mpct) == (60, "fast", 85_000)
    assert console.values("get").items() >= {"gain_a": "0.991234", "phase_c": "-0.375"}.items()


def test_a_board_description():
    """Only a board reads it. The tests that boot one prove this file while the two are equal,
    but for a key that may be left out."""
    stored = json.loads((STORED / "board-1.json").read_text())
    present = json.loads((BOARDS / stored["name"] / "board.json").read_text())
    del present["rs485_pin"]
    assert stored == present
    assert Setup().changed(stored["settings"]).settings.full_scale_nv == 1_200_000_000


@pytest.mark.parametrize("name", ["records-1.jsonl", "monitor-1.jsonl"])
def test_json_lines_as_typed_records(name):
    found = {}
    for record in map(records.parse, (STORED / name).read_text().splitlines()):
        found.setdefault(type(record), []).append(record)
    assert_of_the_grid(found[records.Reading][-1])
    (dip,) = found[records.Event]
    assert (dip.kind, dip.phases, dip.extreme_v) == ("dip", ("b",), approx(DIP_V, abs=0.2))
    assert (dip.t_s, dip.duration_s) == approx((1.9, 0.3), abs=0.02)
    assert found[records.Alarm][0].extreme == approx(3, abs=0.01)
    assert found[records.Aggregate][0].v_rms[0] == approx(237.08, abs=0.05)
    assert found[records.Harmonics][0].a_pct[5 - records.FIRST_ORDER] == approx(3.88, abs=0.01)
    if name.startswith("records"):
        assert found[records.Frequency][0].frequency_hz == approx(49.9, abs=0.001)


@pytest.mark.parametrize(
    ("name", "locked"),
    [("records-1.jsonl", 10), ("records-1.csv", 10), ("monitor-1.jsonl", 5), ("monitor-1.csv", 5)],
)
def test_records_and_logs_in_a_report(name, locked):
    report = Report(STORED / name)
    summary = report.summary
    assert (report.notes, summary.accumulator.readings["locked"]) == ([], locked)
    steady = summary.accumulator.steady.entry
    assert [abs(phasor) for phasor in steady.sequences] == approx([230, 6.9, 0], abs=0.05)
    (event,) = summary.events
    if name == "records-1.csv":  # only readings, a second apart
        assert (event.kind, event.estimated) == ("brief event", True)
    else:
        assert (event.kind, event.extreme_v) == ("dip", approx(DIP_V, abs=0.2))
    assert len(summary.accumulator.timeline.runs) == (2 if name.startswith("monitor") else 1)


def test_old_rows_from_a_terminal_that_missed_the_header(tmp_path):
    log = tmp_path / "log.csv"
    log.write_text((STORED / "records-1.csv").read_text().partition("\n")[2])
    report = Report(log)
    assert (report.notes, report.summary.accumulator.readings["locked"]) == ([], 10)


@pytest.mark.parametrize("name", ["monitor-1.jsonl", "monitor-1.csv"])
def test_the_monitor_adds_to_an_old_log(name, tmp_path):
    path = Path(shutil.copy(STORED / name, tmp_path))
    last = json.loads((STORED / "monitor-1.jsonl").read_text().splitlines()[-1])
    with closing(LogFile(path)) as log:
        log.write(last | {"time": "2027-01-01T00:00:00.000+00:00"})
    assert path.read_bytes().startswith((STORED / name).read_bytes())
    assert Report(path).summary.accumulator.readings["locked"] == 6


def test_a_capture():
    waveform = analysis.prepare(STORED / "capture-1.csv")
    assert (waveform.length, waveform.settings.full_scale_nv) == (240, 1500 * 10**9)
    *_, last = records.readings(direct.run(waveform.codes(), waveform.settings, "json"))
    assert_of_the_grid(last)


def test_a_capture_at_8_khz():
    waveform = analysis.prepare(STORED / "capture-2.csv", analysis.FileOptions(sample_rate_hz=None))
    settings = waveform.settings
    assert (waveform.length, settings.sample_rate_hz, settings.filter) == (480, 8000, "3khz")
    *_, last = records.readings(direct.run(waveform.codes(), settings, "json"))
    assert_of_the_grid(last)


def test_the_table_of_events(tmp_path):
    """Only other programs read it, so today's must have its columns, in their order."""
    table = tmp_path / "events.csv"
    invoke("report", STORED / "records-1.jsonl", "-o", tmp_path / "page.html", "--events", table)
    (old,), (new,) = (
        csv.DictReader(path.read_text().splitlines()) for path in (STORED / "events-1.csv", table)
    )
    assert list(new.items())[: len(old)] == list(old.items())
    assert float(new["extreme_pct"]) == approx(100 * DIP_V / 230, abs=0.1)


def test_a_gateways_history_is_added_to_and_reported_on(tmp_path):
    shutil.copy(STORED / "history-1.sqlite3", tmp_path / "history.sqlite3")
    with parts_in(tmp_path) as parts:
        parts.take(logs.reading(86_400))
        *old, new = parts.stored("reading")
    assert (old[-1]["v_pos"], new["t_s"]) == (approx(230, abs=0.2), 86_400)
    folder = tmp_path / "events"
    invoke("report", tmp_path, "-o", tmp_path / "page.html", "--comtrade", folder)
    (cfg,) = folder.glob("*-dip.cfg")
    dipped = comtrade.load(str(cfg)).analog[1][-360:]
    assert math.hypot(*dipped) / math.sqrt(360) == approx(DIP_V, abs=0.5)


def test_a_gateways_configuration(tmp_path):
    for name in ("token", "mqtt-password", "influx-password"):
        (tmp_path / name).write_text(name)
    config = configure(Options(Path(shutil.copy(STORED / "gateway-1.toml", tmp_path))))
    assert (list(config.devices), config.keep_days) == (["mill-main", "mill-pumps"], 35)
    assert (config.token, config.mqtt.is_tls, config.modbus.port) == ("token", True, 5020)


def test_a_scenario():
    scenario = scenario_file.read(STORED / "scenario-1.toml")
    assert (scenario.seconds, scenario.nominal_hz) == (0.55, 60)
    before, after = scenario.signal(0.26), scenario.signal(0.28)
    assert (before.frequency_hz, before.pos) == (59.9, approx(120))
    assert after.phases() == approx(before.turned(-15).scaled(0.6, "b").phases())


def test_the_firmware_serves_the_requests_of_an_injection():
    board = Loopback()
    printed = b""
    for request in EXCHANGE[0::2]:
        board.write(request)
        _, kind, payload = frames.decode(board.read().strip())
        assert kind == frames.ACCEPTED, payload
        printed += payload[2:] if frames.decode(request)[1] == frames.SAMPLES else b""
    assert_of_the_grid(list(records.readings(printed.splitlines()[:2]))[1])


def test_the_host_makes_those_requests_and_reads_the_replies(monkeypatch):
    exchange = iter(EXCHANGE)

    class Replay(Loopback):
        def reply(self, line):
            sent, stored = frames.decode(line), frames.decode(next(exchange))
            assert sent[:2] == stored[:2]
            if sent[1] != frames.BEGIN:  # to which a release may add settings
                assert sent == stored
            return next(exchange) + b"\n"

    monkeypatch.setattr(frames, "RELEASE", "pqmeter 0.1.0 (protocol 2)")
    settings = settings_for(500, 50, 10)
    codes = [quantise(volts, settings) for volts in sample(GRID, 0.135)]
    with closing(Injector(Replay())) as injector:
        lines = list(injector.run([*codes[:250], 5, *codes[255:]], settings, "json"))
    assert_of_the_grid(list(records.readings(lines))[1])
    assert not list(exchange)
