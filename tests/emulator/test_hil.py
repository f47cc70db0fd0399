"""Both routes, with the real firmwares on emulated chips."""

import re
from contextlib import closing

import pytest
from click.testing import CliRunner

from pqmeter import DeviceError
from pqmeter.commands.rig import rig as rig_command
from pqmeter.devices.emulation.pico import EmulatedPico
from pqmeter.devices.injection import Injector
from pqmeter.hil import suites
from pqmeter.hil.checks import Resumption
from pqmeter.hil.dac.rig import Rig
from pqmeter.hil.dac.route import DacRoute
from pqmeter.hil.dac.simulation.emulated import RigChip, emulated_loop
from pqmeter.hil.options import DACS, Setup
from pqmeter.hil.serial.route import SerialRoute
from pqmeter_firmware.settings.values import Settings
from pqmeter_rig import protocol
from support import pqmeter
from support.hil import STEADY, built_with_a_changed_constant, missed

VIA_DAC = Setup("emulator", "dac")


@pytest.fixture
def short(tmp_path):
    (tmp_path / "short.toml").write_text(
        "seconds = 0.2\ngrid = { frequency_hz = 50.2, v_neg = 9 }\nlimits.settle_s = 0.15"
    )
    return suites.scenario(tmp_path / "short.toml")


def test_the_serial_route_passes(pico, short):
    route = SerialRoute(pico.uart, Setup("emulator"))
    assert [check.run(route).verdict for check in (short, Resumption("", ""))] == ["pass"] * 2


def test_the_dac_route_passes(pico, short):
    assert short.run(DacRoute(emulated_loop(pico, "mcp4922"), VIA_DAC)).verdict == "pass"


def test_the_rig_plays_every_code_on_time_and_tells_when_it_cannot():
    chip = RigChip("mcp4728")
    with pytest.raises(DeviceError, match="leads to a rig; are the ports swapped"):
        Injector(chip.usb).begin(Settings(10**9), "json")
    rig, steps = Rig(chip.usb, "mcp4728"), []
    rig.hold(2048)
    chip.analog.latch = lambda *step: steps.append(step)
    codes = [(n, 4095 - n, 31 * n) for n in range(130)]
    rig.load(codes, 2048)
    rig.play()
    chip.run(0.045)
    rig.top_up()
    assert [outputs for _, outputs in steps] == [[*sample, 2048] for sample in codes]
    times = [t_s - steps[0][0] for t_s, _ in steps]
    assert times == pytest.approx([n / protocol.RATE_HZ for n in range(130)], abs=1e-7)

    i2c = chip.mcu.i2c[0]
    rig.load(codes[:20], 2048)
    i2c.on_connect = lambda *_: i2c.complete_connect(False)  # a wire comes off
    with pytest.raises(DeviceError, match="did not reach the DAC"):
        rig.play(), chip.run(0.005), rig.top_up()
    with pytest.raises(DeviceError, match="no MCP4728 answers"):
        rig.hold(0)


@pytest.mark.long
def test_the_rig_is_topped_up_as_it_plays_and_tells_if_it_starves():
    chip = RigChip("mcp4922")
    rig, steps = Rig(chip.usb, "mcp4922"), []
    rig.hold(4095)
    chip.analog.latch = lambda _, outputs: steps.append(tuple(outputs[:3]))
    codes = [(n % 4096, n // 4096, 0) for n in range(protocol.RING_SAMPLES + 1000)]
    rig.load(codes, 4095)
    rig.play()
    chip.run(0.1)
    rig.top_up()
    chip.run(2.8)
    with pytest.raises(DeviceError, match="ran out of samples"):
        rig.top_up()
    assert len(steps) > protocol.RING_SAMPLES
    assert steps == codes[: len(steps)]


def test_measuring_the_rig(monkeypatch):
    chip, levels = RigChip("mcp4922"), []

    def voltmeter(*_, **__):
        levels.append(chip.analog.volts(chip.now_s() + 0.1 * (1 + len(levels)))[len(levels) % 3])
        return levels[-1]

    monkeypatch.setattr("pqmeter.devices.connect", lambda _: chip.usb)
    monkeypatch.setattr("click.prompt", voltmeter)
    printed = CliRunner().invoke(rig_command, ["measure", "--rig=COM4"]).stdout
    spans = map(float, printed.removeprefix("--rig-span ").split(","))
    assert list(spans) == pytest.approx([2.553, 2.595, 2.572], abs=0.001)
    assert chip.outputs == [2048] * 4


@pytest.mark.long
@pytest.mark.parametrize("route", ["--via=serial", *(f"--via=dac --dac={dac}" for dac in DACS)])
def test_the_quick_suite_passes(route):
    result = pqmeter("hil", "--device=emulator", *route.split(), text=True)
    assert result.returncode == 0, result.stdout + result.stderr


@pytest.mark.long
def test_one_changed_kernel_constant_fails(tmp_path):
    script = """import sys
from pqmeter.installing.image import build_image
sys.stdout.buffer.write(build_image("pico_adc"))"""
    pico = EmulatedPico(image=built_with_a_changed_constant(tmp_path, script))
    outcome = suites.scenario(STEADY).run(SerialRoute(pico.uart, Setup("emulator")))
    assert re.match(r"first differs at sample \d\d?: state\.estimator\.", outcome.fault)


@pytest.mark.long
def test_the_planted_faults_fail_through_the_dac(pico, monkeypatch):
    steady = suites.scenario(STEADY)

    def outcome(fault=lambda pins: pins, **options):
        with closing(emulated_loop(pico, "mcp4922", **options)) as loop:
            pico.pins = fault(pico.pins)
            return steady.run(DacRoute(loop, VIA_DAC))

    assert "u2 and u0" in missed(outcome(lambda pins: lambda t: pins(t)[::-1]))
    gain = outcome(lambda pins: lambda t: [1.65 + 1.01 * (v - 1.65) for v in pins(t)])
    assert "voltages" in missed(gain)
    assert "frequency" in missed(outcome(meter_fast_ppm=500))

    def stall(rig):
        """Time passes and the core does not run, as in a flash erase."""
        top_up(rig)
        pico.mcu.clock.tick(5e6)

    top_up = Rig.top_up
    monkeypatch.setattr(Rig, "top_up", stall)
    assert outcome().fault.startswith("it lost samples")
