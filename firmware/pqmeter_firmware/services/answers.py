"""What the console's commands share. An answer is built in the instrument's line."""

from ..links.link import ANYONE, PERSON, Link
from .instrument import Instrument

Word = bytearray  # of a command; empty if it was left out

SAID = "said"  # in place of an error that the command has written out itself


def may_be_read(app: Instrument, link: Link) -> bool:
    """Whether a person may be reading the answer. A program gets each of its lines unfolded."""
    return link.sender == PERSON or (link.sender == ANYONE and app.setup.values["format"] == "text")


def say(app: Instrument, link: Link, first: str, second: str = "", third: str = "") -> None:
    app.line.put(first, second)
    app.line.put(third)
    send(app, link)


def send(app: Instrument, link: Link) -> None:
    """Ends the line, and begins the next."""
    if may_be_read(app, link):
        app.line.fold(2)
    app.line.text(b"\n")
    link.outbox.send_line(app.line)
    app.line.clear()
