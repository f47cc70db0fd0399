"""The image whose front end is viper code is for comparison only, but it must still measure."""

import pytest

from bench import board, grids
from pqmeter.devices.console import Console
from pqmeter.devices.emulation.pico import EmulatedPico
from pqmeter.installing.image import build_image


@pytest.mark.long
@pytest.mark.parametrize("name", grids.GRIDS)
def test_it_locks_and_loses_no_sample(name):
    pico = EmulatedPico(grids.steady(grids.GRIDS[name]), build_image(name, viper=True), name)
    board.power_up_s(pico)
    pico.run(0.5)
    assert Console(pico.uart).values("stats")["lost_samples"] == "0"
