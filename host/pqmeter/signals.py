"""Synthetic three-phase signals that know their own true values.

A signal is a function from time to a `Grid`; a plain `Grid` is the steady one.
"""

import cmath
import math
import random
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from pqmeter_firmware.layout import SAMPLE_RATE_HZ

Sample = tuple[float, float, float]

_LAGS = tuple(cmath.rect(1, -k * math.tau / 3) for k in range(3))


@dataclass(frozen=True)
class Grid:
    """A grid at one instant. Sequences and harmonics are phase A's RMS phasors."""

    frequency_hz: float = 50
    pos: complex = 230
    neg: complex = 0
    zero: complex = 0
    harmonics: tuple[tuple[int, complex], ...] = ()  # the order and phasor of each balanced set
    dc: Sample = (0, 0, 0)
    noise_rms: float = 0  # white, on each phase
    adc_step: float = 0  # samples are rounded to multiples of this

    def __call__(self, t_s: float) -> "Grid":
        return self

    def phases(self) -> list[complex]:
        """The fundamental's phasors on A, B and C."""
        return [self.pos * lag + self.neg / lag + self.zero for lag in _LAGS]

    def voltages(self, angle: float) -> Sample:
        """Before noise and rounding, when the grid has turned through this many radians."""
        turn = cmath.rect(1, angle)
        a, b, c = (
            dc + math.sqrt(2) * (phase * turn + self._distortion(turn * lag)).real
            for phase, lag, dc in zip(self.phases(), _LAGS, self.dc, strict=True)
        )
        return a, b, c

    def peak(self) -> float:
        """A bound on the samples, with five deviations of the noise."""
        rms = max(map(abs, self.phases())) + sum(abs(phasor) for _, phasor in self.harmonics)
        return math.sqrt(2) * rms + max(map(abs, self.dc)) + 5 * self.noise_rms

    def with_noise(self, snr_db: float) -> "Grid":
        """Noise that many decibels below V+."""
        return replace(self, noise_rms=abs(self.pos) * 10 ** (-snr_db / 20))

    def turned(self, degrees: float) -> "Grid":
        """The whole waveform moved forward by that angle of the fundamental."""
        turn = cmath.rect(1, math.radians(degrees))
        harmonics = tuple((order, phasor * turn**order) for order, phasor in self.harmonics)
        pos, neg, zero = self.pos * turn, self.neg * turn, self.zero * turn
        return replace(self, pos=pos, neg=neg, zero=zero, harmonics=harmonics)

    def scaled(self, factor: float, phases: str = "abc") -> "Grid":
        """The fundamental of those phases times the factor: a dip, a swell or a lost phase."""
        each = [
            p * factor if name in phases else p
            for name, p in zip("abc", self.phases(), strict=True)
        ]
        pos, neg, zero = (
            sum(phase * lag**power for phase, lag in zip(each, _LAGS, strict=True)) / 3
            for power in (-1, 1, 0)
        )
        return replace(self, pos=pos, neg=neg, zero=zero)

    def _distortion(self, turn: complex) -> complex:
        return sum(phasor * turn**order for order, phasor in self.harmonics)


Signal = Callable[[float], Grid]


def step(before: Signal, at_s: float, after: Signal) -> Signal:
    return lambda t: before(t) if t < at_s else after(t)


def dip(grid: Grid, at_s: float, seconds: float, remaining: float, phases: str = "abc") -> Signal:
    return step(grid, at_s, step(grid.scaled(remaining, phases), at_s + seconds, grid))


def ramp(before: Grid, at_s: float, seconds: float, after: Grid) -> Signal:
    """The frequency and the sequences move in a straight line."""

    def signal(t: float) -> Grid:
        done = min(1, max(0, (t - at_s) / seconds))
        return replace(
            before,
            frequency_hz=before.frequency_hz + done * (after.frequency_hz - before.frequency_hz),
            pos=before.pos + done * (after.pos - before.pos),
            neg=before.neg + done * (after.neg - before.neg),
            zero=before.zero + done * (after.zero - before.zero),
        )

    return signal


def amplitude_modulation(grid: Grid, hz: float, depth: float, phases: str = "abc") -> Signal:
    return lambda t: grid.scaled(1 + depth * math.sin(math.tau * hz * t), phases)


def flicker(
    grid: Grid, changes_per_minute: float, change_pct: float, phases: str = "abc"
) -> Signal:
    """The rectangular test signal of IEC 61000-4-15, whose two levels are `change_pct` apart.

    At 230 V and 50 Hz, 1620 changes a minute of 0.407 % give a Pst of 1; at 120 V and 60 Hz, of
    0.548 %. Pst is proportional to the change.
    """
    levels = [grid.scaled(1 + sign * change_pct / 200, phases) for sign in (1, -1)]
    return lambda t: levels[math.floor(t * changes_per_minute / 60 + 0.5) % 2]


def rapid_change(
    grid: Grid,
    at_s: float,
    change_pct: float,
    steady_pct: float | None = None,
    seconds: float = 0,
    phases: str = "abc",
) -> Signal:
    """A step. With `steady_pct` it then ramps to that in `seconds`, as when a motor starts."""
    stepped = grid.scaled(1 + change_pct / 100, phases)
    if steady_pct is None:
        return step(grid, at_s, stepped)
    steady = grid.scaled(1 + steady_pct / 100, phases)
    return step(grid, at_s, ramp(stepped, at_s, seconds, steady) if seconds else steady)


def phase_modulation(grid: Grid, hz: float, radians: float) -> Signal:
    """Given as the frequency that it amounts to, so that the true frequency is known."""
    swing_hz = radians * hz
    return lambda t: replace(
        grid, frequency_hz=grid.frequency_hz + swing_hz * math.cos(math.tau * hz * t)
    )


def added(signal: Signal, volts: Callable[[float], Sample]) -> Signal:
    """With something that is no part of the true values, such as a `tone` or a decaying offset."""

    def mixed(t: float) -> Grid:
        grid, (a, b, c) = signal(t), volts(t)
        return replace(grid, dc=(grid.dc[0] + a, grid.dc[1] + b, grid.dc[2] + c))

    return mixed


def tone(hz: float, phasor: complex, sequence: int = 1) -> Callable[[float], Sample]:
    """Phase A's RMS phasor, in a set of positive (1), negative (-1) or zero (0) sequence."""

    def volts(t: float) -> Sample:
        peak = math.sqrt(2) * phasor * cmath.rect(1, math.tau * hz * t)
        a, b, c = ((peak * lag**sequence).real for lag in _LAGS)
        return a, b, c

    return volts


@dataclass(frozen=True)
class Instant:
    """One sample, and the truth behind it."""

    t_s: float
    volts: Sample
    grid: Grid
    angle: float  # radians that the grid has turned through since time zero
    rocof_hz_s: float

    def phasors(self, nominal_hz: float) -> tuple[complex, complex, complex]:
        """V+, V- and V0 against the nominal cosine, as a reading gives them."""
        turn = cmath.rect(1, self.angle - math.tau * nominal_hz * self.t_s)
        return self.grid.pos * turn, self.grid.neg * turn, self.grid.zero * turn

    def carried_to(self, t_s: float) -> "Instant":
        """The truth less than a sample away. The volts stay those of this sample."""
        if t_s == self.t_s:
            return self
        hz = self.grid.frequency_hz + self.rocof_hz_s * (t_s - self.t_s)
        angle = self.angle + math.tau * hz * (t_s - self.t_s)
        return replace(self, t_s=t_s, grid=replace(self.grid, frequency_hz=hz), angle=angle)


def play(
    signal: Signal, seconds: float, rate_hz: float = SAMPLE_RATE_HZ, seed: int = 0
) -> Iterator[Instant]:
    """The angle is the integral of the frequency, so it does not jump when the frequency does."""
    noise = random.Random(seed)
    angle, hz_before = 0.0, signal(-0.5 / rate_hz).frequency_hz
    for index in range(round(seconds * rate_hz)):
        grid, hz_after = signal(index / rate_hz), signal((index + 0.5) / rate_hz).frequency_hz
        a, b, c = (_convert(v + noise.gauss(0, grid.noise_rms), grid) for v in grid.voltages(angle))
        yield Instant(index / rate_hz, (a, b, c), grid, angle, (hz_after - hz_before) * rate_hz)
        angle, hz_before = (angle + math.tau * hz_after / rate_hz) % math.tau, hz_after


def sample(
    signal: Signal, seconds: float, rate_hz: float = SAMPLE_RATE_HZ, seed: int = 0
) -> Iterator[Sample]:
    return (instant.volts for instant in play(signal, seconds, rate_hz, seed))


def _convert(volts: float, grid: Grid) -> float:
    return round(volts / grid.adc_step) * grid.adc_step if grid.adc_step else volts
