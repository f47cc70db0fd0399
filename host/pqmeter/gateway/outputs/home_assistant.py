"""A meter as a device of Home Assistant: its discovery messages, and its state."""

import re
from collections.abc import Iterator
from typing import Any

from pqmeter_firmware import VERSION

from ..live_meter import LiveMeter
from ..quantities import ALARM_KINDS, EVENT_KINDS, QUANTITIES
from . import topics

BIRTH_TOPIC = "homeassistant/status"

_DEVICE_CLASSES = {"V": "voltage", "Hz": "frequency"}
_EVENT_TEMPLATE = (
    "{{ dict(value_json, event_type=value_json.kind "
    f"if value_json.kind in {list(EVENT_KINDS)} else 'other') | to_json }}}}"
)


def discovery(meter: str, gateway: str) -> Iterator[tuple[str, dict[str, Any]]]:
    """A topic and a message for each entity, which is the form that every version takes."""
    node = "pqmeter_" + re.sub("[^A-Za-z0-9-]", lambda char: f"_{ord(char[0]):x}_", meter)
    shared = {
        "device": {"identifiers": [node], "name": meter, "model": "pqmeter"},
        "origin": {"name": "pqmeter", "sw_version": VERSION},
        "availability": [{"topic": topics.gateway(gateway)}, {"topic": topics.availability(meter)}],
        "availability_mode": "all",
        "state_topic": topics.state(meter),
    }
    for platform, key, own in _entities(meter):
        named = {"unique_id": f"{node}_{key}", "value_template": f"{{{{ value_json.{key} }}}}"}
        yield f"homeassistant/{platform}/{node}/{key}/config", shared | named | own


def state(meter: LiveMeter) -> dict[str, Any]:
    """Flat, with every key. Home Assistant keeps the last value if it must index a null list."""
    reading = meter.reading
    values = meter.values()
    words = {True: "ON", False: "OFF", None: None}
    return {
        "status": reading and reading["status"],
        "demo": words["demo" in reading["flags"] if reading else None],
        **{quantity.key: values.get(quantity.key) for quantity in QUANTITIES},
        **{kind: words[active] for kind, active in meter.alarms.items()},
    }


def _entities(meter: str) -> Iterator[tuple[str, str, dict[str, Any]]]:
    for key, title, unit, decimals, *_ in QUANTITIES:
        sensor = {
            "name": title,
            "unit_of_measurement": unit,
            "device_class": _DEVICE_CLASSES.get(unit),
            "state_class": "measurement",
            "suggested_display_precision": decimals,
            "entity_category": "diagnostic" if "bound" in key else None,
        }
        yield "sensor", key, {name: value for name, value in sensor.items() if value}
    yield "sensor", "status", {"name": "Status"}
    yield "binary_sensor", "demo", {"name": "Demo signal", "entity_category": "diagnostic"}
    for kind in ALARM_KINDS:
        title = f"{kind.replace('_', ' ').capitalize()} alarm"
        yield "binary_sensor", kind, {"name": title, "device_class": "problem"}
    event = {"name": "Voltage event", "event_types": EVENT_KINDS, "value_template": _EVENT_TEMPLATE}
    yield "event", "event", event | {"state_topic": topics.record(meter, "event")}
