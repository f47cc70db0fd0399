"""Damages a file of each format at random. It must give samples, or one line of error."""

import gzip
import random
import re
import resource
import signal
import struct
import sys
import zipfile

import numpy as np
import pytest

from pqmeter import RecordingError, analysis
from pqmeter.analysis import FileOptions
from support.forking import run_forked
from support.other_formats import cev, mat, pl4, tdms, zipped
from support.recording_files import cfg, dat, even, table, wav, wave

HANG_S = 20  # of processor time, a thousand times what a file takes
GROWTH_BYTES = 100 << 20
WORDS = b'0 -1 1e308 1e-320 nan inf 99999999999999999999 0.000001 - " , ; \xff \0'.split(b" ")
WORDS += [b"", b"\n", b" ", b"9" * 5000, b"," * 300]
FIELDS = [struct.pack("<I", n) for n in (0, 1, 14, 255, 1 << 16, 1 << 27, 2**31 - 1, 2**32 - 1)]
FIELDS += [struct.pack(code, x) for code in "fd" for x in (1e38, 1e-44, -1, np.inf, np.nan)]

TIMES = even(1000, 0.06)
VOLTS = np.array([wave(t) for t in TIMES])
TABLE = table(TIMES, volts=lambda t: [round(v, 1) for v in wave(t)]).encode()


def comtrade(kind, rates="1\n1000,60"):
    rows = [[0, *map(round, volts)] for volts in VOLTS]
    return {"a.cfg": cfg(kind, rates).encode(), "a.dat": dat(kind, rows, range(0, 60_000, 1000))}


def cff(pair):
    return b"--- file type: CFG ---\n%b--- file type: DAT BINARY ---\n%b" % tuple(pair.values())


def channels(properties):
    return [("G", f"V{p}", v.copy(), properties) for p, v in zip("abc", VOLTS.T, strict=True)]


SCALED = {"wf_increment": 1e-3, "NI_Number_Of_Scales": 1, "NI_Scale[0]_Scale_Type": "Polynomial"}
SCALED |= {"NI_Scale[0]_Polynomial_Coefficients_Size": 2, "wf_start_offset": 0.0}
SCALED |= {f"NI_Scale[0]_Polynomial_Coefficients[{n}]": float(n) for n in range(2)}
SCOPE = {"s": {"time": TIMES, "signals": {"values": VOLTS, "label": "Vabc"}}, "fs": 1000}
UNTIMED = re.sub(rb"(?m)^[^,]*,", b"", TABLE)
DATED = table(TIMES, lambda t: f"2024-02-01 10:00:{t:06.3f}").encode()
CAPTURE = b'# pqmeter capture 1 {"full_scale_nv": 500000000000, "nominal_hz": 50}\n'
OPTIONS = [None] * 4 + [FileOptions(rate_hz=1000), FileOptions(["2"], connection="single-phase")]
SAMPLES = {
    "table": {"a.csv": TABLE},
    "semicolons": {"a.csv": TABLE.replace(b",", b";").replace(b".", b",")},
    "UTF-16": {"a.csv": TABLE.decode().replace(",", "\t").encode("utf-16")},
    "variable steps": {"a.csv": table([n * 4e-4 + n**2 % 7 * 5e-5 for n in range(150)]).encode()},
    "unnamed": {"a.csv": table(TIMES, header="t,p,q,x,y", volts=lambda t: [*wave(t), 1]).encode()},
    "dates": {"a.csv": DATED},
    "oscilloscope": {"a.csv": b"Model,X\nSample Interval,1e-3\n" + UNTIMED},
    "capture": {"a.csv": CAPTURE + table(even(2000, 0.03)).encode()},
    "ASCII": comtrade("ASCII"),
    "BINARY": comtrade("BINARY", "2\n1000,30\n1000,60"),
    "FLOAT32": comtrade("FLOAT32", "0\n0,60"),
    "cff": {"a.cff": cff(comtrade("BINARY"))},
    "WAV": {"a.wav": wav(VOLTS / 400, 1000, 24, extensible=True)},
    "float WAV": {"a.wav": wav(VOLTS, 1000, 32, tag=3)},
    "cev": {"a.cev": cev(cycles=4)},
    "Pisa": {"a.pl4": pl4(TIMES)},
    "C-like": {"a.pl4": pl4(TIMES, pisa=False)},
    "MAT 4": {"a.mat": mat({"ans": np.c_[TIMES, VOLTS].T}, format="4")},
    "MAT 5": {"a.mat": mat(SCOPE)},
    "MAT 7": {"a.mat": mat(SCOPE, do_compression=True)},
    "TDMS": {"a.tdms": tdms(channels(SCALED), channels({}))},
    "timed TDMS": {"a.tdms": tdms([("G", "Time", np.array(TIMES), {}), *channels({})])},
    "gzip": {"a.gz": gzip.compress(TABLE, mtime=0)},
    "zip": {"a.zip": zipped(comtrade("BINARY"))},
    "stored zip": {"a.zip": zipped({"é.csv": TABLE}, zipfile.ZIP_STORED)},
}


def damaged(content, rng):
    data = bytearray(content)
    for _ in range(rng.choice([1, 1, 2, 5])):
        # Headings are at the start, and a zip's is at the end.
        near = min(len(data), int(rng.expovariate(1 / 150)))
        at = rng.choice([near, near, len(data) - near, rng.randint(0, len(data))])
        span = slice(at, at + rng.choice([1, 4, 30, 500]))
        match rng.randrange(8):
            case 0 | 1:
                data[at : at + 1] = rng.randbytes(1)
            case 2 | 3:
                field, at = rng.choice(FIELDS), at - at % rng.choice([1, 4])
                data[at : at + len(field)] = field
            case 4 | 5 if number := re.compile(rb"[-+.\d]+").search(data, at):
                data[number.start() : number.end()] = rng.choice(WORDS)
            case 6:
                data[span] *= rng.choice([0, 0, 2, 20])
            case _:
                del data[at:]
    return data


def peak_bytes():
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit


def fuzz(folder, kind, seeds):
    files = SAMPLES[kind]
    path = folder / next(iter(files))

    def read(changed, options=None):
        for name, content in (files | changed).items():
            (folder / name).write_bytes(content)
        waveform = analysis.prepare(path, options)
        counts = (item if isinstance(item, int) else 1 for item in waveform.codes())
        assert sum(counts) == waveform.length

    def interrupt(*_):
        pytest.fail("it hangs")

    read({})
    allowed = peak_bytes() + GROWTH_BYTES
    signal.signal(signal.SIGPROF, interrupt)
    for seed in seeds:
        rng = random.Random(f"{kind} {seed}")
        name = rng.choice(list(files))
        signal.setitimer(signal.ITIMER_PROF, HANG_S)
        lines = 1
        try:
            read({name: damaged(files[name], rng)}, rng.choice(OPTIONS))
        except RecordingError as error:
            lines = len(str(error).splitlines())
        except BaseException as error:
            error.add_note(f"with seed {seed}")
            raise
        assert lines == 1, f"with seed {seed}"
        assert peak_bytes() < allowed, f"with seed {seed}"


@pytest.mark.parametrize("kind", SAMPLES)
@pytest.mark.parametrize(
    "seeds", [range(30), pytest.param(range(30, 1500), marks=pytest.mark.long)], ids=["few", "many"]
)
def test_a_damaged_file_gives_samples_or_one_line(tmp_path, kind, seeds):
    run_forked(fuzz, {"folder": tmp_path, "kind": kind, "seeds": seeds})


def test_a_time_factor_that_underflows_is_refused(stored):
    pair = comtrade("ASCII")
    stored("a.dat", pair["a.dat"])
    with pytest.raises(RecordingError, match="time factor"):
        analysis.prepare(stored("a.cfg", pair["a.cfg"].removesuffix(b"1\r\n") + b"1e-320"))
