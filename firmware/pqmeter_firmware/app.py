"""One turn of the main loop: hears the links, and publishes the meter's records on them."""

from .links import frames
from .links.link import Link
from .measuring.flicker import Flicker
from .measuring.meter import WIDE_STAGES
from .output import formats
from .services import console
from .services.instrument import Instrument

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Any

    from .measuring.quality import Record
    from .measuring.sampler import Sampler
    from .settings.board import Setup
    from .settings.storage import Storage

    # From this turn's record, the connection and the elapsed ms: whether it needs a turn soon.
    Server = Callable[[Record | None, str, int], bool]

_REST_MS, _BRIEF_REST_MS = 25, 3
_LONGEST_WAIT_MS = 100  # for a link, and well within what the meter's rings allow
_BUSY_RATE = 20  # readings a second


class App(Instrument):
    def __init__(
        self,
        storage: "Storage",
        sampler: "Sampler",
        links: "list[Link]",
        last_reset: str,
        setup: "Setup | None" = None,
        servers: "Sequence[Server]" = (),
    ) -> None:
        """`setup` is what the storage holds, if that has been loaded already."""
        super().__init__(storage, sampler, links, last_reset, setup or storage.load())
        self.servers, self._client_waits, self._waited_ms = servers, False, 0

    def turn(self, elapsed_ms: int) -> bool:
        """Do a little of each job. Returns whether there was any to do."""
        heard = False
        for link in self.links:
            heard |= self.listen(link, elapsed_ms)
        self.keep_up(elapsed_ms)
        return self.publish(elapsed_ms) or heard

    def listen(self, link: Link, elapsed_ms: int) -> bool:
        line = link.receive(elapsed_ms)
        if line and line.startswith(frames.MARK):
            self.serve_frame(link, line)
        elif line:
            console.answer(self, link, line)
        return link.heard

    def publish(self, elapsed_ms: int = 0) -> bool:
        record = self._next_record(elapsed_ms)
        connection, self._client_waits = self.setup.settings.connection, False
        for serve in self.servers:
            self._client_waits |= serve(record, connection, elapsed_ms)
        if isinstance(record, Flicker):
            self.flicker = record
        if record and not (WIDE_STAGES and self._gives_way(record)):
            self._print(record)
        busy = record is not None
        for link in self.links:
            if link.view:
                link.view.turn(record, elapsed_ms)
            busy |= link.outbox.flush()
        return busy

    def _next_record(self, elapsed_ms: int) -> "Record | None":
        """The end of ten minutes brings more lines than an outbox holds, so they wait a little."""
        if not self.is_live:
            return None
        for link in self.links:
            if link.outbox.is_worth_waiting_for() and self._waited_ms < _LONGEST_WAIT_MS:
                self._waited_ms += elapsed_ms
                return None
        record = self.meter.take()
        if record is None:
            self._waited_ms = 0
        return record

    def _gives_way(self, record: "Any") -> bool:
        """The UART has no room for these beside 25 readings a second."""
        settings = self.setup.settings
        is_busy = settings.report_rate > _BUSY_RATE and not settings.signalling_chz
        return is_busy and record.type == "interharmonics" and record.aggregate.interval == b"3s"

    def _print(self, record: "Record") -> None:
        is_written = False
        for link in self.links:
            if link.wants(record.type == "reading"):
                if not is_written:
                    formats.write(record, self.setup.values["format"], self.line)
                    is_written = True
                if self.line.length:
                    link.publish(self.line)

    def rest_ms(self) -> int:
        """A turn costs as much as two interrupts, so it is rare unless a host is at work."""
        return _BRIEF_REST_MS if self._client_waits or self.host_is_at_work() else _REST_MS
