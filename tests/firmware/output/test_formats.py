import csv
import json
from decimal import ROUND_HALF_UP, Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pqmeter import devices, records, signals
from pqmeter.devices.direct import Direct
from pqmeter.scaling import quantise, settings_for
from pqmeter_firmware.output.line import LONGEST, Line
from pqmeter_firmware.settings.values import Settings
from support import quality


def printed(style, volts=230):
    settings = settings_for(2 * volts, 50, 10)
    grid = signals.Grid(pos=volts, neg=volts / 10 * 1j, zero=-volts / 20 * 1j)
    with devices.opened("reference") as run:
        samples = (quantise(sample, settings) for sample in signals.sample(grid, 0.51))
        return [line.decode() for line in run(samples, settings, style) if line]


def readings(volts=230):
    return [r for r in map(json.loads, printed("json", volts)) if r["type"] == "reading"]


@given(st.integers(1 - 10**9, 10**9 - 1), st.integers(-5, 16), st.integers(0, 3))
def test_a_number_is_rounded_as_the_decimal_module_does(units, decimals, dropped):
    last_place = Decimal(1).scaleb(dropped - decimals)
    true = Decimal(units).scaleb(-decimals).quantize(last_place, ROUND_HALF_UP)
    line = Line()
    line.number(units, decimals, 12, dropped)
    assert line.contents().decode() == f"{true + 0:>12f}"


def test_json_has_every_field_of_the_interface():
    first, *_, last = readings()
    assert set(first) == set(last) >= {
        *("type", "t_s", "status", "flags", "frequency_hz", "rocof_hz_s", "v_pos", "v_neg"),
        *("v_zero", "angle_pos_deg", "angle_neg_deg", "angle_zero_deg", "u2_pct", "u0_pct"),
        *("v_rms", "thd_pct", "version"),
    }  # fmt: skip
    assert (first["type"], first["status"], first["frequency_hz"]) == ("reading", "acquiring", None)


def test_csv_holds_the_same_values_as_json():
    for row, record in zip(csv.DictReader(printed("csv")), readings(), strict=True):
        for name, endings in (("v_rms", "abc"), ("thd_pct", "abc"), ("v_line", ("ab", "bc", "ca"))):
            record |= {
                f"{name}_{e}": (record[name] or [None] * 3)[n] for n, e in enumerate(endings)
            }
        assert (row.pop("status"), row.pop("flags").split()) == (record["status"], record["flags"])
        assert {k: float(v) if v else None for k, v in row.items()} == {k: record[k] for k in row}


@pytest.mark.parametrize("volts", [1e-4, 1, 230, 4e5])
def test_voltages_keep_their_digits_at_any_scale(volts):
    assert readings(volts)[-1]["v_pos"] == pytest.approx(volts, rel=2e-6)


def test_each_record_is_one_line_of_json_and_a_csv_holds_only_readings():
    csv_lines, json_lines = (
        quality.printed(quality.eventful(), style, alarm_delay_ms=0) for style in ("csv", "json")
    )
    types = [json.loads(line)["type"] for line in json_lines]
    assert set(types) == {"reading", "event", "alarm", "frequency", "aggregate", "harmonics"}
    assert len(csv_lines) == 1 + types.count("reading")
    assert len({line.count(b",") for line in csv_lines}) == 1
    for line in json_lines:
        assert {*json.loads(line)} == {"type", "version", *vars(records.parse(line))}


@pytest.mark.parametrize("full_scale_nv", [1, 10**22])
def test_the_longest_lines_fit_at_any_scale(full_scale_nv):
    settings = Settings(full_scale_nv, connection="three-wire")
    stream = [10**9, *quality.codes(quality.eventful())]
    with devices.opened("reference") as run:
        assert 700 < max(map(len, run(stream, settings, "json"))) < LONGEST - 100


def test_every_record_of_the_demo_is_flagged():
    direct = Direct(quality.SETTINGS.replace(alarm_delay_ms=0), "json")
    direct.meter.demo = True
    lines = [*direct.feed(quality.codes(quality.eventful())), *direct.finish()]
    assert {"demo" in json.loads(line)["flags"] for line in lines} == {True}
