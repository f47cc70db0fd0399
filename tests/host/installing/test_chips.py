"""A chip that has no firmware is refused by its name, however it is met."""

import struct

import pytest

from pqmeter import DeviceError
from pqmeter.errors import PqmeterError
from pqmeter.installing import chips, flashing
from pqmeter.installing.boards import board_description
from pqmeter.installing.image import with_micropython
from pqmeter.installing.stock_image import stock_image
from support.commands import invoke


def uf2_of(*families, payload=b""):
    return b"".join(
        struct.pack("<8s6I", b"UF2\nWQ]\x9e", 0x2000, 0x1000_0000, 256, 0, len(families), family)
        + payload.ljust(476, b"\0")
        + b"0o\xb1\n"
        for family in families
    )


def esp_image(chip_id):
    return b"\xe9" + bytes(11) + struct.pack("<H", chip_id) + bytes(1000)


def check(machine, board):
    class Repl:
        def exec_raw(self, code, timeout):
            return b"", b""

        def eval(self, expression):
            return machine, (1, 28, 0), flashing.MPY_VERSION

    return flashing.Installer(Repl(), board).check()


@pytest.mark.parametrize(
    ("machine", "chip"),
    [
        ("Generic ESP32S3 module with ESP32S3", "ESP32-S3"),
        ("LOLIN_S2_MINI with ESP32-S2FN4R2", "ESP32-S2"),
        ("LOLIN_C3_MINI with ESP32-C3FH4", "ESP32-C3"),
        ("ESP32C6 module with ESP32C6", "ESP32-C6"),
        ("Raspberry Pi Pico2 with RP2350-RISCV", "RP2350"),
    ],
)
def test_a_board_that_reports_one(machine, chip):
    with pytest.raises(DeviceError, match=f"has an {chip}.*not supported"):
        check(machine, "esp32_adc")


@pytest.mark.parametrize(
    ("machine", "board"),
    [
        ("TinyPICO with ESP32-PICO-D4", "esp32_adc"),
        ("Generic ESP32 module with ESP32-D2WD", "esp32_adc"),
        ("Raspberry Pi Pico W with RP2040", "pico_adc"),
    ],
)
def test_other_boards_with_a_supported_chip_pass(machine, board):
    assert check(machine, board).endswith(machine)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("pico2", "RP2350"),
        ("RPI_PICO2_W", "RP2350"),
        ("esp32s3", "ESP32-S3"),
        ("esp32_c3_adc", "ESP32-C3"),
        ("esp32", "no board is called"),
        ("pico_w", "try .*pico_adc"),
    ],
)
def test_a_board_name(name, cause):
    with pytest.raises(PqmeterError, match=cause):
        board_description(name)


@pytest.mark.parametrize(
    ("image", "cause"),
    [
        (uf2_of(0xE48BFF57, 0xE48BFF59), r"RP2350 \(Pico 2\), which is not supported"),
        (uf2_of(0xC47E5767), "ESP32-S3, which"),
        (esp_image(5), "ESP32-C3, which"),
        (esp_image(0), "for an ESP32, and this board has an RP2040"),
        (uf2_of(0xE48BFF56, payload=b"Raspberry Pi Pico W with RP2040"), "Pico W; .* flash"),
        (uf2_of(0xE48BFF56, payload=b"MicroPython v1.9.4 on 2018"), "1.9.4, .* 1.25 or later"),
    ],
    ids=range(6),
)
def test_an_image(tmp_path, image, cause):
    (tmp_path / "base").write_bytes(image)
    with pytest.raises(PqmeterError, match=cause):
        with_micropython({}, tmp_path / "base")


def test_the_picos_own_image_is_known():
    assert chips.chip_of_image(stock_image().read_bytes()) == "RP2040"


def test_build_for_an_esp32_names_the_images_chip_and_writes_nothing(tmp_path):
    (tmp_path / "s3.bin").write_bytes(esp_image(9))
    done = invoke("build", "--board=esp32_adc", "--micropython=s3.bin", "-o", "out", cwd=tmp_path)
    assert (done.returncode, done.stderr.count(b"\n")) == (2, 1)
    assert b"s3.bin is for an ESP32-S3" in done.stderr
    assert not (tmp_path / "out").exists()
