import os
from contextlib import ExitStack, closing
from pathlib import Path

import pytest

from support.qemu import Esp32

QEMU = os.environ.get("PQMETER_QEMU")
IMAGES = list(filter(None, os.environ.get("PQMETER_ESP32_BIN", "").split(os.pathsep)))


@pytest.fixture(params=IMAGES or [""], ids=lambda image: Path(image).stem)
def esp32(request, tmp_path):
    """Makes an emulated chip with these files, for each image of MicroPython."""
    if not (QEMU and IMAGES):
        pytest.skip("needs an emulator from outside the registries: see docs/internals/esp32.md")
    with ExitStack() as stack:

        def make(files, **options):
            chip = Esp32(QEMU, request.param, tmp_path, files, **options)
            return stack.enter_context(closing(chip))

        yield make
