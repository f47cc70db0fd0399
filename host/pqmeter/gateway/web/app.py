"""What each address gives."""

import time
from collections.abc import Sequence
from http import HTTPStatus
from importlib.resources import files
from typing import Any

from flask import Flask, Response, abort, request, send_file
from werkzeug.exceptions import HTTPException

from pqmeter_firmware import VERSION
from pqmeter_firmware.layout import SAMPLE_RATE_HZ

from ... import pages
from ...errors import PqmeterError
from ...live.monitor import Entry
from ..config import Config
from ..health import Health, cause_of
from ..history import reader
from ..history.journal import Journal
from ..history.reader import History, time_of
from ..history.waveform import Waveform
from ..live_meter import LiveMeter
from ..outputs import metrics
from . import trends
from .access import Access, plain
from .reports import Reports

MOST_EVENTS = 100  # and as many alarms

_BORROWED = {
    "base.css": files(pages) / "base.css",
    "plotly.js": files("plotly") / "package_data" / "plotly.min.js",
}
_POLICY = "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; "


def web_app(config: Config, meters: Sequence[LiveMeter], journal: Journal, health: Health) -> Flask:
    app = Flask(__name__)
    by_name = {meter.name: meter for meter in meters}
    access, reports = Access(config), Reports(journal.path)
    app.before_request(lambda: access.refusal(request))
    app.after_request(_guarded)
    app.register_error_handler(HTTPException, _refused)
    app.register_error_handler(PqmeterError, _failed)
    app.register_error_handler(OSError, _failed)

    def chosen() -> LiveMeter:
        name = request.args.get("meter", meters[0].name)
        return by_name.get(name) or abort(HTTPStatus.NOT_FOUND, "there is no such meter")

    @app.get("/")
    def page() -> Response:
        return app.send_static_file("live.html")

    @app.get(f"/shared/<any{tuple(_BORROWED)}:name>")
    def borrowed(name: str) -> Response:
        return send_file(str(_BORROWED[name]))

    @app.get("/metrics")
    def prometheus() -> Response:
        text = metrics.Metrics(meters, journal, health).text()
        return Response(text, content_type=metrics.CONTENT_TYPE)

    @app.get("/api/meters")
    def overview() -> dict[str, Any]:
        faults = health.faults()
        listed = [_outline(meter, faults.pop(meter.part, "")) for meter in meters]
        failing = {part: cause for part, cause in faults.items() if cause}
        return {"version": VERSION, "meters": listed, "faults": failing}

    @app.get("/api/latest")
    def latest() -> dict[str, Any]:
        meter = chosen()
        return _outline(meter, health.faults().get(meter.part, "")) | {
            "reading": meter.reading,
            **{name: meter.current(name) for name in ("harmonics", "interharmonics", "flicker")},
            "alarms": meter.alarms,
            "connection": meter.connection,
        }

    @app.get("/api/trend")
    def trend() -> dict[str, Any]:
        seconds, now_s = _number("seconds", 1, trends.LONGEST_S, 300), time.time()
        with reader.opened(journal.path) as history:
            return trends.trend(history, chosen().name, now_s - seconds, now_s)

    @app.get("/api/events")
    def events() -> list[Entry]:
        name = chosen().name
        with reader.opened(journal.path) as history:
            found = [
                event | {"has_waveform": _waveform(history, name, event) is not None}
                for event in history.latest(name, "event", MOST_EVENTS)
            ]
            found += history.latest(name, "alarm", MOST_EVENTS)
        return sorted(found, key=time_of, reverse=True)

    @app.get("/api/waveform")
    def waveform() -> dict[str, Any]:
        name = chosen().name
        with reader.opened(journal.path) as history:
            event = history.event(name, request.args.get("id", ""))
            if not (event and (found := _waveform(history, name, event))):
                abort(HTTPStatus.NOT_FOUND, "there is no waveform of such an event")
        return {"t_s": found.t_s, "rate_hz": SAMPLE_RATE_HZ, "volts": found.volts()}

    @app.get("/report")
    def report() -> Response:
        return reports.page(chosen().name, request.args)

    return app


def _outline(meter: LiveMeter, fault: str) -> dict[str, Any]:
    reading = meter.reading
    status = reading["status"] if reading else "offline"
    return {"name": meter.name, "status": status, "fault": fault or None}


def _waveform(history: History, meter: str, event: Entry) -> Waveform | None:
    return history.waveform(meter, time_of(event), event["t_s"])


def _number(name: str, least: int, most: int, default: int) -> int:
    value = request.args.get(name, type=int) if name in request.args else default
    if value is None or not least <= value <= most:
        abort(HTTPStatus.BAD_REQUEST, f"{name} must be a whole number from {least} to {most}")
    return value


def _guarded(response: Response) -> Response:
    policy = "" if request.path == "/report" else _POLICY  # a report carries its own
    response.headers["Content-Security-Policy"] = f"{policy}frame-ancestors 'none'"
    response.headers["X-Content-Type-Options"] = "nosniff"
    response.headers.setdefault("Cache-Control", "no-store")
    return response


def _refused(error: HTTPException) -> Response:
    return plain(HTTPStatus(error.code or 500), error.description or "")


def _failed(error: Exception) -> Response:
    return plain(HTTPStatus.SERVICE_UNAVAILABLE, cause_of(error))
