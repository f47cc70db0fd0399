"""The DAC route, on models: a sound meter passes, and each planted fault fails."""

import cmath
import math
from contextlib import closing

import numpy as np
import pytest

from pqmeter import DeviceError, PqmeterError, signals
from pqmeter.devices import direct
from pqmeter.devices.console import Console
from pqmeter.hil import suites
from pqmeter.hil.cases.trial import Stimulus
from pqmeter.hil.dac import budget, circuit
from pqmeter.hil.dac.route import DacRoute
from pqmeter.hil.dac.simulation import analog, modelled
from pqmeter.hil.dac.simulation.modelled import ModelledLoop
from pqmeter.hil.dac.wired import WiredLoop
from pqmeter.hil.options import Setup
from pqmeter_rig.protocol import RATE_HZ
from support.bench_board import Board
from support.hil import STEADY, missed, quick

pytestmark = pytest.mark.usefixtures("flat_kernel")

SETUP = Setup(via="dac")


def route_with(fault=lambda n, sample: sample, **options):
    def run(samples, settings, style):
        spoilt = (fault(n, sample) for n, sample in enumerate(samples))
        return direct.run((sample for sample in spoilt if sample is not None), settings, style)

    return DacRoute(ModelledLoop(run, **options), SETUP)


@pytest.mark.parametrize("ppm", [-130, 130])
def test_a_sound_meter_passes_at_the_ends_of_the_crystals_budget(ppm):
    outcomes = quick(route_with(meter_fast_ppm=ppm), "dac")
    assert [outcome.verdict for outcome in outcomes] == ["pass"] * 3
    assert outcomes[0].figures[1].measured == pytest.approx(130e-3 * 50.2, abs=0.7)


@pytest.mark.parametrize(
    ("fault", "label"),
    [
        pytest.param(lambda n, s: (s[0], s[2], s[1]), "u2 and u0", id="two channels swapped"),
        pytest.param(lambda n, s: (s[1], s[2], s[0]), "voltages", id="all three rotated"),
        pytest.param(lambda n, s: [round(1.01 * x) for x in s], "voltages", id="gain +1 %"),
        pytest.param(lambda n, s: (*s[:2], round(0.99 * s[2])), "voltages", id="gain -1 % on C"),
        pytest.param(lambda n, s: None if n == 900 else s, "TVE", id="one sample dropped unseen"),
        pytest.param(lambda n, s: (0, 0, 0), "wrong status", id="no wires"),
    ],
)
def test_a_planted_fault_fails(fault, label):
    assert label in missed(suites.scenario(STEADY).run(route_with(fault)))


@pytest.mark.parametrize("ppm", [-500, 500])
def test_a_clock_500_ppm_off_fails(ppm):
    assert "frequency" in missed(suites.scenario(STEADY).run(route_with(meter_fast_ppm=ppm)))


def test_a_high_harmonic_arrives_whole(tmp_path):
    path = tmp_path / "high.toml"
    path.write_text("seconds = 0.3\ngrid.harmonics_pct = { 17 = 30 }")
    peaks = []
    route = route_with(lambda n, sample: peaks.append(max(map(abs, sample))) or sample)
    suites.scenario(path).run(route)
    assert 0.5 < max(peaks) / 2**23 < 0.7  # the DAC itself swings 0.9 of the meter's range


def test_samples_that_the_meter_knows_it_lost_fail():
    route = route_with(lambda n, sample: 1 if n == 500 else sample)
    assert suites.scenario(STEADY).run(route).fault.startswith("it lost samples")


@pytest.mark.parametrize("latency_s", [0.001, 0.0471, 0.095])
def test_the_rigs_time_is_found_whatever_the_latency(latency_s, monkeypatch):
    monkeypatch.setattr(modelled, "_LATENCY_S", latency_s)
    signal = signals.amplitude_modulation(signals.Grid(50, 1), 2, 0.1)
    trial = route_with().trial(Stimulus(signal, 0.5))
    delay_s = sum(circuit.FILTER.time_constants()) + 0.5 / RATE_HZ
    assert trial.t[0] == pytest.approx(-(latency_s + delay_s) % 0.04, abs=5e-5)


def test_the_filters_model_has_the_response_of_its_circuit():
    hz, f = 350, circuit.FILTER
    s = 1j * math.tau * hz
    shunt = 1 / (s * f.c1 + 1 / (f.r2 + 1 / (s * f.c2)))
    response = shunt / (f.r1 + shunt) / (1 + s * f.r2 * f.c2)
    assert f.response(hz) == pytest.approx(response)

    pins = analog.Analog([analog.Channel(1, 0, 0, 0)])
    for n in range(200):
        pins.latch(n / RATE_HZ, [2048 + 1000 * math.cos(math.tau * hz * n / RATE_HZ)])
    t = 0.02 + np.arange(4000) * 1e-5
    phasor = 2 * np.mean([pins.volts(t_s)[0] * cmath.exp(-s * t_s) for t_s in t])
    assert abs(phasor) == pytest.approx(1000 * 3.3 / 4096 * circuit.gain(hz), rel=1e-3)


@pytest.mark.parametrize("signs", [(1, -1, -1), (1, 1, -1), (1, 1, 1)])
def test_the_budget_covers_a_rig_at_its_limits(signs, monkeypatch):
    spans = [analog.Channel(1, 0, 0, 0).span_v()] * 3
    gain, bow = budget.MEASURED_GAIN, budget.NONLINEARITY_LSB
    worst = [analog.Channel(1 + n * gain, 0, -n * bow, -n * budget.PARTS) for n in signs]
    monkeypatch.setattr(analog.Analog.__init__, "__defaults__", (worst,))
    loop = ModelledLoop(direct.run)
    loop.span_v = spans
    figures = suites.scenario(STEADY).run(DacRoute(loop, SETUP)).figures
    assert figures[2].measured > 0.25
    assert [figure.beyond_budget for figure in figures] == [0] * 5


def test_a_rig_that_was_not_measured_gets_a_wider_budget_and_a_warning():
    loop = ModelledLoop(direct.run)
    loop.span_v = None
    route = DacRoute(loop, SETUP)
    outcome = suites.scenario(STEADY).run(route)
    assert outcome.verdict == "pass"
    assert outcome.figures[2].measured > 0.8
    assert "pqmeter rig measure" in route.facts["Warning"]


class BenchRig:
    """Wired to a board that runs the firmware's main loop in CPython."""

    def __init__(self, rate_hz=2000):
        self.pins = analog.Analog()
        self.board = Board(codes=self.adc, rate_hz=rate_hz)
        self.span_v = [channel.span_v() for channel in analog.CHANNELS]
        self.top_up = lambda: None

    def adc(self, t_s):
        return [v / 3.3 * 4096 for v in self.pins.volts(t_s)]

    def hold(self, code):
        pass

    def load(self, codes, fourth):
        self.codes = codes

    def play(self):
        for n, sample in enumerate(self.codes):
            self.pins.latch(self.board.sampler.ticks / 2000 + n / RATE_HZ, sample)

    def loop(self):
        return WiredLoop(self.board, self, self.span_v, "bench")


def test_a_board_set_up_for_a_front_end_passes_and_keeps_its_settings():
    rig = BenchRig()
    console = Console(rig.board)
    for command in ("set full_scale_v 412.5", "set nominal_hz 60", "format csv", "demo on"):
        console.ask(command)
    before = console.values("get")
    with closing(rig.loop()) as loop:
        with pytest.raises(PqmeterError, match="--ratio"):
            DacRoute(loop, SETUP)
        outcome = suites.scenario(STEADY).run(DacRoute(loop, Setup(via="dac", ratio=250)))
    assert outcome.complaints == []
    assert console.values("get") == before
    assert console.values("info")["source"] == "demo"


@pytest.mark.long
def test_a_live_board_at_8_khz_passes_the_quality_suite_and_keeps_its_filter():
    rig = BenchRig(8000)
    console = Console(rig.board)
    console.ask("set filter 1khz")
    before = console.values("get")
    with closing(rig.loop()) as loop:
        outcomes = [check.run(DacRoute(loop, SETUP)) for check in suites.suite("quality", SETUP)]
    assert [o.complaints or o.verdict for o in outcomes] == ["skip", "skip", "pass", "pass"]
    assert console.values("get") == before


def test_a_meter_unplugged_in_mid_signal_ends_the_run_within_seconds():
    rig = BenchRig()
    rig.top_up = lambda: setattr(rig.board, "damage", lambda _: b"")
    with closing(rig.loop()) as loop, pytest.raises(DeviceError, match="unplugged"):
        DacRoute(loop, SETUP).trial(Stimulus(signals.Grid(50, 1), 1))
    assert rig.board.now_s() < 3.5


@pytest.mark.long
@pytest.mark.parametrize("name", ["papers", "p-class", "hostile"])
def test_a_sound_meter_passes_the_long_suites(name):
    outcomes = [check.run(route_with()) for check in suites.suite(name, SETUP, 3)]
    assert {o.name: o.complaints for o in outcomes if o.complaints} == {}
    assert sum(outcome.verdict == "pass" for outcome in outcomes) >= 10
