"""A three-phase power-quality meter: the reference, recordings, and access to devices."""

import pqmeter_compat  # noqa: F401
from pqmeter_firmware import VERSION
from pqmeter_firmware.layout import SAMPLE_RATE_HZ

from .errors import DeviceError, PqmeterError, RecordingError
from .meter import Meter
from .records import Reading

__version__ = VERSION
__all__ = ["SAMPLE_RATE_HZ", "DeviceError", "Meter", "PqmeterError", "Reading", "RecordingError"]
