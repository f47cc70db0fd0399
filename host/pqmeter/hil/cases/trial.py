"""One signal through the meter, with its errors at each reading, and a case judged by them."""

import math
import random
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from pqmeter_firmware.settings.values import Settings

from ... import SAMPLE_RATE_HZ, Reading, records, signals, vectors
from ...blocks import BlockStream
from ...devices import compiled
from ...records import Record
from ...scaling import codes_per_volt, settings_for

Profile = Literal["precise", "fast"]
Series = NDArray[np.float64]
Spoil = Callable[[list[signals.Sample]], None]

FULL_SCALE = 3.0  # for signals with V+ near 1
BEYOND_S = 0.03  # of signal after the end, so that the delayed readings of `fast` reach it too

_TO_PHASES = np.exp(-2j * np.pi / 3 * np.outer([0, 1, 2], [1, -1, 0]))


@dataclass(frozen=True)
class Limit:
    """A figure passes if it is at most the target."""

    label: str
    target: float
    unit: str = ""


@dataclass(frozen=True)
class Case:
    """`run` gives a figure for each limit, from a bench and a seed."""

    name: str
    run: Callable[["Bench", int], Sequence[float]]
    limits: Sequence[Limit]
    over_seeds: Literal["median", "worst", "once"] = "median"
    serial_only: bool = False  # it needs exact samples, or a reading at every one


@dataclass(frozen=True)
class Needs:
    """What is judged besides the readings, so that a route can say if it cannot show it."""

    highest_hz: float = 0  # of the harmonics and tones
    wideband: bool = False  # a meter at 8 kHz
    still: Sequence[tuple[float, float]] = ()  # times, in one of which a 3 s record must fall
    flicker: bool = False


def played(
    signal: signals.Signal, seconds: float, rate_hz: int, seed: int = 0
) -> list[signals.Instant]:
    """A grid's noise is that at 2 kHz. At a higher rate it keeps its density."""
    if rate_hz <= SAMPLE_RATE_HZ:
        return list(signals.play(signal, seconds, rate_hz, seed))
    noise, more = random.Random(f"wide {seed}").gauss, math.sqrt(rate_hz / SAMPLE_RATE_HZ - 1)

    def noisier(instant: signals.Instant) -> signals.Instant:
        if not (rms := more * instant.grid.noise_rms):
            return instant
        a, b, c = instant.volts
        return replace(instant, volts=(a + noise(0, rms), b + noise(0, rms), c + noise(0, rms)))

    return list(map(noisier, signals.play(signal, seconds, rate_hz, seed)))


@dataclass(frozen=True)
class Stimulus:
    """A signal, and the settings of the meter that it is meant for."""

    signal: signals.Signal
    seconds: float
    seed: int = 0
    nominal_hz: int = 50
    profile: Profile = "precise"
    full_scale_v: float = FULL_SCALE
    spoil: Spoil | None = None
    report_rate: int | None = None  # None: as often as the meter can be read
    sample_rate_hz: int = SAMPLE_RATE_HZ  # by injection; through the DAC a meter has its own
    tones: Sequence[tuple[float, complex]] = ()  # beside the signal: hertz, and A's RMS phasor
    more: Mapping[str, int | str] = field(default_factory=dict)  # of `Settings`
    needs: Needs = field(default_factory=Needs)

    @cached_property
    def instants(self) -> list[signals.Instant]:
        return played(self.with_tones(), self.seconds + BEYOND_S, self.sample_rate_hz, self.seed)

    def with_tones(self, gain: Callable[[float], float] = lambda _: 1) -> signals.Signal:
        """Each is raised by as much as it will lose, at that gain."""
        signal = self.signal
        for hz, phasor in self.tones:
            signal = signals.added(signal, signals.tone(hz, phasor / gain(hz)))
        return signal

    def settings(self, report_rate: int) -> Settings:
        return settings_for(self.full_scale_v, self.nominal_hz, report_rate).replace(
            profile=self.profile, sample_rate_hz=self.sample_rate_hz, **self.more
        )

    def for_profile(self, profile: Profile) -> "Stimulus":
        """The signal is played only once for both."""
        other = replace(self, profile=profile)
        vars(other)["instants"] = self.instants
        return other

    def samples(self) -> list[signals.Sample]:
        samples = [instant.volts for instant in self.instants]
        if self.spoil:
            self.spoil(samples)
        return samples

    def truth(self, t_s: float) -> signals.Instant:
        nearest = min(max(0, round(t_s * self.sample_rate_hz)), len(self.instants) - 1)
        return self.instants[nearest].carried_to(t_s)


@dataclass(frozen=True)
class RigErrors:
    """The most that a rig may add to a spectrum, or to the size of a change."""

    gain: float = 0
    floor_v: float = 0  # at any frequency
    spread: Callable[[float], float] = lambda _: 0  # of a tone's size, by its frequency
    images: Callable[[float], list[tuple[float, float]]] = lambda _: []  # their hertz and share


class Trial:
    """Each attribute has a value for each reading. An error is infinite where none is given."""

    blur_s = 0.0  # by how much the time of a reading is in doubt
    rig = RigErrors()

    def __init__(self, stimulus: Stimulus, readings: Iterable[Record]) -> None:
        """The meter's other records may be among the readings."""
        self.stimulus, nominal_hz = stimulus, stimulus.nominal_hz
        self.records = list(readings)
        every = (record for record in self.records if isinstance(record, Reading))
        self.readings = [r for r in every if 0 <= r.t_s < stimulus.seconds]
        truths = [stimulus.truth(r.t_s) for r in self.readings]

        self.t = self.field("t_s")
        self.locked = np.array([r.status == "locked" for r in self.readings], bool)
        self.true_hz = np.array([truth.grid.frequency_hz for truth in truths])
        self.true: NDArray[np.complex128] = np.reshape(
            [truth.phasors(nominal_hz) for truth in truths], (-1, 3)
        ).T
        self.true_phases = abs(_TO_PHASES @ self.true)
        self.volts = np.array([self.field(name) for name in ("v_pos", "v_neg", "v_zero")])
        angles = [self.field(f"angle_{name}_deg") for name in ("pos", "neg", "zero")]
        phasors = self.volts * np.exp(1j * np.radians(np.nan_to_num(angles)))
        self.phasor = phasors[0]

        size = np.maximum(abs(self.true[0]), 1e-9)
        self.mhz = 1000 * _distance(self.field("frequency_hz"), self.true_hz)
        self.mhz_bound = 1000 * self.field("frequency_bound_hz")
        self.rfe = _distance(self.field("rocof_hz_s"), [truth.rocof_hz_s for truth in truths])
        self.pos, self.neg, self.zero = _distance(self.volts, abs(self.true))
        self.u2 = _distance(self.field("u2_pct"), 100 * abs(self.true[1]) / size)
        self.u0 = _distance(self.field("u0_pct"), 100 * abs(self.true[2]) / size)
        self.phase = _distance(abs(_TO_PHASES @ phasors), self.true_phases).max(0)
        self.tve = 100 * _distance(self.phasor, self.true[0]) / size

    def field(self, name: str) -> Series:
        return np.array([getattr(reading, name) for reading in self.readings], float)

    def since(self, t_s: float) -> list[Reading]:
        return [reading for reading in self.readings if reading.t_s >= t_s]

    def worst(self, error: Series, since_s: float) -> float:
        return float(error[self.t >= since_s].max())

    def mse(self, error: Series, since_s: float) -> float:
        return float(np.mean(error[self.t >= since_s] ** 2))

    def settling_ms(self, error: Series, within: float, since_s: float = 0) -> float:
        """The time after which the error stays within the bound; infinite if it never does."""
        beyond = self.t[(error > within) & (self.t >= since_s)]
        if not len(beyond):
            return 0
        last = beyond[-1] + 1 / SAMPLE_RATE_HZ
        seconds = max(0, last - since_s - self.blur_s) if last <= self.t[-1] else np.inf
        return round(1000 * float(seconds), 6)

    def unlocked(self, since_s: float) -> int:
        return int(np.sum(~self.locked[self.t >= since_s]))


def on_the_reference(stimulus: Stimulus) -> Trial:
    settings = stimulus.settings(stimulus.report_rate or SAMPLE_RATE_HZ)
    per_volt = codes_per_volt(settings)
    codes = [vectors.quantised(phase, per_volt) for phase in zip(*stimulus.samples(), strict=True)]
    return Trial(stimulus, parsed(compiled.run(BlockStream([codes]), settings, "json")))


def parsed(lines: Iterable[bytes]) -> list[Record]:
    return list(filter(None, map(records.parse, lines)))


@dataclass(frozen=True)
class Bench:
    """Where a case runs: a profile, and a way to put a stimulus through a meter."""

    profile: Profile
    run: Callable[[Stimulus], Trial] = on_the_reference
    sample_rate_hz: int = SAMPLE_RATE_HZ

    def trial(
        self,
        signal: signals.Signal,
        seconds: float,
        seed: int = 0,
        nominal_hz: int = 50,
        spoil: Spoil | None = None,
    ) -> Trial:
        stimulus = Stimulus(signal, seconds, seed, nominal_hz, self.profile, spoil=spoil)
        return self.run(replace(stimulus, sample_rate_hz=self.sample_rate_hz))


def worst_of(figures: Iterable[Sequence[float]]) -> list[float]:
    return [max(column) for column in zip(*figures, strict=True)]


def _distance(measured: object, true: object) -> Series:
    return np.nan_to_num(abs(np.asarray(measured) - np.asarray(true)), nan=np.inf)  # type: ignore[no-any-return]


@dataclass(frozen=True)
class Row:
    """A figure beside its limit."""

    case: Case
    limit: Limit
    by_seed: Sequence[float]

    @property
    def figure(self) -> float:
        summary = np.median if self.case.over_seeds == "median" else np.max
        return float(summary(self.by_seed))

    @property
    def met(self) -> bool:
        return self.figure <= self.limit.target


def judge(
    case: Case,
    profile: Profile,
    seeds: Sequence[int],
    run: Callable[[Stimulus], Trial] = on_the_reference,
    sample_rate_hz: int = SAMPLE_RATE_HZ,
) -> list[Row]:
    used = seeds[:1] if case.over_seeds == "once" else seeds
    bench = Bench(profile, run, sample_rate_hz)
    columns = zip(*(case.run(bench, seed) for seed in used), strict=True)
    return [Row(case, limit, column) for limit, column in zip(case.limits, columns, strict=True)]
