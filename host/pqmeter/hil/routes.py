"""Opens the route that a setup asks for."""

from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager

from pqmeter_firmware.wideband_layout import WIDE_RATE_HZ

from .. import devices
from .dac.rig import Rig
from .dac.route import DacRoute, Loop
from .dac.simulation.modelled import ModelledLoop
from .dac.wired import WiredLoop
from .options import WITHOUT_PINS, Setup
from .route import Route
from .serial.loopback import Loopback
from .serial.route import SerialRoute


@contextmanager
def opened(setup: Setup) -> Iterator[Route]:
    with ExitStack() as stack:
        if setup.via == "dac":
            yield DacRoute(_loop(setup, stack), setup)
        else:
            transport = Loopback() if setup.device == "reference" else devices.connect(setup.device)
            stack.enter_context(closing(transport))
            yield stack.enter_context(closing(SerialRoute(transport, setup)))


def _loop(setup: Setup, stack: ExitStack) -> Loop:
    if setup.device in WITHOUT_PINS:
        run = stack.enter_context(devices.opened(setup.device))
        return ModelledLoop(run, sample_rate_hz=setup.sample_rate_hz or WIDE_RATE_HZ)
    if setup.rig is None:
        meter = devices.emulated_pico()
        from .dac.simulation.emulated import emulated_loop  # rp2040py is optional

        return stack.enter_context(closing(emulated_loop(meter, setup.dac)))
    meter_port, rig_port = (
        stack.enter_context(closing(devices.connect(port))) for port in (setup.device, setup.rig)
    )
    rig, description = Rig(rig_port, setup.dac), f"{setup.dac.upper()} on {setup.rig}"
    return stack.enter_context(closing(WiredLoop(meter_port, rig, setup.rig_span_v, description)))
