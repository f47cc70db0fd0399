"""The firmware on MicroPython's unix port, as a child process."""

import os
import platform
import select
import shutil
import subprocess
import sysconfig
import tempfile
import time
from contextlib import suppress
from pathlib import Path

from pqmeter_tools.bundle import package_files

from ..errors import DeviceError, how_to_install

BOARD_SCRIPT = "from pqmeter_firmware import boot_unix; boot_unix.run()"


def find_micropython() -> str:
    folders = os.pathsep.join([sysconfig.get_path("scripts"), os.environ.get("PATH", "")])
    command = shutil.which("micropython", path=folders)
    if command is None or platform.machine() != "x86_64":
        raise DeviceError(
            f"no x86-64 `micropython` command; on Linux, {how_to_install('emulator')}"
        )
    return command


class UnixPort:
    def __init__(self, script: str = BOARD_SCRIPT) -> None:
        command = find_micropython()
        self._folder = tempfile.TemporaryDirectory()
        for name, contents in package_files("unix").items():
            path = Path(self._folder.name, name)
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(contents)
        self._process = subprocess.Popen(
            [command, "-X", "heapsize=16M", "-c", script],
            cwd=self._folder.name,
            env={**os.environ, "MICROPYPATH": self._folder.name},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            bufsize=0,
        )
        assert self._process.stdin
        assert self._process.stdout
        self._input, self._output = self._process.stdin, self._process.stdout

    def write(self, data: bytes) -> None:
        with suppress(BrokenPipeError):  # the next read says why
            self._input.write(data)

    def read(self) -> bytes:
        if not select.select([self._output], [], [], 0.02)[0]:
            return b""
        if data := self._output.read(65536):
            return data
        last_words = self._process.communicate()[1].decode(errors="replace").splitlines()[-1:]
        raise DeviceError(f"micropython stopped: {''.join(last_words)}")

    def now_s(self) -> float:
        return time.monotonic()

    def close(self) -> None:
        with self._process, self._folder:
            self._process.kill()
