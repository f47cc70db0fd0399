"""Who may ask the web for what, and its limits. tests/peers has the page in a browser."""

import re
import socket
import time
from contextlib import suppress

import pytest

from bench.peers import fetch, wait_for
from pqmeter.gateway.addresses import Address
from pqmeter.gateway.config import Config
from pqmeter.gateway.service import running
from pqmeter.gateway.web import server
from pqmeter.gateway.web.app import web_app
from support import logs
from support.gateway import parts_in

PATHS = "/", "/metrics", "/api/meters", "/api/latest", "/static/live.js", "/shared/base.css"


@pytest.fixture
def parts(tmp_path):
    with parts_in(tmp_path) as parts:
        yield parts


def client_of(parts, **settings):
    """It calls the app itself, with no socket."""
    config = Config({}, parts.journal.path.parent, **settings)
    return web_app(config, parts.meters, parts.journal, parts.health).test_client()


def statuses(client, **request):
    return {client.get(path, buffered=True, **request).status_code for path in PATHS}


def test_a_token_guards_every_address(parts):
    client = client_of(parts, token="sésame", listen=Address("0.0.0.0", 80))
    assert statuses(client) == statuses(client, auth=("sésame", "sesame")) == {401}
    assert statuses(client, headers={"Authorization": "Bearer "}) == {401}
    assert statuses(client, auth=("anyone", "sésame")) == {200}
    assert statuses(client_of(parts, token="t="), headers={"Authorization": "Bearer t="}) == {200}


@pytest.mark.parametrize(
    ("listen", "host", "status"),
    [
        *(("127.0.0.1", host, 200) for host in ("localhost:8750", "[::1]:1", "Proxy.example")),
        *(("127.0.0.1", host, 403) for host in ("localhost.example", "192.0.2.1", "[", "")),
        ("0.0.0.0", "192.0.2.1:8750", 200),
        ("0.0.0.0", socket.gethostname(), 200),
        ("0.0.0.0", "other.example", 403),
    ],
)
def test_the_host_header_must_name_the_gateway(parts, listen, host, status):
    client = client_of(parts, listen=Address(listen, 80), hosts=("proxy.example",))
    assert client.get("/metrics", environ_overrides={"HTTP_HOST": host}).status_code == status


def test_another_site_cannot_start_a_report_and_nothing_takes_a_write(parts):
    client = client_of(parts)
    assert client.get("/report", headers={"Sec-Fetch-Site": "cross-site"}).status_code == 403
    methods = {
        method for rule in client.application.url_map.iter_rules() for method in rule.methods
    }
    assert methods == {"GET", "HEAD", "OPTIONS"}


@pytest.mark.parametrize(
    ("path", "status", "cause"),
    [
        ("/api/latest?meter=other", 404, "no such meter"),
        ("/api/trend?seconds=nan", 400, "seconds must be a whole number"),
        ("/api/trend?seconds=9999999", 400, "seconds must be a whole number"),
        ("/api/waveform?id=1", 404, "no waveform"),
        ("/report?from=%00", 400, "must be printable"),
    ],
)
def test_a_wrong_request_is_told_why(parts, path, status, cause):
    answer = client_of(parts).get(path)
    assert (answer.status_code, answer.mimetype) == (status, "text/plain")
    assert cause in answer.text


def test_a_trend_breaks_at_a_gap_and_has_no_first_estimates(parts, monkeypatch):
    parts.take(logs.aggregate(0, 225.0), logs.reading(1000, status="acquiring"))
    parts.take(logs.reading(1001), logs.reading(1010, 231.0))
    monkeypatch.setattr(time, "time", lambda: logs.START_S + 1020)
    client = client_of(parts)
    short, long = (client.get(f"/api/trend?seconds={span}").json for span in (300, 86_400))
    assert (short["frequency_hz"], short["v_rms_c"]) == (
        [None, 50, None, 50],
        [230, 230, None, 231],
    )
    assert (long["step_s"], long["v_rms_a"]) == (600, [225])


def test_stalled_clients_and_large_requests_are_dropped_and_hold_up_nobody(tmp_path, monkeypatch):
    monkeypatch.setattr(server, "PATIENCE_S", 0.5)
    config = Config({"main": str(tmp_path / "none")}, tmp_path, listen=Address("127.0.0.1", 0))
    with running(config) as gateway, socket.socket() as deaf, socket.socket() as slow:
        port = gateway.web.port
        deaf.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1024)
        for client in deaf, slow:
            client.connect(gateway.web)
        deaf.sendall(b"GET /shared/plotly.js HTTP/1.1\r\nHost: localhost\r\n\r\n" * 3)
        slow.sendall(b"GET / HTTP/1.1\r\nLong: ")

        def both_are_dropped():
            with suppress(OSError):
                slow.send(b"x")
            return re.search(rb'"stalled clients"} [2-9]', fetch(port, "/metrics")[1])

        wait_for(both_are_dropped)
        monkeypatch.undo()
        assert fetch(port, "/", Long="x" * server.LONGEST_HEADERS)[0] == 431
        assert fetch(port, "/", "POST", **{"Content-Length": "5"})[0] == 413
