"""`pqmeter flash`, through the real mpremote, to an emulated Pico on a serial port."""

import pytest
import serial
from littlefs import LittleFS, UserContext

from pqmeter import DeviceError
from pqmeter.commands.flash import flash as flash_command
from pqmeter.devices.console import Console
from pqmeter.devices.emulation.chip import Chip
from pqmeter.installing import flashing
from pqmeter.installing.boards import installed_files
from pqmeter.installing.image import with_micropython
from pqmeter_tools import uf2
from support import pqmeter
from support.pseudo_port import plugged_in


def files_on(chip):
    contents = bytearray(chip.mcu.flash[uf2.FILE_SYSTEM - uf2.FLASH : uf2.FLASH_END - uf2.FLASH])
    volume = LittleFS(
        UserContext(buffer=contents), block_size=uf2.SECTOR, block_count=uf2.FILE_SYSTEM_SECTORS
    )
    return {name: volume.open(name, "rb").read() for name in volume.listdir("/")}


def flash(chip, folder, board):
    with plugged_in(chip.usb, folder / "port", idle_s=0) as port:
        done = pqmeter("flash", "--board", board, "--device", port)
    return done.returncode, done.stderr.decode()


@pytest.mark.long
def test_it_stops_a_running_meter_copies_what_differs_and_keeps_the_settings(
    pico, tmp_path, monkeypatch, capsys
):
    for command in ("set nominal_hz 60", "save"):
        Console(pico.uart).ask(command)
    saved = files_on(pico)["settings.txt"]
    openings, open_port = [], serial.Serial.open
    monkeypatch.setattr(serial.Serial, "open", lambda port: openings.append(open_port(port)))
    with plugged_in(pico.usb, tmp_path / "port", idle_s=0) as port:
        flash_command(["--board", "pico_ads131m03", "--device", str(port)], standalone_mode=False)
    said = capsys.readouterr().err
    assert len(openings) == 1  # each may reset an ESP32
    assert "copied and verified pqmeter.pack, board.json\n" in said  # and not main.py
    assert "running: pqmeter=" in said
    assert "they are for another kind of board" in " ".join(said.split())
    assert files_on(pico) == {**installed_files("pico_ads131m03"), "settings.txt": saved}


def test_the_wrong_chip_is_refused_and_nothing_is_changed(tmp_path):
    chip = Chip(with_micropython({"notes.txt": b"mine"}))
    status, said = flash(chip, tmp_path, "esp32_adc")
    assert (status, "is for an ESP32, and this is a Raspberry Pi Pico" in said) == (2, True)
    assert files_on(chip) == {"notes.txt": b"mine"}


@pytest.mark.long
def test_it_installs_on_plain_micropython_and_keeps_the_users_program(tmp_path):
    chip = Chip(with_micropython({"main.py": b"print('mine')"}))
    chip.mcu.adc.channel_values[:3] = [2048] * 3
    status, said = flash(chip, tmp_path, "pico_adc")
    assert (status, "running: pqmeter=" in said) == (0, True), said
    assert files_on(chip) == {**installed_files("pico_adc"), "main.py.old": b"print('mine')"}


def test_a_copy_that_arrives_damaged_replaces_nothing(tmp_path, monkeypatch):
    chip = Chip(with_micropython({"main.py": b"print('mine')"}))
    encode = flashing.base64.b64encode
    with (
        plugged_in(chip.usb, tmp_path / "port", idle_s=0) as port,
        flashing.installer(str(port), "pico_adc") as installer,
    ):
        assert installer.install({"main.py": b"'pqmeter.pack'"}, print) == "main.py.old"
        monkeypatch.setattr(flashing.base64, "b64encode", lambda data: encode(data[1:]))
        with pytest.raises(DeviceError, match="arrived damaged"):
            installer.install({"main.py": b"'a later pqmeter.pack'"}, print)
    files = files_on(chip)
    assert (files["main.py"], files["main.py.old"]) == (b"'pqmeter.pack'", b"print('mine')")


@pytest.mark.parametrize(
    ("facts", "cause"),
    [
        (("Raspberry Pi Pico2 with RP2350", (1, 28, 0), 0x1F06), "is for an RP2040"),
        (("Raspberry Pi Pico with RP2040", (1, 22, 2), 0x1206), "install 1.25 or later"),
        (("Raspberry Pi Pico with RP2040", (2, 0, 0), 0x1007), "too new"),
    ],
)
def test_what_cannot_run_the_firmware_is_named(facts, cause):
    class Repl:
        def exec_raw(self, code, timeout):
            return b"", b""

        def eval(self, expression):
            return facts

    with pytest.raises(DeviceError, match=cause):
        flashing.Installer(Repl(), "pico_adc").check()
