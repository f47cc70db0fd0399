"""From samples of a known source to a board's calibration, or to what is wrong with its wiring."""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from statistics import median

from pqmeter_firmware.layout import SAMPLE_BITS, SAMPLE_RATE_HZ
from pqmeter_firmware.settings.board import Setup

from ..errors import PqmeterError
from ..meter import Meter
from ..scaling import Codes

CHANNELS = "ABC"
DEAD = 0.1  # of the largest channel
FAINT = 0.01  # of the full scale
STRAY_DEG = 25  # from a multiple of 60 degrees; more is no phase error but a mistake
MOST_TURN_DEG = 5
MOST_WAVER = 0.005  # between the two halves of the samples
MOST_CLOCK_PPM = 500


class WiringError(PqmeterError):
    """The inputs are not what a calibration needs. The message says what to change."""


@dataclass(frozen=True)
class Measurement:
    """In fractions of the full scale, for each channel in use."""

    frequency_hz: float  # by the board's sample clock
    phasors: list[complex]  # RMS
    offsets: list[float]


def measure(samples: Sequence[Codes], channels: int) -> Measurement:
    signals = [[sample[n] / 2**SAMPLE_BITS for sample in samples] for n in range(channels)]
    for name, signal in zip(CHANNELS, signals, strict=False):
        if max(map(abs, signal)) >= 1 - 2**-11:
            raise WiringError(f"channel {name} clips: lower the source, or check its bias")
    strongest = max(signals, key=lambda signal: max(signal) - min(signal))
    hz = _frequency(strongest)
    half = len(samples) // 2
    first, second = (abs(_phasor(part, hz)) for part in (strongest[:half], strongest[half:]))
    if abs(first - second) > MOST_WAVER * first:
        raise WiringError("the source is not steady: its voltage moved during the measurement")
    return Measurement(
        hz,
        [_phasor(signal, hz) for signal in signals],
        [_phasor(signal, 0).real / math.sqrt(2) for signal in signals],
    )


def wanted_angles(phasors: Sequence[complex]) -> list[float]:
    """Where the source has each channel, in degrees from A. Raises WiringError on a mistake.

    The source is a balanced set, or one signal on all the inputs.
    """
    largest = max(map(abs, phasors))
    if dead := [
        name for name, p in zip(CHANNELS, phasors, strict=False) if abs(p) < DEAD * largest
    ]:
        raise WiringError(f"channel {' and '.join(dead)}: dead; check the wire and the transformer")
    if len(phasors) == 1:
        return [0]
    angles = [math.degrees(cmath.phase(p / phasors[0])) for p in phasors]
    sixths = [round(angle / 60) for angle in angles]
    if any(abs(angle - 60 * n) > STRAY_DEG for angle, n in zip(angles, sixths, strict=True)):
        raise WiringError(
            f"B and C are {angles[1]:.0f} and {angles[2]:.0f} degrees from A: the source must be "
            "a balanced set, or one signal on all three inputs"
        )
    if mistakes := _mistakes(sixths):
        raise WiringError("; ".join(mistakes))
    return [60.0 * n for n in sixths]


def corrections(
    setup: Setup, measured: Measurement, source_v: float, source_hz: float | None
) -> dict[str, str]:
    """The settings that make the board read the source's true values, as the console takes them."""
    angles = wanted_angles(measured.phasors)
    names = CHANNELS.lower()[: len(angles)]
    old = {
        kind: [float(setup.shown(f"{kind}_{n}")) for n in names]
        for kind in ("gain", "phase", "offset")
    }
    scales = [g * source_v / abs(p) for g, p in zip(old["gain"], measured.phasors, strict=True)]
    full_scale_v = max(scales)  # so no gain exceeds one, and none clips before the converter does
    texts = {"full_scale_v": f"{full_scale_v:.9f}"}
    for n, name in enumerate(names):
        turned = measured.phasors[n] / measured.phasors[0] / cmath.rect(1, math.radians(angles[n]))
        turn = old["phase"][n] - old["phase"][0] - math.degrees(cmath.phase(turned))
        if scales[n] < full_scale_v / 2:
            raise WiringError(
                f"channel {name.upper()} reads over twice another; check the dividers"
            )
        if abs(turn) > MOST_TURN_DEG:
            raise WiringError(f"channel {name.upper()} is {turn:.1f} degrees out; check its filter")
        texts[f"gain_{name}"] = f"{scales[n] / full_scale_v:.6f}"
        texts[f"phase_{name}"] = f"{turn:.3f}"
        texts[f"offset_{name}"] = (
            f"{old['offset'][n] + 100 * measured.offsets[n] / old['gain'][n]:.4f}"
        )
    if source_hz:
        ppm = 1e6 * (1 - measured.frequency_hz / source_hz)
        if abs(ppm) > MOST_CLOCK_PPM:
            raise WiringError(
                f"the source reads {measured.frequency_hz:.4f} Hz, not {source_hz:g}: no crystal "
                "is that far out, and the mains is not steady enough to trim one by"
            )
        texts["clock_ppm"] = f"{ppm:.3f}"
    return texts


def _mistakes(sixths: Sequence[int]) -> list[str]:
    """A right channel is an even number of sixths of a turn from the others."""
    odd = [n % 2 for n in sixths]
    inverted = [n != median(odd) for n in odd]
    mistakes = [
        f"channel {name} is inverted: exchange its two wires"
        for name, wrong in zip(CHANNELS, inverted, strict=True)
        if wrong
    ]
    upright = [n + 3 * wrong for n, wrong in zip(sixths, inverted, strict=True)]
    thirds = [(n - upright[0]) // 2 % 3 for n in upright]
    if thirds == [0, 1, 2]:
        mistakes.append("the rotation is A-C-B: two phases are swapped; exchange B and C")
    elif len(set(thirds)) == 2:
        one, other = next(p for p in combinations(range(3), 2) if thirds[p[0]] == thirds[p[1]])
        mistakes.append(f"channels {CHANNELS[one]} and {CHANNELS[other]} are on the same phase")
    return mistakes


def _frequency(signal: Sequence[float]) -> float:
    """The meter's, refined by how far the signal turns from the first half to the second."""
    readings = Meter(1).measure((x, 0, 0) for x in signal)
    locked = [r.frequency_hz for r in readings if r.status == "locked" and r.frequency_hz]
    if not locked or abs(_phasor(signal, hz := median(locked))) < FAINT:
        raise WiringError("there is no signal on any channel; check the source and the ground")
    half = len(signal) // 2
    turn = _phasor(signal[half : 2 * half], hz) / _phasor(signal[:half], hz)
    turn /= cmath.rect(1, math.tau * hz * half / SAMPLE_RATE_HZ)
    return hz + cmath.phase(turn) / math.tau * SAMPLE_RATE_HZ / half


def _phasor(signal: Sequence[float], hz: float) -> complex:
    """Through a Hann window squared, so that nothing else leaks in."""
    weights = [math.sin(math.pi * (n + 0.5) / len(signal)) ** 4 for n in range(len(signal))]
    total = sum(
        x * cmath.rect(weight, -math.tau * hz * n / SAMPLE_RATE_HZ)
        for n, (x, weight) in enumerate(zip(signal, weights, strict=True))
    )
    return math.sqrt(2) * total / sum(weights)
