"""The firmware's meter, in CPython."""

from functools import cache, update_wrapper

from pqmeter_firmware import kernel
from pqmeter_firmware.measuring.meter import Meter
from pqmeter_firmware.settings.values import Settings
from pqmeter_tools.engines import flattened, stateful_entries


def firmware_meter(settings: Settings) -> Meter:
    _flatten_arithmetic()
    return Meter(settings, flattened(settings.engine))


@cache
def _flatten_arithmetic() -> None:
    """The main loop calls these as `kernel.NAME`. Flat, they give the same and take less time."""
    for name in {*kernel.__all__} - {"State", *stateful_entries()}:
        quick = getattr(flattened("fixed"), name)
        setattr(kernel, name, update_wrapper(quick, getattr(kernel, name)))
