import gc

import pytest

from pqmeter_tools.engines import flattened


def pytest_collection_finish():
    """Spares each full garbage collection a walk through all that was imported."""
    gc.freeze()


@pytest.fixture
def flat_kernel(monkeypatch):
    """A bench board runs the reference's kernel: the same numbers, several times sooner."""
    monkeypatch.setattr("pqmeter_firmware.measuring.meter.engine_named", flattened)
