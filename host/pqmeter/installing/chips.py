"""Tells which chip a board or an image is for, so that one without firmware is refused by name."""

import re

from pqmeter_tools import uf2

from ..errors import DeviceError

SUPPORTED = {"rp2": "RP2040", "esp32": "ESP32"}  # by MicroPython's port
OLDEST_MICROPYTHON = (1, 25)

_RP2350 = "RP2350 (Pico 2)"

# From uf2families.json in github.com/microsoft/uf2.
_UF2_FAMILIES = {
    0xE48BFF56: "RP2040",
    0xE48BFF59: _RP2350,
    0xE48BFF5A: _RP2350,
    0xE48BFF5B: _RP2350,
    0x1C5F21B0: "ESP32",
    0xBFDD4EEE: "ESP32-S2",
    0xC47E5767: "ESP32-S3",
    0x2B88D29C: "ESP32-C2",
    0xD42BA06C: "ESP32-C3",
    0xF71C0343: "ESP32-C5",
    0x540DDF62: "ESP32-C6",
    0x332726F6: "ESP32-H2",
    0x3D308E94: "ESP32-P4",
}

# The header of an ESP32's .bin: esp_app_format.h in ESP-IDF.
_ESP_MAGIC, _ESP_CHIP_ID = b"\xe9", slice(12, 14)
_ESP_CHIPS = {
    b"\x00\x00": "ESP32",
    b"\x02\x00": "ESP32-S2",
    b"\x05\x00": "ESP32-C3",
    b"\x09\x00": "ESP32-S3",
    b"\x0c\x00": "ESP32-C2",
    b"\x0d\x00": "ESP32-C6",
    b"\x10\x00": "ESP32-H2",
    b"\x12\x00": "ESP32-P4",
}


def chip_named(text: str) -> str | None:
    """In a board's name, or in MicroPython's name for its processor.

    ESP32-PICO-D4, ESP32-D2WD and ESP32-S0WD are packages of the original ESP32.
    """
    text = re.sub(r"[-_ ]", "", text.upper())
    if found := re.search(r"ESP32(S[23]|[CHP]\d+)?", text):
        return f"ESP32-{found[1]}" if found[1] else "ESP32"
    if re.search(r"RP235\d|PICOW?2", text):
        return _RP2350
    return next((chip for chip in ("RP2040", "ESP8266") if chip in text), None)


def chip_of_image(image: bytes) -> str | None:
    if image.startswith(_ESP_MAGIC):
        return _ESP_CHIPS.get(image[_ESP_CHIP_ID])
    return next(filter(None, map(_UF2_FAMILIES.get, uf2.families(image))), None)


def refuse_unsupported(chip: str | None, subject: str) -> None:
    """`subject` leads up to the chip's name, as "this board has" does."""
    if chip and chip not in SUPPORTED.values():
        raise DeviceError(
            f"{subject} an {chip}, which is not supported; "
            "pqmeter runs on the RP2040 and the original ESP32"
        )
