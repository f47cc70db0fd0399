"""For the tests of RMS, events, harmonics and aggregates. The nominal voltage is 230."""

import cmath
import random

from pqmeter import devices, records, signals
from pqmeter.reference import firmware_meter
from pqmeter.scaling import quantise
from pqmeter_firmware.settings.values import Settings

SETTINGS = Settings(600 * 10**9, nominal_nv=230 * 10**9)
EN_50160_PCT = {2: 2, 3: 5, 4: 1, 5: 6, 7: 5, 9: 1.5, 11: 3.5, 13: 3, 15: 0.5, 17: 2, 19: 1.5}


def codes(volts, settings=SETTINGS):
    """An integer among the volts is a gap."""
    return [v if isinstance(v, int) else quantise(v, settings) for v in volts]


def printed(volts, style="json", device="compiled", **changes):
    settings = SETTINGS.replace(**changes)
    with devices.opened(device) as run:
        return [line for line in run(codes(volts, settings), settings, style) if line]


def measured(volts, **changes):
    return [records.parse(line) for line in printed(volts, **changes)]


def stepped(stream):
    """The firmware's meter, once it has taken these codes and gaps."""
    meter = firmware_meter(SETTINGS)
    for sample in stream:
        if isinstance(sample, int):
            meter.skip(sample)
            continue
        meter.put(*sample)
        meter.step()
        while meter.take():
            pass
    return meter


def only(kind, all_records, **wanted):
    return [
        record
        for record in all_records
        if isinstance(record, kind) and all(getattr(record, k) == v for k, v in wanted.items())
    ]


def distorted(frequency_hz, percentages, seed=0):
    """An unbalanced grid with those of the harmonics that 2 kHz can carry."""
    rng = random.Random(seed)
    harmonics = tuple(
        (order, cmath.rect(2.3 * percent, rng.uniform(0, 6.3)))
        for order, percent in percentages.items()
        if order * frequency_hz < 990
    )
    return signals.Grid(frequency_hz, cmath.rect(230, rng.uniform(0, 6.3)), 3j, 2, harmonics)


def eventful():
    """A second that brings out every type of record, if alarms have no delay."""
    grid = distorted(50.7, {5: 4, 7: 3})
    fault = grid.scaled(cmath.rect(0.4, 0.3), "b").scaled(1.3, "c")
    signal = signals.step(grid, 0.15, signals.step(fault, 0.3, signals.dip(grid, 0.55, 0.08, 0)))
    return [*signals.sample(signals.step(signal, 0.9, fault), 1)]
