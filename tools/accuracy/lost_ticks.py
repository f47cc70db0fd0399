"""Ticks that the converter's front end misses: counted, flagged, and the time kept true."""

from collections.abc import Container
from dataclasses import replace

import numpy as np

from pqmeter import SAMPLE_RATE_HZ, signals
from pqmeter.devices.emulation.pico import ADC_REFERENCE_V
from pqmeter.hil.cases.moving_grid import HEAVY, distorted
from pqmeter.hil.cases.papers import grid
from pqmeter.hil.cases.trial import Bench, Case, Limit, Stimulus, Trial, parsed
from pqmeter.records import Aggregate
from pqmeter.reference import firmware_meter
from pqmeter_firmware.output import formats
from pqmeter_firmware.settings.board import Setup

from . import front_ends


def through_the_front_end(
    bench: Bench, stimulus: Stimulus, report_rate: int, missed: Container[int]
) -> tuple[Trial, int]:
    """With the meter's count of lost samples."""
    stimulus = replace(stimulus, profile=bench.profile, sample_rate_hz=bench.sample_rate_hz)
    meter = firmware_meter(stimulus.settings(report_rate))
    front = front_ends.at_rate(bench.sample_rate_hz)(Setup().values, meter.samples)
    lines, in_a_tick, samples = [], bench.sample_rate_hz // SAMPLE_RATE_HZ, stimulus.samples()
    for n, volts in enumerate(samples[:1] * front.lead + samples, 1):
        front.convert([ADC_REFERENCE_V / 2 * (1 + v / stimulus.full_scale_v) for v in volts])
        if n % in_a_tick == 0 and n // in_a_tick not in missed:
            front.interrupt()
            meter.step()
            while record := meter.take():
                lines.append(formats.line(record, "json"))
    return Trial(stimulus, parsed(lines)), meter.lost_samples()


def short_gaps(bench: Bench, seed: int) -> list[float]:
    """Of up to 5 ms, on a distorted grid whose frequency is moving."""
    start, length = distorted(seed, HEAVY), 10 - seed % 10
    stimulus = Stimulus(signals.ramp(start, 0, 4, replace(start, frequency_hz=51)), 3.2)
    missed = {first + n for first in range(1200 + seed, 6000, 487) for n in range(length)}
    t, lost = through_the_front_end(bench, stimulus, 200, missed)
    flagged = [r.t_s for r in t.readings if "samples_lost" in r.flags]
    unflagged = sum(all(abs(t_s - n / SAMPLE_RATE_HZ) > 0.04 for t_s in flagged) for n in missed)
    whole = [r for r in t.records if isinstance(r, Aggregate) and "incomplete" not in r.flags]
    return [t.worst(t.mhz, 0.501), t.unlocked(0.501), unflagged * bool(lost), abs(len(whole) - 1)]


def lost_samples(bench: Bench, seed: int) -> list[float]:
    """A Pico's DMA bridges a few missed ticks, and then nothing may be flagged."""
    missed = range(500, 501 + 37 * (seed % 15))
    t, lost = through_the_front_end(bench, Stimulus(grid(seed, 50.3), 0.85), 10, missed)
    due = front_ends.at_rate(bench.sample_rate_hz).loss(len(missed))
    slip = np.angle(t.phasor[-1] / t.true[0, -1], deg=True)
    flagged = sum("samples_lost" in reading.flags for reading in t.readings)
    return [abs(lost - due), abs(flagged - bool(due)), abs(float(slip))]


CASES = [
    Case(
        "Lost samples",
        lost_samples,
        [Limit("miscount", 0), Limit("wrong flags", 0), Limit("angle after", 0.1, "°")],
        "worst",
    ),
    Case(
        "Gaps of up to 5 ms",
        short_gaps,
        [
            Limit("frequency", 10, "mHz"),
            Limit("readings not locked", 0),
            Limit("gaps not flagged", 0),
            Limit("3 s aggregates cut short", 0),
        ],
        "worst",
    ),
]
