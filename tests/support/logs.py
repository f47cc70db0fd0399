"""Small logs for the tests of `pqmeter report`."""

import json
import math
from datetime import UTC, datetime

from pqmeter.analysis import FileOptions
from pqmeter.reporting import en50160
from pqmeter.reporting.inputs import source
from pqmeter.reporting.summary import Summary
from pqmeter.reporting.verdict import verdict

WEEK_S = 7 * 86_400
START_S = datetime(2026, 3, 2, tzinfo=UTC).timestamp()

_as_json = json.JSONEncoder(separators=(",", ":")).encode


def reading(t_s, volts=230.0, **changes):
    """With the fields that every log has, and no others."""
    return {
        **{"type": "reading", "t_s": float(t_s), "status": "locked", "flags": []},
        **{"frequency_hz": 50.0, "rocof_hz_s": 0.0, "v_pos": volts, "v_neg": 1.0, "v_zero": 0.5},
        **{"angle_pos_deg": 20.0, "angle_neg_deg": 20.0, "angle_zero_deg": 20.0},
        **{"u2_pct": 0.4, "u0_pct": 0.2, "v_rms": [volts] * 3, "thd_pct": [2.0] * 3, **changes},
    }


def event(t_s, duration_s, extreme_v, kind="dip", **changes):
    sizes = {"t_s": t_s, "duration_s": duration_s, "extreme_v": extreme_v}
    return {"type": "event", "kind": kind, **sizes, "phases": ["a"], **changes}


def aggregate(t_s, volts=230.0, **changes):
    return {
        **{"type": "aggregate", "interval": "10min", "t_s": t_s, "duration_s": 600, "flags": []},
        **{"nominal_v": 230, "nominal_hz": 50, "nominal_source": "setting"},
        **{"v_rms": [volts] * 3, "thd_pct": [2.0] * 3, "u2_pct": 0.4, **changes},
    }


def harmonics(t_s, percents=(), last=50, **changes):
    """`percents` goes by order, and is the same on each phase."""
    spectrum = [dict(percents).get(order, 0.1) for order in range(2, last + 1)]
    lists = dict.fromkeys(("a_pct", "b_pct", "c_pct"), spectrum)
    return {**_interval("harmonics", t_s), **lists, **changes}


def signal(t_s, percent, hz=216.67, **changes):
    lists = {f"{phase}_pct": [0.2, 0.1] for phase in "abc"}
    level = {"signalling_hz": hz, "signalling_pct": [0.1, percent, 0.1]}
    brief = {"interval": "3s", "duration_s": 3}
    return {**_interval("interharmonics", t_s), **brief, **lists, **level, **changes}


def flicker(t_s, plt=0.4, **changes):
    times = {"t_s": t_s, "duration_s": 600, "flags": []}
    return {"type": "flicker", **times, "pst": [0.5] * 3, "plt": [0.4, 0.4, plt], **changes}


def rapid_change(t_s, **changes):
    steps = {"change_max_pct": 5.2, "change_steady_pct": 4.0}
    return event(t_s, 0.1, 218.0, "rapid_change", **steps, **changes)


def waveform(t_s, left=0.5):
    """As a board gives it for a dip on A that starts at `t_s`, and lasts 0.1 s."""

    def volts(phase, n):
        peak = 325.27 * (left if phase == 0 and 0 <= n < 200 else 1)
        return round(peak * math.cos(math.tau * (n / 40 - phase / 3)), 2)

    samples = {name: [volts(p, n) for n in range(-128, 384)] for p, name in enumerate("abc")}
    return {"type": "waveform", "t_s": t_s - 0.064, "rate_hz": 2000, "flags": [], **samples}


def _interval(name, t_s):
    return {"type": name, "interval": "10min", "t_s": t_s, "duration_s": 600, "flags": []}


def connection(source="inputs", nominal_v="230", **changes):
    board, settings = {"board": "pico_adc", "source": source}, {"nominal_v": nominal_v}
    return {"type": "connection", "board": board, "settings": settings, **changes}


def stamped(record, offset_s=0):
    time = datetime.fromtimestamp(START_S + offset_s + record["t_s"], UTC)
    return {"type": record["type"], "time": time.isoformat(timespec="milliseconds"), **record}


def write(path, entries):
    lines = (e if isinstance(e, str) else _as_json(e) for e in entries)
    path.write_text("".join(line + "\n" for line in lines), encoding="utf-8")
    return path


class Report:
    def __init__(self, path, **options):
        given = FileOptions(**options)
        with source.opened(path, given, lambda settings: settings) as opened:
            self.summary = Summary(opened, opened.entries, given)
        self.notes = opened.notes()
        self.assessment = en50160.assess(self.summary)
        self.verdict = words = verdict(self.summary, self.assessment)
        self.text = " ".join([words.headline, *words.findings, *words.caveats])

    def finding(self, limit):
        return next(each for each in self.assessment.main if each.limit == limit)
