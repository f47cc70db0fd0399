"""The events' classes and waveforms, and their COMTRADE records."""

from datetime import datetime

import comtrade
import pytest

from pqmeter import analysis, signals
from pqmeter.reporting.aggregation.waveforms import cycle_rms
from pqmeter.reporting.dip_tables import dip_tables
from pqmeter.reporting.output import waveform_data
from pqmeter.reporting.output.comtrade import save_waveforms
from support import write_csv
from support.commands import invoke
from support.logs import Report, event, reading, stamped, waveform, write


def loaded(cfg):
    return comtrade.load(str(cfg), use_double_precision=True)


def test_the_classes_hold_their_edges(tmp_path):
    dips = [(0.2, 80), (0.21, 79.9), (0.5, 70), (5, 5), (60, 4.9), (61, 50), (None, 50), (1, 92)]
    events = [event(100 * n, length, 2.3 * pct) for n, (length, pct) in enumerate(dips)]
    events += [event(900, 0.5, 276, "swell"), event(950, 6, 275, "swell")]
    report = Report(write(tmp_path / "log", [reading(0), *events]), nominal_v=230)
    dips, swells = (list(each.rows.values()) for each in dip_tables(report.summary.events))
    assert dips == [[1, 0, 0, 0, 0], [0, 2, 0, 0, 0], [0] * 5, [0, 0, 0, 1, 0], [0, 0, 0, 0, 1]]
    assert swells == [[1, 0, 0], [0, 0, 1]]


def test_the_rms_trace_is_level_where_a_cycle_is_no_whole_number_of_samples():
    samples = [a for a, _, _ in signals.sample(signals.Grid(60, 120), 0.2)]
    assert cycle_rms(samples, 2000 / 60) == pytest.approx([120] * 23, abs=0.15)


def test_a_logged_waveform_is_read_back_from_comtrade(tmp_path):
    logged, folder = waveform(5.25), tmp_path / "events"
    entries = [*map(reading, range(9)), event(2, 0.1, 200), event(5.25, 0.1, 115), logged]
    log = write(tmp_path / "log", map(stamped, entries))
    options = "--comtrade", folder, "--timezone", "Asia/Tokyo", "--site", "Mill, east"
    done = invoke("report", log, "-o", tmp_path / "page.html", *options)
    assert b"saved the waveforms of 1 of 2 events" in done.stderr

    record = loaded(cfg := folder / "20260302-090005250-dip.cfg")
    assert (record.station_name, record.frequency) == ("Mill  east", 50)
    assert record.trigger_timestamp == datetime(2026, 3, 2, 9, 0, 5, 250_000)
    assert (record.trigger_time, record.time[-1]) == pytest.approx((0.064, 511 / 2000))
    ours = zip(*analysis.prepare(cfg).volts(), strict=True)
    for phase, theirs, own in zip("abc", record.analog, ours, strict=True):
        assert list(theirs) == pytest.approx(logged[phase], abs=1e-9)
        assert list(own) == pytest.approx(logged[phase], abs=1e-4)


def test_a_recordings_events_are_saved_whole_and_replace_no_file(tmp_path):
    samples = list(signals.sample(signals.dip(signals.Grid(), 0.5, 0.4, 0.3, "c"), 1.2))
    summary = Report(write_csv(tmp_path / "fault.csv", samples, 2000)).summary
    save_waveforms(tmp_path, summary)
    [cfg] = tmp_path.glob("*.cfg")
    record = loaded(cfg)
    first = round(2000 * (summary.events[0].start_s - record.trigger_time))
    assert (first, record.total_samples) == pytest.approx((800, 1200), abs=25)
    expected = [c for _, _, c in samples[first : first + record.total_samples]]
    assert list(record.analog[2]) == pytest.approx(expected, abs=0.006)

    cfg.write_text("the user's own")
    for _ in range(2):
        save_waveforms(tmp_path, summary)
    assert (cfg.read_text(), len(list(tmp_path.glob("*.cfg")))) == ("the user's own", 2)


def test_the_page_has_room_for_the_worst_waveforms_only(tmp_path, monkeypatch):
    monkeypatch.setattr(waveform_data, "MOST_SAMPLES", 2 * 512)
    entries = [record for t in (1, 2, 3) for record in (event(t, 0.1, 50 * t), waveform(t))]
    summary = Report(write(tmp_path / "log", [reading(0), *entries])).summary
    assert list(waveform_data.waveform_data(summary, summary.events)) == [0, 1]
