"""Where MicroPython comes from. A server on loopback stands for its site and a package index."""

import base64
import hashlib
import io
import json
import os
import tarfile
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import urlsplit

import pytest

from pqmeter.errors import PqmeterError
from pqmeter.installing import downloading
from pqmeter.installing import stock_image as stock

NEWEST, CARRIED = b"the newest image", b"the carried image"
NEWEST_PATH = f"/firmware/{stock.NEWEST_NAME}"
PAGE, ARCHIVE = "/simple/hdiffpatch/", "/files/hdiffpatch-2.6.0.tar.gz"
LINKS = ["../../files/hdiffpatch-2.5.0.tar.gz", f"../..{ARCHIVE}#sha256=0"]


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        self.server.logins.append(self.headers["Authorization"])
        if self.path not in self.server.files:
            self.send_error(404)
            return
        self.send_response(200)
        self.end_headers()
        self.wfile.write(self.server.files[self.path])

    def log_message(self, *_):
        pass


def archive_of(members):
    packed = io.BytesIO()
    with tarfile.open(fileobj=packed, mode="w:gz") as archive:
        for name, data in members.items():
            member = tarfile.TarInfo(f"hdiffpatch-2.6.0/{name}")
            member.size = len(data)
            archive.addfile(member, io.BytesIO(data))
    return packed.getvalue()


@pytest.fixture
def server(tmp_path, monkeypatch):
    archive = archive_of({f"tests/binaries/{stock.NAME}": CARRIED})
    for name, data in {"NEWEST_": NEWEST, "CARRIER_": archive, "": CARRIED}.items():
        monkeypatch.setattr(stock, f"{name}SHA256", hashlib.sha256(data).hexdigest())
    for name in list(os.environ):
        if name.startswith(("PIP_", "PQMETER_")) or name.lower().endswith("_proxy"):
            monkeypatch.delenv(name)
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.url, server.asked, server.logins = f"http://127.0.0.1:{server.server_port}", [], []
        page = "".join(f'<a href="{link}">a file</a>' for link in LINKS).encode()
        server.files = {NEWEST_PATH: NEWEST, PAGE: page, ARCHIVE: archive}
        monkeypatch.setattr(stock, "DOWNLOADS", f"{server.url}/firmware/")
        monkeypatch.setattr(stock, "user_cache_path", lambda _: tmp_path / "cache")
        monkeypatch.setattr(downloading, "default_index", lambda: f"{server.url}/simple/")
        monkeypatch.setenv("PIP_CONFIG_FILE", os.devnull)
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield server
        server.shutdown()


@pytest.fixture
def index(server, monkeypatch):
    monkeypatch.setenv("PQMETER_UF2_SOURCE", "registry")
    return server


def test_the_newest_is_fetched_once_and_again_if_its_copy_is_damaged(server):
    assert stock.stock_image().read_bytes() == stock.stock_image().read_bytes() == NEWEST
    assert server.asked == [NEWEST_PATH]
    stock.stock_image().write_bytes(NEWEST[:-1])
    assert stock.stock_image().read_bytes() == NEWEST


@pytest.mark.parametrize(("served", "cause"), [(None, "Not Found"), (b"<html>", "checksum")])
def test_without_it_the_index_gives_an_older_one_and_that_is_said(server, capsys, served, cause):
    server.files.pop(NEWEST_PATH)
    if served:
        server.files[NEWEST_PATH] = served
    image = stock.stock_image()
    assert (image.read_bytes(), list(image.parent.iterdir())) == (CARRIED, [image])
    (warning,) = [line for line in capsys.readouterr().err.splitlines() if "warning" in line]
    assert cause in warning
    assert warning.endswith("v1.25.0.uf2")


def test_the_index_alone_is_asked_when_that_is_set_and_its_page_may_be_json(index):
    index.files[PAGE] = json.dumps({"files": [{"url": link} for link in LINKS]}).encode()
    assert stock.stock_image().read_bytes() == CARRIED
    assert index.asked == [PAGE, ARCHIVE]


@pytest.mark.parametrize(
    ("path", "served", "cause"),
    [
        (ARCHIVE, b"no archive, so unpacking would fail in another way", "checksum is wrong"),
        (PAGE, b"<html>\xff</html>", "does not list hdiffpatch-2.6.0.tar.gz"),
        (PAGE, b"[1]", "does not list"),
    ],
)
def test_a_bad_index_is_named_and_nothing_is_kept(index, tmp_path, path, served, cause):
    index.files[path] = served
    with pytest.raises(PqmeterError, match=f"{cause}.*PQMETER_UF2"):
        stock.stock_image()
    assert not (tmp_path / "cache").exists()


def test_pips_variable_comes_before_its_file_and_may_hold_a_password(index, tmp_path, monkeypatch):
    (tmp_path / "pip.conf").write_text(f"[global]\nindex-url = {index.url}/unused\n")
    monkeypatch.setattr(downloading, "_pip_files", lambda: [tmp_path / "pip.conf"])
    monkeypatch.setenv("PIP_INDEX_URL", index.url.replace("//", "//me:a%40b@") + "/simple")
    assert stock.stock_image().read_bytes() == CARRIED
    assert index.logins == [f"Basic {base64.b64encode(b'me:a@b').decode()}"] * 2


def test_an_extra_index_in_pips_file_may_be_a_folder(index, tmp_path, monkeypatch):
    for path, data in {
        f"{PAGE}index.html": index.files[PAGE],
        ARCHIVE: index.files[ARCHIVE],
    }.items():
        (tmp_path / path[1:]).parent.mkdir(parents=True)
        (tmp_path / path[1:]).write_bytes(data)
    (tmp_path / "pip.conf").write_text(
        f"[global]\nindex_url = {index.url}/empty\nextra-index-url = {tmp_path.as_uri()}/simple\n"
    )
    monkeypatch.setenv("PIP_CONFIG_FILE", str(tmp_path / "pip.conf"))
    assert downloading._pip_files()[-1] == tmp_path / "pip.conf"
    monkeypatch.setattr(downloading, "_pip_files", lambda: [tmp_path / "pip.conf"])
    assert stock.stock_image().read_bytes() == CARRIED
    assert index.asked == ["/empty/hdiffpatch/"]


@pytest.mark.parametrize(
    ("name", "value", "cause"),
    [
        ("PIP_NO_INDEX", "1", "allows no index"),
        ("PIP_INDEX_URL", "simple", "not a URL"),
        ("PQMETER_UF2_SOURCE", "web", "must be `registry` or unset"),
    ],
)
def test_a_setting_that_forbids_it_is_named(index, monkeypatch, name, value, cause):
    monkeypatch.setenv(name, value)
    with pytest.raises(PqmeterError, match=cause):
        stock.stock_image()
    assert not index.asked


def test_the_default_index_is_known_without_pip():
    address = urlsplit(downloading.default_index())
    assert (address.scheme, address.path) == ("https", "/simple/")
