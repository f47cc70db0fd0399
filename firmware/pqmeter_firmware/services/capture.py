"""The board's end of `pqmeter capture`: a tap on the samples, and the latest event's waveform."""

from array import array

from ..layout import (
    TAP_END,
    TAP_FULL,
    TAP_HEAD,
    TAP_HEADER,
    TAP_NEW,
    TAP_SLOT,
    TAP_TAIL,
)
from ..links import frames
from ..links.frame_encoder import FrameEncoder
from ..links.outbox import Outbox
from ..measuring.arrays import Arrays
from ..measuring.waveform import Waveform

MORE, OVERRUN = 16, 17  # kinds of frame: whether more samples will follow these
LONG_CAPTURES = (4000, 1600, 1000, 500)  # samples
GONE = "those samples are gone, or have not come yet"
_MOST_WORDS = 3 * 160

NO_TAP = array("i", range(TAP_HEADER + 3))  # between captures

_encoder = FrameEncoder()


class Capture:
    """Given its tap, it allocates only in `frame`."""

    def __init__(self, tap: "array[int] | None" = None) -> None:
        self.tap = tap or Arrays(LONG_CAPTURES).tap()
        self._received = self._end = self._kind = 0
        self.start(self.tap)

    def start(self, tap: "array[int]") -> None:
        self.tap, self._received = tap, 0
        tap[TAP_HEAD] = tap[TAP_TAIL] = TAP_HEADER
        tap[TAP_END] = len(tap) - (len(tap) - TAP_HEADER) % 3
        tap[TAP_SLOT] = TAP_NEW

    def send(self, received: int, outbox: Outbox) -> bool:
        """The samples after the first `received`, if it has them. So asking twice loses nothing."""
        if not self._move_to(received):
            return False
        tail = self.tap[TAP_TAIL]
        if _encoder.begin(outbox, received, self._kind, (self._end - tail) // 3 * 4):
            _encoder.add_words(self.tap, tail, self._end)
            _encoder.end()
        return True

    def frame(self, received: int) -> bytes:
        """What `send` would send."""
        if not self._move_to(received):
            raise ValueError(GONE)
        payload = bytes(self.tap[self.tap[TAP_TAIL] : self._end])
        return frames.encode(received & frames.SEQUENCE_MASK, self._kind, payload)

    def _move_to(self, received: int) -> bool:
        tap, size = self.tap, self.tap[TAP_END] - TAP_HEADER
        full, head = tap[TAP_SLOT] == TAP_FULL, tap[TAP_HEAD]
        done = received - self._received
        if not 0 <= done <= (head - tap[TAP_TAIL]) % size // 3:
            return False
        tail = tap[TAP_TAIL] = (tap[TAP_TAIL] + 3 * done - TAP_HEADER) % size + TAP_HEADER
        self._received = received
        self._end = min(head if head >= tail else tap[TAP_END], tail + _MOST_WORDS)
        self._kind = OVERRUN if full and self._end == head else MORE
        return True


def send_waveform(waveform: Waveform, first: int, outbox: Outbox) -> None:
    count = max(0, min(frames.MAX_SAMPLES, waveform.length - first))
    if _encoder.begin(outbox, first, MORE, 3 * count):
        for n in range(3 * count):
            _encoder.add(waveform.code(3 * first + n))
        _encoder.end()


def waveform_frame(waveform: Waveform, first: int) -> bytes:
    """What `send_waveform` would send."""
    payload = waveform.packed(first, frames.MAX_SAMPLES)
    return frames.encode(first & frames.SEQUENCE_MASK, MORE, payload)
