"""What a week of `pqmeter monitor --report-rate 1` takes on the disk, from a simulated hour.

The grid's frequency, voltage and spectrum wander, and the samples have the noise of a 12-bit ADC.
The meter gives the records, but for the spectra: those are NumPy's subgroups at 8 kHz, so that
every order up to the 50th, and every interharmonic, has a value.
"""

import json
import time
from array import array
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from numpy.typing import NDArray

from pqmeter import logs
from pqmeter.blocks import Block, BlockStream
from pqmeter.devices import compiled
from pqmeter.live.log_file import LogFile
from pqmeter.live.monitor import Entry, stamp
from pqmeter.scaling import codes_per_volt, settings_for
from pqmeter_firmware.layout import SAMPLE_RATE_HZ

Values = NDArray[np.float64]

SECONDS, WEEK_S, TARGET_MB = 3600, 7 * 86_400, 200
SPECTRUM_RATE_HZ = 8000
NOISE_V = 0.6  # RMS: two and a half steps of 12 bits over ±500 V
SPECTRUM_PCT = {2: 0.1, 3: 1.1, 5: 2.9, 7: 1.6, 9: 0.3, 11: 0.7, 13: 0.4, 17: 0.2, 19: 0.15}
SPECTRUM_PCT |= {order: 3 / order for order in range(21, 50, 2)}
SETTINGS = settings_for(500, 50, 1).replace(nominal_nv=230 * 10**9)


def wandering(rng: np.random.Generator, size: float, *shape: int) -> Values:
    """By second: a walk that forgets in a minute, with `size` as its deviation."""
    walk = rng.normal(0, size * (2 / 60) ** 0.5, (SECONDS + 1, *shape))
    for second in range(1, SECONDS + 1):
        walk[second] += walk[second - 1] * (1 - 1 / 60)
    return walk


def volts(rng: np.random.Generator) -> Iterator[Block]:
    hertz, rms = 50 + wandering(rng, 0.02), 230 + wandering(rng, 1.5, 3)
    shares = 1 + wandering(rng, 0.2, 3, len(SPECTRUM_PCT))
    part, turns = np.arange(SAMPLE_RATE_HZ) / SAMPLE_RATE_HZ, 0.0
    for second in range(SECONDS):
        angle = 2 * np.pi * (turns + hertz[second] * part - np.arange(3)[:, None] / 3)
        wave = np.cos(angle)
        for n, (order, pct) in enumerate(SPECTRUM_PCT.items()):
            if order < 20:
                wave += shares[second, :, n, None] * pct / 100 * np.cos(order * angle)
        size = 2**0.5 * (rms[second, :, None] * (1 - part) + rms[second + 1, :, None] * part)
        codes = (size * wave + rng.normal(0, NOISE_V, wave.shape)) * codes_per_volt(SETTINGS)
        turns = (turns + hertz[second]) % 1
        yield [array("i", phase.astype(np.int32).tobytes()) for phase in codes]


def spectra(rng: np.random.Generator) -> tuple[Values, Values]:
    """Harmonic and interharmonic subgroups by phase, in percent, of fifteen windows of 0.2 s."""
    length = SPECTRUM_RATE_HZ // 5
    noise = rng.normal(0, 100 * NOISE_V / 230, (15, 3, length))
    power = 2 * (abs(np.fft.rfft(noise) / length) ** 2).mean(axis=0)
    power *= rng.lognormal(0, 0.5)  # loads that come and go raise the floor
    for order, pct in SPECTRUM_PCT.items():
        power[:, 10 * order] += (pct * rng.normal(1, 0.2, 3)) ** 2
    harmonics = [power[:, 10 * n - 1 : 10 * n + 2].sum(axis=1) for n in range(2, 51)]
    between = [power[:, 10 * n + 2 : 10 * n + 9].sum(axis=1) for n in range(50)]
    return np.sqrt(harmonics).T, np.sqrt(between).T


def entries() -> Iterator[Entry]:
    rng = np.random.default_rng(1)

    def by_phase(spectrum: Values) -> Entry:
        return dict(zip(("a_pct", "b_pct", "c_pct"), spectrum.round(3).tolist(), strict=True))

    for line in compiled.run(BlockStream(volts(rng)), SETTINGS, "json"):
        record = json.loads(line)
        time_s = 1.8e9 + record["t_s"] + rng.uniform(0, 0.003)
        entry = {"type": record["type"], "time": stamp(time_s), **record}
        if record["type"] == "harmonics":
            harmonics, between = spectra(rng)
            yield entry | by_phase(harmonics)
            alike = {
                name: entry[name] for name in ("time", "interval", "t_s", "duration_s", "flags")
            }
            signalling = {"signalling_hz": None, "signalling_pct": None, "version": 1}
            yield {"type": "interharmonics", **alike, **by_phase(between), **signalling}
        elif record["type"] != "interharmonics":
            yield entry


def main() -> None:
    hour = list(entries())
    with TemporaryDirectory() as folder:
        for name in ("week.jsonl", "week.jsonl.gz", "week.jsonl.xz"):
            path, longest_s = Path(folder, name), 0.0
            with closing(LogFile(path)) as log:
                for entry in hour:
                    started_s = time.process_time()
                    log.write(entry)
                    longest_s = max(longest_s, time.process_time() - started_s)
            assert sum(1 for _ in logs.lines(path)) == len(hour)
            week_mb = path.stat().st_size * WEEK_S / SECONDS / 1e6
            print(f"{name:<14}{week_mb:6.0f} MB a week; the slowest line took {longest_s:.3f} s")
    if week_mb > TARGET_MB:
        raise SystemExit(f"the target is {TARGET_MB} MB")


if __name__ == "__main__":
    main()
