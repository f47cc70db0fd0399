"""`pqmeter analyze` beside pqopen-lib: each as a process of its own, on the same files.

A child's peak memory starts from its parent's, so this script keeps to the standard library.
"""

import argparse
import math
import os
import random
import struct
import subprocess
import sys
import wave
from array import array
from collections.abc import Callable, Iterator
from itertools import cycle, islice
from pathlib import Path
from tempfile import TemporaryDirectory, TemporaryFile
from typing import NamedTuple

SECONDS = 300
RUNS = 2
HZ, PERIOD_S = 50.2, 5  # after which the signal repeats
PEAKS_V = (325, 329, 322)
COUNTS_IN_A_VOLT = 64


def period(rate_hz: int) -> "array[int]":
    """Three phases by turns: a little unbalance, 2 % of the fifth harmonic, and noise at -60 dB."""
    noise, counts = random.Random(0).gauss, array("h")
    for n in range(PERIOD_S * rate_hz):
        for phase, peak_v in enumerate(PEAKS_V):
            angle = math.tau * (HZ * n / rate_hz - phase / 3)
            volts = peak_v * (math.cos(angle) + 0.02 * math.cos(5 * angle)) + noise(0, 0.23)
            counts.append(round(volts * COUNTS_IN_A_VOLT))
    return counts


def samples(rate_hz: int, seconds: int) -> Iterator[tuple[int, tuple[int, int, int]]]:
    counts = cycle(period(rate_hz))
    return enumerate(islice(zip(counts, counts, counts, strict=True), rate_hz * seconds))


def write_csv(folder: Path, rate_hz: int, seconds: int) -> Path:
    with (path := folder / "wave.csv").open("w") as file:
        file.write("time,Va,Vb,Vc\n")
        for n, counts in samples(rate_hz, seconds):
            a, b, c = (count / COUNTS_IN_A_VOLT for count in counts)
            file.write(f"{n / rate_hz:.6f},{a:.3f},{b:.3f},{c:.3f}\n")
    return path


def write_comtrade(folder: Path, rate_hz: int, seconds: int) -> Path:
    analog = f"V,{1 / COUNTS_IN_A_VOLT},0,0,-32767,32767,1,1,P"
    lines = ["Bench,1,1999", "3,3A,0D", *(f"{n},U{p},,,{analog}" for n, p in enumerate("abc", 1))]
    lines += ["50", "1", f"{rate_hz},{rate_hz * seconds}", *["01/01/2000,00:00:00.0"] * 2, "BINARY"]
    (path := folder / "wave.cfg").write_text("\n".join(lines))
    with path.with_suffix(".dat").open("wb") as file:
        for n, counts in samples(rate_hz, seconds):
            file.write(struct.pack("<II3h", n + 1, n * 10**6 // rate_hz, *counts))
    return path


def write_wav(folder: Path, rate_hz: int, seconds: int) -> Path:
    counts, path = period(rate_hz), folder / "wave.wav"
    with wave.open(str(path), "wb") as sound:
        sound.setparams((3, 2, rate_hz, 0, "NONE", ""))
        for start in range(0, seconds, PERIOD_S):
            sound.writeframes(counts[: 3 * rate_hz * (seconds - start)])
    return path


class File(NamedTuple):
    name: str
    write: Callable[[Path, int, int], Path]
    rate_hz: int
    target: int  # times pqopen-lib's speed
    highest_order: int = 19  # of the harmonics; above the 19th, the meter runs at 8 kHz


FILES = [
    File("CSV", write_csv, 2000, 1),
    File("COMTRADE, binary", write_comtrade, 6400, 2),
    File("WAV, 16 bits", write_wav, 48_000, 2),
    File("COMTRADE, binary", write_comtrade, 6400, 2, 50),
    File("WAV, 16 bits", write_wav, 48_000, 2, 50),
]


class Cost(NamedTuple):
    seconds: float  # of processor time
    megabytes: float


def cost(*arguments: object) -> Cost:
    with TemporaryFile() as printed:
        command = [sys.executable, *map(str, arguments)]
        child = subprocess.Popen(command, stdout=printed, stderr=printed)
        _, child.returncode, usage = os.wait4(child.pid, 0)
        if child.returncode:
            printed.seek(0)
            sys.exit(printed.read().decode()[-2000:])
    bytes_in_a_unit = 1 if sys.platform == "darwin" else 1024
    return Cost(usage.ru_utime + usage.ru_stime, usage.ru_maxrss * bytes_in_a_unit / 1e6)


def analyze(path: Path, highest_order: int = 19) -> Cost:
    rate_hz = 2000 if highest_order <= 19 else 8000
    return cost("-m", "pqmeter", "analyze", "--format", "jsonl", "--sample-rate", rate_hz, path)


def side_by_side(file: File, seconds: int, runs: int = RUNS) -> tuple[Cost, Cost]:
    """Ours and pqopen-lib's: the best of runs that take turns, with start-up and reading."""
    script = Path(__file__).with_name("pqopen_script.py")
    with TemporaryDirectory() as folder:
        path = file.write(Path(folder), file.rate_hz, seconds)
        orders = file.highest_order
        turns = [
            (analyze(path, orders), cost(script, path, file.rate_hz, orders)) for _ in range(runs)
        ]
    return min(ours for ours, _ in turns), min(theirs for _, theirs in turns)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=int, default=SECONDS, help="the files' length")
    parser.add_argument("--runs", type=int, default=RUNS)
    options = parser.parse_args()
    seconds, tenth = options.seconds, math.ceil(options.seconds / 10)
    print(
        f"| File of {seconds} s | pqmeter | pqopen-lib | Times as quick | Target "
        f"| Memory | Memory at {tenth} s | pqopen-lib's memory |\n|---|{'--:|' * 7}"
    )
    for file in FILES:
        with TemporaryDirectory() as folder:
            path = file.write(Path(folder), file.rate_hz, tenth)
            analyze(path)  # fills the cache of compiled code
            short = analyze(path, file.highest_order)
        ours, theirs = side_by_side(file, seconds, options.runs)
        times = ours.seconds, theirs.seconds
        sizes = ours.megabytes, short.megabytes, theirs.megabytes
        cells = [f"{file.name}, {file.rate_hz} Hz, to order {file.highest_order}"]
        cells += [f"{each:.2f} s" for each in times]
        cells += [f"{theirs.seconds / ours.seconds:.2f}", str(file.target)]
        print("|", " | ".join(cells + [f"{each:.0f} MB" for each in sizes]), "|", flush=True)


if __name__ == "__main__":
    main()
