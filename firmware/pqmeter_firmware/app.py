"""The main loop: publishes the meter's records, and serves the console and injection."""

from . import console, formats, frames, heap
from .arrays import Arrays
from .capture import LONG_CAPTURES, Capture
from .injection import Injection
from .line import Line
from .link import Link
from .meter import Meter, engine_named
from .sampler import DEMO, INJECTED, INPUTS, Sampler
from .settings import Settings
from .setup import Setup
from .storage import Storage

HOST_PATIENCE_MS = 10_000  # then an injection or a capture is given up
_REST_MS, _BRIEF_REST_MS = 25, 3


class App:
    def __init__(
        self, storage: Storage, sampler: Sampler, links: "list[Link]", last_reset: str
    ) -> None:
        self.storage, self.sampler, self.links = storage, sampler, links
        self.last_reset = last_reset
        self.source = INPUTS
        self.capture: Capture | None = None
        self.line = Line()
        self._arrays = Arrays(LONG_CAPTURES if sampler.outlasts_collections else ())
        self._capture = Capture(self._arrays.long_ring)
        self._injection = Injection(self._meter_for_injection)
        self._silence_ms = HOST_PATIENCE_MS
        self._fault = ""
        self._adopt(storage.load())
        self._warn(storage.warning)
        self.announce_header()
        self.restart()

    def change(self, setup: Setup) -> None:
        """Any change but of the format or the rate starts the measuring again."""
        before, after = self.setup.values, setup.values
        for name in after:
            if after[name] != before[name] and name != "format" and name != "report_rate":
                with heap.unlocked:
                    self._restart_with(setup)
                return
        self.set_format(after["format"])
        self.set_rate(after["report_rate"])

    def set_format(self, style: str) -> None:
        self.setup.values["format"] = style

    def set_rate(self, rate: int) -> None:
        self.setup.values["report_rate"] = self.setup.settings.report_rate = rate
        if self._live:
            self.meter.set_report_rate(rate)

    def set_demo(self, on: bool) -> None:
        self.source = DEMO if on else INPUTS
        self.restart()

    def set_capture(self, on: bool) -> None:
        self.capture = None
        self.sampler.tap(None)
        if on and not self._live:
            with heap.unlocked:
                raise ValueError("an injection is running")
        if on:
            self.capture = self._capture
            self.capture.start(self._arrays.tap())
            self.sampler.tap(self.capture.tap)

    def hear_host(self) -> None:
        """An injection or a capture is still wanted."""
        self._silence_ms = 0

    def announce_header(self) -> None:
        header = formats.header(self.setup.values["format"])
        if header:
            self._announce(header)

    def turn(self, elapsed_ms: int) -> bool:
        """Do a little of each job. Returns whether there was any to do."""
        heard = False
        for link in self.links:
            heard |= self.listen(link, elapsed_ms)
        self.keep_up(elapsed_ms)
        return self.publish() or heard

    def listen(self, link: Link, elapsed_ms: int) -> bool:
        line = link.receive(elapsed_ms)
        if line:
            self._answer(link, line)
        return link.heard

    def keep_up(self, elapsed_ms: int) -> None:
        self._silence_ms = min(self._silence_ms + elapsed_ms, HOST_PATIENCE_MS)
        if self._silence_ms == HOST_PATIENCE_MS:
            self._injection.end()
            if self.capture:
                self.set_capture(False)
        if not (self._live or self._injection.meter):
            self.restart()  # from time zero, since no samples came meanwhile
        self.sampler.poll(elapsed_ms)
        if self.sampler.fault != self._fault:
            self._fault = self.sampler.fault
            self._warn(self._fault)

    def publish(self) -> bool:
        record = self.meter.take() if self._live else None
        if record:
            formats.write(record, self.setup.values["format"], self.line)
        busy = record is not None
        for link in self.links:
            if record and self.line.length:
                link.publish(self.line)
            busy |= link.outbox.flush()
        return busy

    def rest_ms(self) -> int:
        """A turn costs as much as two interrupts, so it is rare unless a host is at work."""
        return _BRIEF_REST_MS if self._silence_ms < HOST_PATIENCE_MS else _REST_MS

    def restart(self) -> None:
        self._injection.end()
        self._stop()
        with heap.unlocked:
            self.meter: Meter = Meter(self.setup.settings, arrays=self._arrays)
            self.meter.demo = self.source == DEMO
            self.sampler.drive(self.meter, self.source, self.setup)
        self._live = True

    def _restart_with(self, setup: Setup) -> None:
        if setup.settings.engine == "float" and not self.sampler.has_floats:
            raise ValueError("this chip has no floating-point unit for the float engine")
        self._load_engine(setup.settings.engine)
        self._adopt(setup)
        self.restart()

    def _adopt(self, setup: Setup) -> None:
        self.setup = Setup(dict(setup.values))  # a copy, since its format and rate change in place
        self.decimals = setup.decimals()  # as `get` shows them: making that text allocates

    def _load_engine(self, name: str) -> None:
        try:
            engine_named(name)
        except MemoryError:
            raise ValueError(f"there is not enough free memory for the {name} engine") from None

    def _stop(self) -> None:
        """The next meter takes this one's arrays, and the room of its other objects."""
        self._live = False
        self.meter = self.capture = None  # type: ignore[assignment]
        self.sampler.release()

    def _meter_for_injection(self, settings: Settings) -> Meter:
        self._load_engine(settings.engine)
        self._stop()
        self.meter = Meter(settings, None, False, self._arrays)
        self.sampler.drive(self.meter, INJECTED, self.setup)
        return self.meter

    def _answer(self, link: Link, line: "bytes | bytearray") -> None:
        if line.startswith(frames.MARK):
            self.hear_host()
            with heap.unlocked:
                link.outbox.send(self._injection.reply(bytes(line)), True)
        else:
            console.answer(self, link, line)
        if not (self._live or self._injection.meter):
            self.restart()

    def _warn(self, warning: str) -> None:
        if warning:
            self._announce("warning: ", warning, "\n")

    def _announce(self, first: "str | bytes", second: str = "", third: str = "") -> None:
        self.line.length = 0
        self.line.put(first, second)
        self.line.put(third)
        for link in self.links:
            link.outbox.send_line(self.line)
