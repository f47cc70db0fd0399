"""The gateway's settings: from its options, or else its configuration file."""

import os
import ssl
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TypeVar

from platformdirs import user_data_path

from pqmeter_firmware.settings.board import MAX_RATE

from ..devices.live import SIMULATED
from ..errors import PqmeterError
from ..toml_table import Table
from .addresses import LOOPBACK, Address, Server, is_loopback
from .passwords import password

T = TypeVar("T")

VERSION = 1
DEMO = "demo"  # in place of a device: a meter on a simulated grid
WEB_ADDRESS = Address(LOOPBACK, 8750)
KEEP_DAYS, MOST_DAYS = 35, 36_500
LONGEST_NAME = 64

_PORTS = {"mqtt": {"mqtt": 1883, "mqtts": 8883}, "influx": {"http": 80, "https": 443}}
_TABLES = {
    "web": ("listen", "token_file", "hosts"),
    "mqtt": ("url", "password_file", "ca_file", "home_assistant_s"),
    "influx": ("url", "password_file", "ca_file"),
    "modbus": ("listen",),
}


@dataclass(frozen=True)
class Config:
    devices: dict[str, str | None]  # by name, in order; None is the one board on USB
    data: Path
    keep_days: float = KEEP_DAYS
    report_rate: int | None = None
    listen: Address = WEB_ADDRESS
    token: str = field(default="", repr=False)
    hosts: tuple[str, ...] = ()  # further names that the web answers to
    mqtt: Server | None = None
    home_assistant_s: int = 5  # between two states; 0 leaves Home Assistant out
    influx: Server | None = None
    modbus: Address | None = None


@dataclass(frozen=True)
class Options:
    """As on the command line."""

    config: Path | None = None
    device: tuple[str, ...] = ()
    data: Path | None = None
    keep_days: float | None = None
    report_rate: int | None = None
    listen: str | None = None
    mqtt: str | None = None
    influx: str | None = None
    modbus: str | None = None


def configure(options: Options) -> Config:
    file = _File(options.config)
    top, web = file.top, file.top.table("web")
    rate = top.whole("report_rate", 1, MAX_RATE, 1) if "report_rate" in top else None
    config = Config(
        devices=_devices(map(_named, options.device) if options.device else file.devices()),
        data=options.data or file.path(top, "data") or user_data_path("pqmeter"),
        keep_days=options.keep_days or top.number("keep_days", 1, MOST_DAYS, KEEP_DAYS),
        report_rate=options.report_rate or rate,
        listen=_given("--listen", options.listen, web, "listen", Address.parse) or WEB_ADDRESS,
        token=password("PQMETER_TOKEN", file.path(web, "token_file")),
        hosts=tuple(_text(web, "hosts").lower().replace(",", " ").split()),
        mqtt=_server("mqtt", options.mqtt, file),
        home_assistant_s=top.table("mqtt").whole(
            "home_assistant_s", 0, 3600, Config.home_assistant_s
        ),
        influx=_server("influx", options.influx, file),
        modbus=_given("--modbus", options.modbus, top.table("modbus"), "listen", Address.parse),
    )
    if not (config.token or is_loopback(config.listen.host)):
        raise PqmeterError(
            f"other computers can reach {config.listen}, so it needs a token: "
            "put one in PQMETER_TOKEN, or in a file that PQMETER_TOKEN_FILE names"
        )
    if config.mqtt and config.mqtt.password and not config.mqtt.user:
        raise PqmeterError("the MQTT password needs a user: write the URL as mqtt://USER@HOST")
    return config


class _File:
    def __init__(self, path: Path | None) -> None:
        self._folder = path.parent if path else Path()
        self.top = Table.read(path) if path else Table(Path(), {})
        self.top.choice("version", (VERSION,))
        self.top.allow(("version", "data", "keep_days", "report_rate", "devices", *_TABLES))
        for name, keys in _TABLES.items():
            self.top.table(name).allow(keys)

    def path(self, table: Table, key: str) -> Path | None:
        text = _text(table, key)
        return self._folder / os.path.expanduser(text) if text else None

    def devices(self) -> list[tuple[str, str]]:
        table = self.top.table("devices")
        return [(name, _text(table, name)) for name in table]


def _text(table: Table, key: str) -> str:
    text = table.text(key, "").strip() if key in table else ""
    if not text.isprintable():
        raise table.mistake(
            key, "holds a control character; write a Windows path in 'single quotes'"
        )
    return text


def _given(
    flag: str, option: str | None, table: Table, key: str, parse: Callable[[str], T]
) -> T | None:
    if option is None and key not in table:
        return None
    try:
        return parse(_text(table, key) if option is None else option)
    except ValueError as error:
        mistake = table.mistake(key, str(error))
        raise (mistake if option is None else PqmeterError(f"{flag} {error}")) from None


def _server(kind: str, option: str | None, file: _File) -> Server | None:
    table = file.top.table(kind)
    server = _given(f"--{kind}", option, table, "url", lambda url: Server.parse(url, _PORTS[kind]))
    if server is None:
        return None
    if ca_file := file.path(table, "ca_file"):
        if not server.is_tls:
            raise table.mistake("ca_file", "is given, but the URL does not ask for TLS")
        try:
            ssl.create_default_context(cafile=ca_file)
        except OSError as error:
            cause = "holds no certificate" if ca_file.is_file() else "is not there"
            raise table.mistake("ca_file", f"names {ca_file}, which {cause}") from error
    secret = password(f"PQMETER_{kind.upper()}_PASSWORD", file.path(table, "password_file"))
    return replace(server, password=secret or server.password, ca_file=ca_file)


def _named(option: str) -> tuple[str, str]:
    name, _, device = option.partition("=")
    if not (name.strip() and device.strip()) or "://" in name:
        raise PqmeterError(f"--device must be NAME=DEV, such as main=/dev/ttyACM0, not {option}")
    return name.strip(), device.strip()


def _devices(pairs: Iterable[tuple[str, str]]) -> dict[str, str | None]:
    devices: dict[str, str | None] = {}
    for name, device in pairs:
        # InfluxDB has no way to escape a backslash in a tag.
        if not (name.strip() and name.isprintable()) or "\\" in name or len(name) > LONGEST_NAME:
            raise PqmeterError(
                f"a meter cannot be called {name!r}: a name is up to {LONGEST_NAME} printable "
                "characters, with no backslash"
            )
        if name in devices:
            raise PqmeterError(f"two meters are called {name}")
        if device in devices.values() and device not in (*SIMULATED, DEMO):
            raise PqmeterError(f"two meters are on {device}")
        devices[name] = device
    return devices or {"meter": None}
