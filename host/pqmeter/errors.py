"""The failures that a user can mend. Each message is one line that names the cause."""


class PqmeterError(Exception):
    pass


class RecordingError(PqmeterError):
    """A file cannot be read as a three-phase waveform."""


class DeviceError(PqmeterError):
    """A device is missing, silent or refusing."""


def how_to_install(extra: str) -> str:
    """By path, since no package index has pqmeter."""
    return f'run pip install ".[{extra}]" in your clone of pqmeter'
