"""The host's end of serial injection. docs/reference/injection.md describes the protocol."""

import json
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import groupby, islice
from typing import cast

from pqmeter_firmware.layout import RING_CAPACITY, SAMPLE_RATE_HZ
from pqmeter_firmware.links import frames
from pqmeter_firmware.measuring.meter import ONLY_2_KHZ
from pqmeter_firmware.settings.values import Settings

from ..errors import DeviceError
from ..scaling import Codes
from .exchange import Exchange, RefusedError, Transport

Stream = Iterable[Codes | int]  # an integer stands for that many missing samples

_FEWEST = 2  # samples in a request, and pieces in a reply, on the worst of links


class RateRefusedError(RefusedError):
    """The board has no room for 8 kHz, or none beside the float engine. It may take 2 kHz."""


class Injector:
    def __init__(self, transport: Transport) -> None:
        self.exchange = Exchange(transport)
        self._running = False
        self._room = 0
        self._idle = False
        self._partial = b""
        self._size = 8
        self._rate_hz = SAMPLE_RATE_HZ

    def run(self, samples: Stream, settings: Settings, style: str) -> Iterator[bytes]:
        """Send the samples as fast as the meter has room for them, and yield its lines."""
        self.begin(settings, style)
        yield from self.feed(samples)
        yield from self.finish()

    def begin(self, settings: Settings, style: str) -> None:
        if not self._running:
            self.exchange.identify()
        self._running, self._room, self._partial = True, 0, b""
        self._rate_hz = settings.sample_rate_hz
        # A board has the same defaults, and little room for a long frame.
        usual = Settings(1).as_dict() | {"full_scale_nv": None}
        named = {name: v for name, v in settings.as_dict().items() if v != usual.get(name)}
        try:
            self._ask(frames.BEGIN, f"{style} {json.dumps(named)}".encode())
        except RefusedError as refusal:
            is_crowded = settings.engine == "float" and "memory" in str(refusal)
            if self._rate_hz != SAMPLE_RATE_HZ and (is_crowded or ONLY_2_KHZ in str(refusal)):
                raise RateRefusedError(str(refusal)) from None
            raise

    def feed(self, samples: Stream) -> Iterator[bytes]:
        """Ends once they are all measured, and all their lines are given."""
        for is_gap, items in groupby(samples, lambda item: isinstance(item, int)):
            if is_gap:
                self._ask(frames.GAP, sum(cast(Iterator[int], items)).to_bytes(8, "little"))
            else:
                yield from self._send(cast(Iterator[Codes], items))

    def finish(self) -> Iterator[bytes]:
        self._ask(frames.FINISH)
        yield from self._send(iter(()))

    def digest(self) -> int:
        """The CRC-32 of `state`."""
        return int.from_bytes(self._ask(frames.DIGEST), "little")

    def state(self) -> bytes:
        """All that the meter's interrupt keeps from one sample to the next."""
        state = b""
        while piece := self._ask(
            frames.STATE, bytes([self._size]) + len(state).to_bytes(2, "little")
        ):
            state += piece
        return state

    def close(self) -> None:
        """Send the board back to its pins. If this fails, it goes back by itself in time."""
        if self._running:
            self._running = False
            with suppress(DeviceError):
                if not self.exchange.broken:
                    self._ask(frames.END)

    def _send(self, unsent: Iterator[Codes]) -> Iterator[bytes]:
        self._idle = False
        while True:
            wanted = min(self._room, self._size)
            batch = list(islice(unsent, wanted))
            ended = len(batch) < wanted
            if ended and not batch and self._idle:
                return
            reply = self._ask(frames.SAMPLES, bytes([self._size]) + frames.pack_samples(batch))
            self._room, self._idle = reply[0], bool(reply[1])
            *lines, self._partial = (self._partial + reply[2:]).split(b"\n")
            yield from (line + b"\n" for line in lines)
            if not reply[2:]:  # let the meter get on, rather than pester it
                needed = RING_CAPACITY if ended else self._size
                self.exchange.wait((needed - self._room) / self._rate_hz)

    def _ask(self, kind: int, payload: bytes = b"") -> bytes:
        """Frames shrink while the link damages them, since a short one may yet get through."""
        repeats = self.exchange.repeats
        reply = self.exchange.ask(kind, payload)
        if self.exchange.repeats > repeats:
            self._size = max(_FEWEST, self._size // 2)
        else:
            self._size = min(frames.MAX_SAMPLES, self._size + 1 + self._size // 8)
        return reply
