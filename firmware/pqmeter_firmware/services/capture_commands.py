"""The console's commands that `pqmeter capture` sends."""

from ..links.link import Link
from . import capture
from .answers import Word, send
from .instrument import Instrument

_MOST_DIGITS = 9  # a longer number would be an object


def capture_command(app: Instrument, link: Link, word: Word, _: Word) -> "str | None":
    """For the host: start, at 2 kHz; wide, at the inputs' rate; stop; or its samples so far."""
    app.hear_host()
    if word == b"start" or word == b"wide" or word == b"stop":
        app.set_capture(word != b"stop", word == b"wide")
    elif not app.capture or _number(word) < 0:
        return "no capture is running: it timed out, or the meter started again"
    elif not app.capture.send(_number(word), link.outbox):
        return capture.GONE
    return None


def waveform_command(app: Instrument, link: Link, first: Word, _: Word) -> "str | None":
    """For the host: what there is of the latest event's waveform, or its samples from `first`."""
    waveform, line = app.meter.waveform, app.line
    if not waveform.number:
        return "there has been no event"
    if _number(first) >= 0:
        capture.send_waveform(waveform, _number(first), link.outbox)
    else:
        line.put("number=", waveform.number)
        line.put(" length=", waveform.length)
        line.put(" t_s=")
        line.time(waveform.start)
        send(app, link)
    return None


def _number(word: Word) -> int:
    """Negative unless it is a whole number."""
    if not word.isdigit() or len(word) > _MOST_DIGITS:
        return -1
    number = 0
    for digit in word:
        number = 10 * number + digit - 48
    return number
