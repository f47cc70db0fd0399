"""Downloads that are checked against a known hash, and those from a Python package index.

Only the index's pages and the file are read: pip would run a source archive's build code.
"""

import base64
import configparser
import hashlib
import json
import os
import ssl
import sys
from html.parser import HTMLParser
from http.client import HTTPException
from pathlib import Path
from urllib.error import URLError
from urllib.parse import unquote, urldefrag, urljoin, urlsplit
from urllib.request import Request, urlopen

import platformdirs

PATIENCE_S = 20  # for each answer, and each piece of one
_MOST_BYTES = 64 << 20
_PAGE_TYPES = "application/vnd.pypi.simple.v1+json, text/html; q=0.1"  # PEP 691 and PEP 503


def download(url: str, sha256: str) -> bytes:
    """Raises OSError, with the cause in a few words."""
    return checked(_read(url)[1], sha256)


def download_from_index(project: str, file_name: str, sha256: str) -> bytes:
    """From the first of the user's indexes that has it. Raises OSError like `download`."""
    options, causes = pip_options(), []
    if options.get("no-index", "").lower() in ("1", "true", "yes", "on"):
        raise OSError("pip's configuration allows no index")
    first = options.get("index-url") or default_index()
    for index in (first, *options.get("extra-index-url", "").split()):
        try:
            url = _find(f"{index.rstrip('/')}/{project}/", file_name, options.get("cert"))
            return checked(_read(url, index, options.get("cert"))[1], sha256)
        except OSError as error:
            causes.append(error)
    raise causes[0]


def checked(data: bytes, sha256: str) -> bytes:
    if hashlib.sha256(data).hexdigest() != sha256:
        raise OSError("its checksum is wrong")
    return data


def default_index() -> str:
    from distlib.index import DEFAULT_INDEX  # slow to load

    return urljoin(str(DEFAULT_INDEX), "/simple/")


def pip_options() -> dict[str, str]:
    """What `pip download` would take from its files and the environment."""
    parser = configparser.RawConfigParser()
    try:
        parser.read(_pip_files())
    except (configparser.Error, UnicodeError) as error:
        raise OSError("pip's configuration cannot be read") from error
    pairs = [
        pair for name in ("global", "download") if name in parser for pair in parser.items(name)
    ]
    pairs += [(name[4:], value) for name, value in os.environ.items() if name.startswith("PIP_")]
    return {name.lower().replace("_", "-"): value for name, value in pairs if value}


def _pip_files() -> list[Path]:
    """The later override the earlier."""
    named = os.environ.get("PIP_CONFIG_FILE", "")
    if named == os.devnull:
        return []
    name, legacy = ("pip.ini", "pip") if os.name == "nt" else ("pip.conf", ".pip")
    folders = platformdirs.site_config_dir("pip", False, multipath=True).split(os.pathsep)
    folders.append("/etc")
    if not os.path.exists(named):
        folders += [os.path.expanduser(f"~/{folder}") for folder in (legacy, ".config/pip")]
        folders.append(platformdirs.user_config_dir("pip", False, roaming=True))
    return [*(Path(folder, name) for folder in (*folders, sys.prefix)), Path(named)]


def _find(page_url: str, file_name: str, certificates: str | None) -> str:
    source = page_url + "index.html" * page_url.startswith("file:")
    base, page = _read(source, page_url, certificates, _PAGE_TYPES)
    for link in _links(page.decode(errors="replace")):
        url = urldefrag(urljoin(base, link)).url
        if unquote(urlsplit(url).path).endswith(f"/{file_name}"):
            return url
    raise OSError(f"it does not list {file_name}")


def _links(page: str) -> list[str]:
    try:
        return [str(file["url"]) for file in json.loads(page)["files"]]
    except (ValueError, LookupError, TypeError):
        anchors = _Anchors()
        anchors.feed(page)
        return anchors.links


class _Anchors(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.links: list[str] = []

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self.links += [value for name, value in attrs if tag == "a" and name == "href" and value]


def _read(
    url: str, index: str = "", certificates: str | None = None, accept: str = "*/*"
) -> tuple[str, bytes]:
    """The address that answered, and its answer. A password in `index` goes to that host alone."""
    try:
        target, login = urlsplit(url), urlsplit(index)
        host = target.netloc.rpartition("@")[2]
        request = Request(target._replace(netloc=host).geturl(), headers={"Accept": accept})
        if login.username and (login.scheme, login.netloc.split("@")[-1]) == (target.scheme, host):
            secret = unquote(f"{login.username}:{login.password or ''}").encode()
            request.add_unredirected_header(
                "Authorization", f"Basic {base64.b64encode(secret).decode()}"
            )
        trust = ssl.create_default_context(cafile=certificates)
        with urlopen(request, timeout=PATIENCE_S, context=trust) as answer:
            return answer.url, answer.read(_MOST_BYTES)
    except URLError as error:
        raise OSError(getattr(error.reason, "strerror", None) or str(error.reason)) from error
    except ValueError as error:
        raise OSError("its address is not a URL") from error
    except HTTPException as error:
        raise OSError("its answer is broken") from error
