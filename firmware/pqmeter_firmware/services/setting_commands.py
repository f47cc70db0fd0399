"""The console's commands that show and change the settings."""

from .. import heap
from ..heap import as_bytes
from ..links.link import PERSON, Link
from ..settings.board import FIELDS, FORMAT, NO_SUCH_SETTING, RATE
from ..settings.fields import Field
from .answers import SAID, Word, send
from .instrument import Instrument

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_COLUMN = 26


def _field(name: Word) -> "Field | None":
    for each in FIELDS:
        if name == as_bytes(each.name):
            return each
    return None


def _value(app: Instrument, setting: Field, text: Word) -> "Any":
    if setting.name in app.decimals and text == as_bytes(app.decimals[setting.name]):
        return app.setup.values[setting.attribute]
    try:
        return setting.read(text)
    except MemoryError:  # a voltage, which is a large number of nanovolts
        with heap.unlocked:
            return setting.read(text)


def get_command(app: Instrument, link: Link, name: Word, _: Word) -> "str | None":
    if name and not _field(name):
        return NO_SUCH_SETTING
    line = app.line
    for each in FIELDS:
        if not name or name == as_bytes(each.name):
            if link.sender == PERSON and 0 < line.length < 2 * _COLUMN:  # so as to fit a screen
                line.spaces(_COLUMN - line.length % _COLUMN)
            elif line.length:
                send(app, link)
            line.put(each.name, "=")
            line.put("", app.decimals.get(each.name) or app.setup.values[each.attribute])
    send(app, link)
    return None


def set_command(app: Instrument, link: Link, name: Word, text: Word) -> "str | None":
    setting = _field(name)
    return _change(app, link, setting, text) if setting else NO_SUCH_SETTING


def _change(app: Instrument, link: Link, setting: Field, text: Word) -> "str | None":
    value = _value(app, setting, text)
    if value is None:
        app.line.put("error: ", setting.label if text else "give a value: ")
        app.line.put(" must be " if text else "", setting.allowed)
        send(app, link)
        return SAID
    if objection := app.setup.objection(setting, value):
        return objection
    if setting is FORMAT:
        app.set_format(value)
    elif setting is RATE:
        app.set_rate(value)
    elif value != app.setup.values[setting.attribute]:
        with heap.unlocked:
            app.change(app.setup.changed({setting.name: str(text, "ascii")}))
    return None


def format_command(app: Instrument, link: Link, text: Word, _: Word) -> "str | None":
    return _change(app, link, FORMAT, text)


def rate_command(app: Instrument, link: Link, text: Word, _: Word) -> "str | None":
    return _change(app, link, RATE, text)


def defaults_command(app: Instrument, link: Link, _: Word, __: Word) -> None:
    app.change(app.storage.defaults)


def save_command(app: Instrument, link: Link, _: Word, __: Word) -> "str | None":
    with heap.unlocked:
        try:
            app.storage.save(app.setup)
        except OSError as error:
            return f"the settings were not saved ({error}); is the flash full?"
    app.sampler.collect_garbage()
    return None


def demo_command(app: Instrument, link: Link, state: Word, _: Word) -> "str | None":
    if state != b"on" and state != b"off":
        return "demo is on or off"
    app.set_demo(state == b"on")
    return None
