"""The checks of each suite, and those that a user's files make."""

import random
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

from pqmeter_firmware.layout import SAMPLE_RATE_HZ
from pqmeter_firmware.settings.values import Settings

from .. import analysis
from ..devices.injection import Stream
from ..errors import PqmeterError
from .cases import abnormal_inputs, hostile, moving_grid, p_class, papers
from .cases.trial import Case, Profile
from .checks import Accuracy, Check, Identity, Resumption
from .dac.route import LIVE_FLICKER_S
from .options import SEEDS, SUITES, WITHOUT_PINS, Setup
from .scenarios import scenario_file
from .scenarios.scenario import Scenario

SCENARIOS = Path(__file__).parent / "scenarios"
QUICK = SCENARIOS / "quick"
PROFILES: tuple[Profile, ...] = ("precise", "fast")
_HOSTILE_SAMPLES = 1500


def suite(name: str, setup: Setup, seeds: int = SEEDS) -> list[Check]:
    def cases(table: list[Case], profile: Profile, prefix: str = "") -> list[Check]:
        runs, is_injected = range(1, seeds + 1), setup.via == "serial"
        rate_hz = (is_injected and setup.sample_rate_hz) or SAMPLE_RATE_HZ
        return [Accuracy(name, prefix + c.name, c, profile, runs, [], rate_hz) for c in table]

    if name == "quick":
        return list(_quick(setup))
    if name == "papers":
        return cases(papers.CASES, "precise")
    if name == "moving":
        return cases(moving_grid.CASES, "precise")
    if name == "p-class":
        return cases(p_class.CASES, "fast")
    if name == "hostile":
        judged = [check for p in PROFILES for check in cases(abnormal_inputs.CASES, p, f"{p}: ")]
        return judged + list(_raw(setup))
    if name == "quality":
        return [_judged(each, name) for each in _built_in(name, setup)]
    if name == "flicker":
        least_s, every = LIVE_FLICKER_S * (setup.via == "dac"), _built_in(name, setup)
        return [_judged(replace(s, seconds=max(s.seconds, least_s)), name) for s in every]
    raise PqmeterError(f"no suite is called {name!r}; try {', '.join(SUITES)}")


def scenario(path: Path, suite_name: str = "scenario", sample_rate_hz: int | None = None) -> Check:
    """The rate is for a file that names none."""
    return _judged(scenario_file.read(path, sample_rate_hz), suite_name)


def recording(waveform: analysis.Waveform, name: str, settings: Settings) -> Identity:
    return Identity("recording", name, waveform.codes, settings)


def _judged(read: Scenario, suite_name: str) -> Check:
    return Accuracy(suite_name, read.name, read.case(), read.profile, judged_s=read.windows())


def _built_in(name: str, setup: Setup) -> list[Scenario]:
    paths = sorted((SCENARIOS / name).glob("*.toml"))
    return [scenario_file.read(path, setup.sample_rate_hz) for path in paths]


def _quick(setup: Setup) -> Iterator[Check]:
    for each in _built_in("quick", setup):
        if setup.via == "serial" or not each.is_wideband():  # a live spectrum takes seconds
            yield _judged(each, "quick")
    if setup.via == "serial":
        settings = _fitted(Settings(10**9), "precise", setup)
        yield Identity("quick", "Hostile input with gaps", partial(_with_gaps, 3, 480), settings)
        if setup.device not in WITHOUT_PINS:
            yield Resumption("quick", "Back to measuring")


def _raw(setup: Setup) -> Iterator[Check]:
    streams: dict[str, Callable[[], Stream]] = {
        "Medley": partial(hostile.medley, 1, 2 * _HOSTILE_SAMPLES),
        "Medley with gaps": partial(_with_gaps, 2, _HOSTILE_SAMPLES),
    }
    for kind in hostile.KINDS:
        streams[f"Raw codes: {kind.__name__}"] = partial(_of_kind, kind)
    for profile, nominal_hz in zip(PROFILES, (50, 60), strict=True):
        settings = _fitted(Settings(10**9, nominal_hz), profile, setup)
        for name, samples in streams.items():
            yield Identity("hostile", f"{profile}: {name}", samples, settings)


def _of_kind(kind: Callable[[random.Random, int], Stream]) -> Stream:
    rng = random.Random(kind.__name__)
    return [sample for _ in range(5) for sample in kind(rng, _HOSTILE_SAMPLES // 5)]


def _with_gaps(seed: int, count: int) -> Stream:
    rng = random.Random(seed)
    for index, sample in enumerate(hostile.medley(seed, count)):
        if index % 200 == 199:
            yield rng.choice([1, 7, 300, 5000])
        yield sample


def _fitted(settings: Settings, profile: str, setup: Setup) -> Settings:
    settings = settings.replace(sample_rate_hz=setup.sample_rate_hz or SAMPLE_RATE_HZ)
    return settings.replace(profile=profile, engine=setup.engine, report_rate=setup.report_rate)
