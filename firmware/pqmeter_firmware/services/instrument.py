"""A meter with its settings and its source of samples, as the console and injection control it."""

from .. import VERSION, heap
from ..layout import SAMPLE_RATE_HZ
from ..links.link import NO_MEMORY_FOR_FRAME, Link
from ..measuring.arrays import Arrays
from ..measuring.meter import ONLY_2_KHZ, WIDE_STAGES, Meter, engine_named, unload_float_engine
from ..measuring.sampler import DEMO, INJECTED, INPUTS, Sampler
from ..output import formats
from ..output.line import Line
from ..settings.board import Setup
from ..settings.storage import Storage
from ..settings.values import Settings
from .capture import LONG_CAPTURES, NO_TAP, Capture

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..measuring.flicker import Flicker
    from .injection import Injection

HOST_PATIENCE_MS = 10_000  # then an injection or a capture is given up


class Instrument:
    def __init__(
        self, storage: Storage, sampler: Sampler, links: "list[Link]", last_reset: str, setup: Setup
    ) -> None:
        self.storage, self.sampler, self.links = storage, sampler, links
        self.last_reset = last_reset
        self.source = INPUTS
        self.capture: Capture | None = None
        self.flicker: Flicker | None = None  # the latest, for a view that is opened after it
        self.is_live = False  # whether its records are published, as an injection's are not
        self.line = Line(b"\r\n", b"pqmeter: type help or view")
        self._arrays = Arrays(LONG_CAPTURES if sampler.outlasts_collections else ())
        self._capture = Capture(NO_TAP)
        self._injection: Injection | None = None  # while a host sends frames
        self._silence_ms = HOST_PATIENCE_MS
        self._fault = ""
        self._adopt(setup)
        if setup.values["format"] == "text":
            self._greet()
        self._warn(storage.warning)
        self.announce_header()
        self.restart()

    def change(self, setup: Setup) -> None:
        """Any change but of the format or the rate starts the measuring again."""
        if self.setup.measures_like(setup):
            self.set_format(setup.values["format"])
            self.set_rate(setup.values["report_rate"])
        else:
            with heap.unlocked:
                self._restart_with(setup)

    def set_format(self, style: str) -> None:
        self.setup.values["format"] = style
        if style != "text":  # which alone may have escape codes
            for link in self.links:
                link.keep_answer(False)

    def set_rate(self, rate: int) -> None:
        self.setup.values["report_rate"] = self.setup.settings.report_rate = rate
        if self.is_live:
            self.meter.set_report_rate(rate)

    def set_demo(self, on: bool) -> None:
        self.source = DEMO if on else INPUTS
        self.restart()

    def set_capture(self, on: bool, is_wide: bool = False) -> None:
        self.capture, self._capture.tap = None, NO_TAP
        self.sampler.tap(None)
        if on and not self.is_live:
            with heap.unlocked:
                raise ValueError("an injection is running")
        if on:
            self._capture.start(self._arrays.tap())
            self.capture = self._capture
            self.sampler.tap(self.capture.tap, is_wide)

    def serve_frame(self, link: Link, frame: "bytes | bytearray") -> None:
        self.hear_host()
        with heap.unlocked:
            link.outbox.send(self._reply(bytes(frame)), True)
        self._resume()

    def hear_host(self) -> None:
        """An injection or a capture is still wanted."""
        self._silence_ms = 0

    def host_is_at_work(self) -> bool:
        return self._silence_ms < HOST_PATIENCE_MS

    def announce_header(self) -> None:
        header = formats.header(self.setup.values["format"])
        if header:
            self.line.clear()
            self.line.put(header)
            self._announce()

    def keep_up(self, elapsed_ms: int) -> None:
        self._silence_ms = min(self._silence_ms + elapsed_ms, HOST_PATIENCE_MS)
        if self._silence_ms == HOST_PATIENCE_MS:
            self._injection = None
            if self.capture:
                self.set_capture(False)
        self._resume()
        self.sampler.poll(elapsed_ms)
        if self.sampler.fault != self._fault:
            self._fault = self.sampler.fault
            self._warn(self._fault)

    def restart(self) -> None:
        if self._injection:
            self._injection.end()
        with heap.unlocked:
            self._stop()
            if WIDE_STAGES and not self.sampler.has_floats:
                unload_float_engine()
            self.meter: Meter = self.new_meter()
            self.meter.demo = self.source == DEMO
            self.sampler.drive(self.meter, self.source, self.setup)
        self.is_live, self.line.rows_to_heading = True, 0

    def new_meter(self) -> Meter:
        return Meter(self.setup.settings, arrays=self._arrays)

    def _reply(self, frame: bytes) -> bytes:
        if not self._injection:
            try:
                from .injection import Injection  # an overlay
            except MemoryError:
                return NO_MEMORY_FOR_FRAME
            self._injection = Injection(self._meter_for_injection)
        return self._injection.reply(frame)

    def _resume(self) -> None:
        if not (self.is_live or (self._injection and self._injection.meter)):
            self.restart()  # from time zero, since no samples came meanwhile

    def _restart_with(self, setup: Setup) -> None:
        if setup.settings.engine == "float" and not self.sampler.has_floats:
            raise ValueError("this chip has no floating-point unit for the float engine")
        self._load_engine(setup.settings.engine)
        self._adopt(setup)
        self.restart()

    def _adopt(self, setup: Setup) -> None:
        # Its format and rate change in place, and those of the defaults must not.
        self.setup = Setup(dict(setup.values)) if setup is self.storage.defaults else setup
        self.setup.settings.sample_rate_hz = self.sampler.rate_hz
        self.decimals = setup.decimals()  # as `get` shows them: making that text allocates

    def _load_engine(self, name: str) -> None:
        try:
            engine_named(name)
        except MemoryError:
            raise ValueError(f"there is not enough free memory for the {name} engine") from None

    def _stop(self) -> None:
        """The next meter takes this one's arrays, and the room of its other objects."""
        self.is_live = False
        self.meter = self.capture = self.flicker = None  # type: ignore[assignment]
        for link in self.links:
            if link.view:
                link.view.forget()
        self.sampler.release()
        self._capture.tap = NO_TAP

    def _meter_for_injection(self, settings: Settings) -> Meter:
        rate_hz = settings.sample_rate_hz
        if not WIDE_STAGES and rate_hz > SAMPLE_RATE_HZ:
            raise ValueError(ONLY_2_KHZ)
        if WIDE_STAGES and settings.engine == "float" and rate_hz < self.sampler.rate_hz:
            self._arrays.drop_wide()  # an RP2040 has room for one or the other
            self._stop()
        self._load_engine(settings.engine)
        self._stop()
        self.meter = Meter(settings, None, False, self._arrays)
        self.sampler.drive(self.meter, INJECTED, self.setup)
        return self.meter

    def _greet(self) -> None:
        self.line.put("pqmeter ", VERSION)
        self.line.put(" on ", self.storage.board)
        self.line.put(". Type help, or view for a full screen.\n")
        self._announce()

    def _warn(self, warning: str) -> None:
        if warning:
            self.line.clear()
            self.line.put("warning: ", warning)
            if self.setup.values["format"] == "text":
                self.line.fold(2)
            self.line.put("\n")
            self._announce()

    def _announce(self) -> None:
        for link in self.links:
            link.announce(self.line)
