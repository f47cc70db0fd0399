"""A meter with its settings and its source of samples, as the console and injection control it."""

from .. import heap
from ..links.link import Link
from ..measuring.arrays import Arrays
from ..measuring.meter import Meter, engine_named
from ..measuring.sampler import DEMO, INJECTED, INPUTS, Sampler
from ..output import formats
from ..output.line import Line
from ..settings.board import Setup
from ..settings.storage import Storage
from ..settings.values import Settings
from .capture import LONG_CAPTURES, Capture
from .injection import Injection

HOST_PATIENCE_MS = 10_000  # then an injection or a capture is given up


class Instrument:
    def __init__(
        self, storage: Storage, sampler: Sampler, links: "list[Link]", last_reset: str
    ) -> None:
        self.storage, self.sampler, self.links = storage, sampler, links
        self.last_reset = last_reset
        self.source = INPUTS
        self.capture: Capture | None = None
        self.is_live = False  # whether its records are published, as an injection's are not
        self.line = Line(b"\r\n", b"pqmeter: type help")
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
        if self.is_live:
            self.meter.set_report_rate(rate)

    def set_demo(self, on: bool) -> None:
        self.source = DEMO if on else INPUTS
        self.restart()

    def set_capture(self, on: bool) -> None:
        self.capture = None
        self.sampler.tap(None)
        if on and not self.is_live:
            with heap.unlocked:
                raise ValueError("an injection is running")
        if on:
            self.capture = self._capture
            self.capture.start(self._arrays.tap())
            self.sampler.tap(self.capture.tap)

    def serve_frame(self, link: Link, frame: "bytes | bytearray") -> None:
        self.hear_host()
        with heap.unlocked:
            link.outbox.send(self._injection.reply(bytes(frame)), True)
        self._resume()

    def hear_host(self) -> None:
        """An injection or a capture is still wanted."""
        self._silence_ms = 0

    def host_is_at_work(self) -> bool:
        return self._silence_ms < HOST_PATIENCE_MS

    def announce_header(self) -> None:
        header = formats.header(self.setup.values["format"])
        if header:
            self._announce(header)

    def keep_up(self, elapsed_ms: int) -> None:
        self._silence_ms = min(self._silence_ms + elapsed_ms, HOST_PATIENCE_MS)
        if self._silence_ms == HOST_PATIENCE_MS:
            self._injection.end()
            if self.capture:
                self.set_capture(False)
        self._resume()
        self.sampler.poll(elapsed_ms)
        if self.sampler.fault != self._fault:
            self._fault = self.sampler.fault
            self._warn(self._fault)

    def restart(self) -> None:
        self._injection.end()
        with heap.unlocked:
            self._stop()
            self.meter: Meter = Meter(self.setup.settings, arrays=self._arrays)
            self.meter.demo = self.source == DEMO
            self.sampler.drive(self.meter, self.source, self.setup)
        self.is_live, self.line.rows_to_heading = True, 0

    def _resume(self) -> None:
        if not (self.is_live or self._injection.meter):
            self.restart()  # from time zero, since no samples came meanwhile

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
        self.is_live = False
        self.meter = self.capture = None  # type: ignore[assignment]
        self.sampler.release()

    def _meter_for_injection(self, settings: Settings) -> Meter:
        self._load_engine(settings.engine)
        self._stop()
        self.meter = Meter(settings, None, False, self._arrays)
        self.sampler.drive(self.meter, INJECTED, self.setup)
        return self.meter

    def _warn(self, warning: str) -> None:
        if warning:
            self._announce("warning: ", warning, "\n")

    def _announce(self, first: "str | bytes", second: str = "", third: str = "") -> None:
        self.line.clear()
        self.line.put(first, second)
        self.line.put(third)
        for link in self.links:
            link.outbox.send_line(self.line)
