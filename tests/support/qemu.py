"""Stock MicroPython on an ESP32 in Espressif's QEMU, with its two UARTs on loopback sockets."""

import json
import math
import socket
import struct
import subprocess
from pathlib import Path

from littlefs import LittleFS, UserContext

from pqmeter import signals
from pqmeter.devices.emulation.ads131m03_model import Ads131m03Model
from pqmeter.serial_port import SerialPort
from pqmeter_tools import bundle

FLASH_BYTES, SECTOR = 4 << 20, 4096
MICROPYTHON_AT, FILES_AT = 0x1000, 0x20_0000
INSTRUCTION_NS_BITS = 3  # 8 ns, which is two cycles at 240 MHz
# The two cores take turns from one timer to the next, and one may wait several turns for a lock
# that the other holds. If that outlasts a sample, QEMU drops the late alarm and the sampling stops.
# So a filter on an empty hub serves as a quick timer; nothing is connected to it.
CORE_TURN_US = 50
SIGNAL = signals.Grid(50, 0.7, neg=0.014)  # at the pins, in volts


class Esp32:
    def __init__(self, qemu, micropython, folder, files, has_vref=True):
        (folder / "flash.bin").write_bytes(flash_image(Path(micropython).read_bytes(), files))
        # The fifth word of the first block holds the ADC's reference, as steps from 1.1 V.
        (folder / "efuse.bin").write_bytes(struct.pack("<16xI104x", has_vref << 8))
        self._listeners = [socket.create_server(("127.0.0.1", 0)) for _ in range(2)]
        self.usb, self.uart = (
            f"socket://127.0.0.1:{each.getsockname()[1]}" for each in self._listeners
        )
        monitor, theirs = socket.socketpair()
        self._monitor = monitor.makefile("rw")
        descriptors = [each.fileno() for each in (*self._listeners, theirs)]
        options = f"""-M esp32-picsimlab -nic none -display none
            -chardev socket,id=monitor,fd={descriptors[2]} -mon chardev=monitor,mode=control
            -icount shift={INSTRUCTION_NS_BITS},sleep=off
            -netdev hubport,id=idle,hubid=0
            -object filter-buffer,id=metronome,netdev=idle,interval={CORE_TURN_US}
            -drive file=flash.bin,if=mtd,format=raw
            -drive file=efuse.bin,if=none,format=raw,id=efuse
            -global driver=nvram.esp32.efuse,property=drive,value=efuse
            -chardev socket,id=usb,fd={descriptors[0]},server=on,nodelay=on,wait=on
            -chardev socket,id=uart,fd={descriptors[1]},server=on,nodelay=on,wait=off
            -serial chardev:usb -serial null -serial chardev:uart"""
        with (folder / "qemu.log").open("w") as log:
            self._process = subprocess.Popen(
                [qemu, *options.split()], cwd=folder, pass_fds=descriptors, stdout=log, stderr=log
            )
        theirs.close()
        monitor.close()  # its file keeps it open

    def connect(self):
        """The chip powers up when its first UART is first opened."""
        return SerialPort(self.usb)

    def busy_s(self):
        """The time that its instructions have taken so far."""
        for command in ("qmp_capabilities", "query-replay"):
            print(json.dumps({"execute": command}), file=self._monitor, flush=True)
        answers = (json.loads(line).get("return", {}) for line in self._monitor)
        count = next(answer["icount"] for answer in answers if "icount" in answer)
        return (count << INSTRUCTION_NS_BITS) / 1e9

    def close(self):
        self._process.kill()
        self._process.wait()
        for each in (*self._listeners, self._monitor):
            each.close()


def flash_image(micropython, files):
    context = UserContext(FLASH_BYTES - FILES_AT)
    sectors = (FLASH_BYTES - FILES_AT) // SECTOR
    volume = LittleFS(context, block_size=SECTOR, block_count=sectors, disk_version=0x0002_0000)
    for name, contents in files.items():
        with volume.open(name, "wb") as file:
            file.write(contents)
    volume.unmount()
    return (b"\xff" * MICROPYTHON_AT + micropython).ljust(FILES_AT, b"\xff") + context.buffer


def signal_files():
    """QEMU's ADC reads a constant, and it has no ADS131M03. These put SIGNAL on either."""
    source = Path(__file__).with_name("wired_machine.py").read_text()
    files = {
        "boot.py": b"import wired_machine",
        "wired_machine.mpy": bundle.cross_compile("wired_machine", source, "xtensawin"),
        "frames.bin": b"".join(ads131m03_frames()),
    }
    for phase in range(3):
        millivolts = (round(1300 + 1000 * pins(n / 10_000)[phase]) for n in range(201))
        files[f"millivolts{phase}.bin"] = struct.pack("<201H", *millivolts)
    return files


def pins(t_s):
    return SIGNAL.voltages(math.tau * SIGNAL.frequency_hz * t_s)


def ads131m03_frames():
    """One cycle, and then a frame that was read too soon. Each is padded to four words."""
    clock = iter(range(-2, 40))
    model = Ads131m03Model(pins, lambda: next(clock) / 2000)

    def exchange(command=b""):
        model.select(True)
        frame = bytes(map(model.exchange, command.ljust(16, b"\0")))
        model.select(False)
        return frame

    exchange(bytes.fromhex("610000 011000"))  # MODE
    exchange(bytes.fromhex("618000 071200"))  # CLOCK
    for tick in range(-2, 40):
        model.convert()
        frame = exchange()
        if tick >= 0:
            yield frame
    yield exchange()
