"""Makes a report in a process of its own, which takes its time and its memory with it."""

import subprocess
import sys
import threading
from collections.abc import Mapping
from http import HTTPStatus
from pathlib import Path
from tempfile import TemporaryDirectory

from flask import Response

from .access import plain

PATIENCE_S = 600

_OPTIONS = ("from", "to", "timezone", "site")
_LONGEST = 200


class Reports:
    def __init__(self, history: Path) -> None:
        self._history = history.resolve()
        self._turn = threading.Lock()

    def page(self, meter: str, query: Mapping[str, str]) -> Response:
        chosen = {name: query.get(name, "")[:_LONGEST] for name in _OPTIONS}
        if odd := [name for name, value in chosen.items() if not value.isprintable()]:
            return plain(HTTPStatus.BAD_REQUEST, f"{odd[0]} must be printable text")
        if not self._turn.acquire(blocking=False):
            return plain(HTTPStatus.TOO_MANY_REQUESTS, "a report is being made; try again soon")
        try:
            with TemporaryDirectory() as folder:
                return self._made({**chosen, "meter": meter, "output": f"{folder}/page"})
        except subprocess.TimeoutExpired:
            return plain(HTTPStatus.SERVICE_UNAVAILABLE, "that takes too long; choose fewer days")
        finally:
            self._turn.release()

    def _made(self, options: dict[str, str]) -> Response:
        command = [sys.executable, "-P", "-m", "pqmeter", "report", str(self._history)]
        command += [f"--{name}={value}" for name, value in options.items() if value]
        done = subprocess.run(command, capture_output=True, timeout=PATIENCE_S, check=False)
        if done.returncode:
            last_words = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
            return plain(HTTPStatus.BAD_REQUEST, last_words.removeprefix("pqmeter: error: "))
        return Response(Path(options["output"]).read_bytes(), mimetype="text/html")
