"""The time and memory that `pqmeter report` takes for a simulated week at one reading a second.

The log is as `pqmeter monitor` writes it, with every record type, gaps and thousands of events.
"""

import argparse
import math
import os
import random
import subprocess
import sys
import time
from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path
from tempfile import TemporaryDirectory

from pqmeter.live.log_file import CSV_HEADER, csv_line, json_line
from pqmeter.live.monitor import Entry

DAY_S = 86_400
START_S = datetime(2026, 3, 2, tzinfo=UTC).timestamp()
RUNS = ((0, 150_000), (153_600, 400_000), (400_090, 7 * DAY_S + 7200))  # of the meter, in seconds
STORMS = (range(90_000, 110_000), range(480_000, 505_000))  # an event every 9 s or so
SPECTRUM_PCT = {3: 1.1, 5: 2.9, 7: 1.6, 9: 0.3, 11: 0.7, 13: 0.4}
BETWEEN_ORDERS = {f"{phase}_pct": [round(0.2 / n, 2) for n in range(1, 50)] for phase in "abc"}
NOMINAL = {"nominal_v": 230.0, "nominal_hz": 50, "connection": "four-wire"}


def week() -> Iterator[Entry]:
    rng = random.Random(1)
    for first_s, stop_s in RUNS:
        board, settings = {"board": "pico_adc"}, {name: str(v) for name, v in NOMINAL.items()}
        yield _entry("connection", first_s, board=board, settings=settings, warnings=[])
        latest_event_s = -math.inf
        for at_s in range(first_s + 1, stop_s):
            t_s = at_s - first_s
            stormy = any(at_s in storm for storm in STORMS)
            if rng.random() < (0.11 if stormy else 0.00005):
                latest_event_s = at_s
                yield (event := _event(at_s, t_s, rng))
                yield _waveform(at_s, event)
            elif rng.random() < 0.0005:
                yield _event(at_s, t_s, rng) | _rapid_change(rng)
            values = _values(at_s, rng)
            yield _reading(at_s, t_s, ["event"] * (latest_event_s == at_s), values)
            for length_s in (3, 10, 600):
                if t_s % length_s == 0:
                    flags = ["event"] * (latest_event_s > at_s - length_s)
                    times = {"t_s": float(t_s - length_s), "duration_s": float(length_s)}
                    yield from _means(at_s - length_s, length_s, times | {"flags": flags}, values)
        yield _entry("gap", stop_s, cause="/dev/ttyACM0 was unplugged")


def _values(at_s: int, rng: random.Random) -> Entry:
    load = math.sin(math.tau * at_s / DAY_S)
    volts = [round(229 + offset - 5 * load + rng.gauss(0, 0.4), 3) for offset in (0, 2.5, -2)]
    return {
        "v_rms": volts,
        "v_line": [round(each * math.sqrt(3), 3) for each in volts],
        "thd_pct": [round(base + 0.8 * load + rng.gauss(0, 0.05), 3) for base in (3.4, 3.1, 3.7)],
        "u2_pct": round(0.6 + 0.2 * load + rng.gauss(0, 0.03), 3),
        "u0_pct": round(0.55 + rng.gauss(0, 0.03), 3),
        "frequency_hz": round(50 + 0.04 * math.sin(at_s / 1500) + rng.gauss(0, 0.005), 6),
    }


def _reading(at_s: int, t_s: int, flags: list[str], values: Entry) -> Entry:
    v_pos = round(sum(values["v_rms"]) / 3, 5)
    sizes = {"v_pos": v_pos, "v_neg": round(v_pos * values["u2_pct"] / 100, 5), "v_zero": 1.30127}
    angles = {"angle_pos_deg": 12.3456, "angle_neg_deg": 101.2345, "angle_zero_deg": -77.6543}
    fields = {"status": "locked", "flags": flags, "rocof_hz_s": 0.0012, **sizes, **angles, **values}
    return _entry("reading", at_s, t_s=float(t_s), **fields)


def _means(at_s: int, length_s: int, opening: Entry, values: Entry) -> Iterator[Entry]:
    if length_s == 10:
        yield _entry(
            "frequency", at_s, **opening, frequency_hz=values["frequency_hz"], nominal_hz=50
        )
        return
    opening = {"interval": "3s" if length_s == 3 else "10min", **opening}
    ranges = {name + end: v for name, v in values.items() for end in ("", "_min", "_max")}
    yield _entry("aggregate", at_s, **opening, **NOMINAL, nominal_source="setting", **ranges)
    spectra = {
        f"{phase}_pct": [round(SPECTRUM_PCT.get(n, 0.06) * thd / 3.6, 2) for n in range(2, 51)]
        for phase, thd in zip("abc", values["thd_pct"], strict=True)
    }
    fundamental = {"v_fundamental": values["v_rms"], "aliased_from": None}
    yield _entry("harmonics", at_s, **opening, **fundamental, **spectra)
    level_pct = round(values["thd_pct"][0] / 2 if at_s % 3600 < 120 else 0.02, 2)
    signal = {"signalling_hz": 216.67, "signalling_pct": [level_pct] * 3}
    yield _entry("interharmonics", at_s, **opening, **BETWEEN_ORDERS, **signal)
    if length_s == 600:
        pst = [round(thd / 8, 3) for thd in values["thd_pct"]]
        del opening["interval"]
        yield _entry(
            "flicker", at_s, **opening, pst=pst, plt=pst if opening["t_s"] > 6000 else None
        )


def _rapid_change(rng: random.Random) -> Entry:
    step_pct = round(rng.uniform(3, 7), 2)
    return {
        "kind": "rapid_change",
        "extreme_v": round(230 - 2.3 * step_pct, 3),
        "category": None,
        "change_max_pct": step_pct,
        "change_steady_pct": round(step_pct / 2, 2),
    }


def _waveform(at_s: int, event: Entry) -> Entry:
    def volts(phase: str, t_s: float) -> float:
        is_hit = phase in event["phases"] and 0 <= t_s < event["duration_s"]
        angle = math.tau * (50 * t_s - "abc".index(phase) / 3)
        return round(math.sqrt(2) * (event["extreme_v"] if is_hit else 230) * math.cos(angle), 2)

    samples = {phase: [volts(phase, n / 2000) for n in range(-128, 384)] for phase in "abc"}
    t_s = round(event["t_s"] - 0.064, 4)
    return _entry("waveform", at_s - 0.964, t_s=t_s, rate_hz=2000, flags=[], **samples)


def _event(at_s: int, t_s: int, rng: random.Random) -> Entry:
    is_swell = rng.random() < 0.15
    share = 1.1 + rng.expovariate(20) if is_swell else max(0.06, 0.9 - rng.expovariate(7))
    return _entry(
        "event",
        at_s - 0.9,
        kind="swell" if is_swell else "dip",
        t_s=t_s - 0.9,
        duration_s=round(0.01 * 10 ** rng.uniform(0, 1.65), 4),
        extreme_v=round(230 * share, 3),
        phases=sorted(rng.sample("abc", rng.randint(1, 3))),
        category="instantaneous_swell" if is_swell else "instantaneous_sag",
        phase_jump_deg=round(rng.gauss(0, 8), 1),
        nominal_v=230.0,
        flags=[],
    )


def _entry(name: str, at_s: float, **fields: object) -> Entry:
    stamp = datetime.fromtimestamp(START_S + at_s, UTC).isoformat(timespec="milliseconds")
    return {"type": name, "time": stamp, **fields, "version": 1}


def write_log(path: Path) -> None:
    is_csv = path.suffix == ".csv"
    with path.open("w") as file:
        file.write(CSV_HEADER if is_csv else "")
        file.writelines(map(csv_line if is_csv else json_line, week()))


def measure(log: Path) -> str:
    page = log.with_name(f"{log.name}.html")
    command = [sys.executable, "-m", "pqmeter", "report", str(log), "-o", str(page)]
    started_s = time.monotonic()
    child = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, child.returncode, usage = os.wait4(child.pid, 0)
    if child.returncode:
        sys.exit("the report failed")
    cells = (
        f"{log.suffix[1:]}, {log.stat().st_size / 1e6:.0f} MB",
        f"{usage.ru_utime + usage.ru_stime:.1f} s",
        f"{time.monotonic() - started_s:.1f} s",
        f"{usage.ru_maxrss * (1 if sys.platform == 'darwin' else 1024) / 1e6:.0f} MB",
        f"{page.stat().st_size / 1e6:.1f} MB",
    )
    return f"| {' | '.join(cells)} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="keep logs and pages here")
    kept = parser.parse_args().keep
    print("| Log | CPU time | Wall time | Peak memory | Page |\n|---|---|---|---|---|")
    with TemporaryDirectory() as scratch:
        for name in ("week.jsonl", "week.csv"):
            log = (kept or Path(scratch)) / name
            log.parent.mkdir(parents=True, exist_ok=True)
            if not log.exists():
                write_log(log)
            print(measure(log), flush=True)


if __name__ == "__main__":
    main()
