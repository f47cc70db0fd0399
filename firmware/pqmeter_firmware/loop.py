"""Turns the main loop on MicroPython's clock."""

from time import ticks_diff, ticks_ms

from . import heap
from .app import App

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable


def run_forever(app: App, feed_watchdog: "Callable[[], None]") -> None:
    try:
        with heap.locked:
            _turn_forever(app, feed_watchdog)
    except MemoryError:  # a record may be half made, so this meter is not trusted again
        app.restart()
    _turn_forever(app, feed_watchdog)


def _turn_forever(app: App, feed_watchdog: "Callable[[], None]") -> None:
    then = ticks_ms()
    while True:
        now = ticks_ms()
        if app.sampler.alive():
            feed_watchdog()
        if not app.turn(ticks_diff(now, then)):
            app.sampler.rest(app.rest_ms())
        then = now
