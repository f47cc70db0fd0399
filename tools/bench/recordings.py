"""The CPU time and memory that a recording takes on its way to the meter, at two lengths.

Each file is read, resampled and quantised by a process of its own. With --analyze, that process
is `pqmeter analyze`, so the meter and the start-up count too.
"""

import argparse
import math
import os
import struct
import subprocess
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

SECONDS = 10
STREAM = """
import collections, sys, time
from pqmeter import analysis
start = time.process_time()
collections.deque(analysis.prepare(sys.argv[1]).codes(), 0)
print(time.process_time() - start)
"""


def counts(rate_hz: int, seconds: int) -> Iterator[tuple[int, list[int]]]:
    second = [
        [round(20_000 * math.cos(math.tau * (50 * n / rate_hz - phase / 3))) for phase in range(3)]
        for n in range(rate_hz)
    ]
    return ((n, second[n % rate_hz]) for n in range(rate_hz * seconds))


def write_csv(folder: Path, rate_hz: int, seconds: int) -> Path:
    with (path := folder / "wave.csv").open("w") as file:
        file.write("time,Va,Vb,Vc\n")
        for n, (a, b, c) in counts(rate_hz, seconds):
            file.write(f"{n / rate_hz:.6f},{a / 64:.3f},{b / 64:.3f},{c / 64:.3f}\n")
    return path


def write_comtrade(folder: Path, rate_hz: int, seconds: int) -> Path:
    lines = ["Bench,1,1999", "3,3A,0D", *(f"1,U{p},,,V,1,0,0,-32767,32767,1,1,P" for p in "abc")]
    lines += ["50", "1", f"{rate_hz},{rate_hz * seconds}", *["01/01/2000,00:00:00.0"] * 2, "BINARY"]
    (path := folder / "wave.cfg").write_text("\n".join(lines))
    with path.with_suffix(".dat").open("wb") as file:
        for n, values in counts(rate_hz, seconds):
            file.write(struct.pack("<II3h", n + 1, n * 10**6 // rate_hz, *values))
    return path


def write_wav(folder: Path, rate_hz: int, seconds: int) -> Path:
    with (path := folder / "wave.wav").open("wb") as file:
        file.write(struct.pack("<4sI8sI", b"RIFF", 0, b"WAVEfmt ", 16))
        file.write(struct.pack("<HHIIHH4sI", 1, 3, rate_hz, 6 * rate_hz, 6, 16, b"data", 0))
        file.writelines(struct.pack("<3h", *values) for _, values in counts(rate_hz, seconds))
    return path


FILES: list[tuple[str, Callable[[Path, int, int], Path], int]] = [
    ("CSV", write_csv, 2000),
    ("CSV", write_csv, 6400),
    ("COMTRADE, binary", write_comtrade, 1200),
    ("COMTRADE, binary", write_comtrade, 6400),
    ("WAV, 16 bits", write_wav, 48_000),
]


def measure(path: Path, analyze: bool) -> tuple[float, float]:
    """CPU seconds, and the most memory in MB."""
    arguments = ["-m", "pqmeter", "analyze"] if analyze else ["-c", STREAM]
    with (printed := path.with_name("printed")).open("wb") as file:
        child = subprocess.Popen([sys.executable, *arguments, path], stdout=file, stderr=file)
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = status
    if status:
        sys.exit(printed.read_text())
    seconds = usage.ru_utime + usage.ru_stime if analyze else float(printed.read_text())
    return seconds, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--analyze", action="store_true")
    analyze = parser.parse_args().analyze
    print(f"| File | Times real time | Memory, {SECONDS} s | Memory, {10 * SECONDS} s |")
    print("|---|---|---|---|")
    for name, write, rate_hz in FILES:
        with TemporaryDirectory() as folder:
            _, short_mb = measure(write(Path(folder), rate_hz, SECONDS), analyze)
            seconds, long_mb = measure(write(Path(folder), rate_hz, 10 * SECONDS), analyze)
        speed = f"{10 * SECONDS / seconds:.3g}"
        print(
            f"| {name}, {rate_hz} Hz | {speed} | {short_mb:.1f} MB | {long_mb:.1f} MB |", flush=True
        )


if __name__ == "__main__":
    main()
