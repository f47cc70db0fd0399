"""Fits a recording to the meter: its scale, its nominal values and its sample rate."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from os import PathLike

from pqmeter_firmware.layout import COUNT_MAX, SAMPLE_RATE_HZ
from pqmeter_firmware.settings.values import GUESSED_NOMINAL, SIMULATED, Settings
from pqmeter_firmware.wideband_layout import WIDE_RATE_HZ

from . import vectors
from .blocks import Block, BlockStream
from .errors import RecordingError
from .recordings import (
    Progress,
    Recording,
    no_progress,
    read_recording,
    resampling,
)
from .scaling import Codes, codes_per_volt, full_scale_for, nanovolts

FAR_FROM_NOMINAL = 1.3
_ABOUT_2_KHZ = 1.01 * SAMPLE_RATE_HZ  # a rate that is found from times is seldom exact


@dataclass(frozen=True)
class FileOptions:
    """What the user says about a recording. Whatever is None is found from the file."""

    channels: Sequence[str] | None = None
    rate_hz: float | None = None
    nominal_hz: int | None = None
    nominal_v: float | None = None
    connection: str | None = None
    progress: Progress = no_progress
    vt_ratio: float | None = None  # of the voltage transformers; it multiplies the file's values
    primary: bool = False  # use the ratios that a COMTRADE file gives
    sample_rate_hz: int | None = SAMPLE_RATE_HZ  # the meter's; None is 8000 for a faster file


@dataclass(frozen=True)
class Waveform:
    """A recording as the meter takes it. Each stream starts afresh; in it, a plain `int` stands
    for that many missing samples."""

    settings: Settings
    notes: Sequence[str]  # what was chosen and assumed, a line each
    length: int  # in samples at the settings' rate, with the missing ones
    recording: Recording

    def volts(self) -> Iterator[tuple[float, float, float] | int]:
        for block in self._resampled():
            yield from [block] if isinstance(block, int) else zip(*block, strict=True)

    def codes(self) -> Iterator[Codes | int]:
        return BlockStream(self.blocks())

    def blocks(self) -> Iterator[Block]:
        """The codes, many at a time."""
        per_volt = codes_per_volt(self.settings)
        for block in self._resampled():
            yield (
                block if isinstance(block, int) else [vectors.quantised(v, per_volt) for v in block]
            )

    def _resampled(self) -> resampling.Blocks:
        """Always three phases."""
        settings = self.settings
        for block in resampling.resample(
            self.recording,
            settings.nominal_hz,
            settings.full_scale_nv / 1e9,
            settings.sample_rate_hz,
        ):
            if not isinstance(block, int) and len(block) < 3:
                block = [*block, *[[0.0] * len(block[0])] * (3 - len(block))]
            yield block


def prepare(path: str | PathLike[str], options: FileOptions | None = None) -> Waveform:
    """Any fault of the file is raised here, as a RecordingError, and none by the streams."""
    given = options or FileOptions()
    recording = read_recording(
        path,
        given.channels,
        given.rate_hz,
        given.connection,
        given.progress,
        given.vt_ratio,
        given.primary,
    )
    return fitted(recording, given)


def fitted(recording: Recording, given: FileOptions) -> Waveform:
    """As `prepare`, of a file that has been read."""
    rate_hz, about_the_rate = _sample_rate(recording, given.sample_rate_hz)
    settings, origins = _settings(recording, given)
    bandwidths = settings.bandwidth_hz, resampling.bandwidth_hz(recording, rate_hz)
    settings = settings.replace(
        sample_rate_hz=rate_hz, bandwidth_hz=min(filter(None, bandwidths), default=0)
    )
    notes = [_summary(recording, rate_hz), origins, *recording.notes, *about_the_rate]
    notes += _warnings(recording, settings)
    return Waveform(settings, notes, resampling.length(recording, rate_hz), recording)


def _sample_rate(recording: Recording, wanted_hz: int | None) -> tuple[int, list[str]]:
    """With a warning, if a fast recording must do with 2 kHz."""
    if wanted_hz not in (None, SAMPLE_RATE_HZ, WIDE_RATE_HZ):
        raise ValueError(f"the meter's sample rate is 2000 or 8000, not {wanted_hz}")
    is_fast = resampling.slowest_hz(recording) > _ABOUT_2_KHZ
    rate_hz = wanted_hz or (WIDE_RATE_HZ if is_fast else SAMPLE_RATE_HZ)
    if rate_hz == SAMPLE_RATE_HZ or resampling.longest_gap(recording, rate_hz) <= COUNT_MAX:
        return rate_hz, []
    why = "at 8 kHz the meter counts no gap of over a day and a half"
    if wanted_hz:
        raise RecordingError(f"{why}; give --sample-rate 2000, or split the file there")
    return SAMPLE_RATE_HZ, [f"warning: {why}; split the file there for the higher harmonics"]


def _settings(recording: Recording, given: FileOptions) -> tuple[Settings, str]:
    """With a line that says where they come from."""
    mains, captured = recording.mains, recording.settings
    if captured and given.vt_ratio:
        captured = captured.replace(
            full_scale_nv=max(1, round(captured.full_scale_nv * given.vt_ratio)),
            nominal_nv=round(captured.nominal_nv * given.vt_ratio),
        )
    hz, hz_origin = _first(
        (given.nominal_hz, "as given"),
        (captured.nominal_hz if captured else recording.nominal_hz, "from the file"),
        (mains.nominal_hz if mains else None, "from the signal"),
        (50, "assumed"),
    )
    nominal_nv, v_origin = _first(
        (given.nominal_v and max(1, nanovolts(given.nominal_v)), "as given"),
        (captured.nominal_nv if captured else None, "from the file"),
        (nanovolts(mains.normal_v) if mains and not captured else None, "from the signal"),
    )
    peak_v = mains.peak_v if mains else 0
    full_scale_v = full_scale_for(recording.largest_v, peak_v, given.nominal_v or 0)
    simulated = captured.caveats & SIMULATED if captured else 0
    settings = (captured or Settings(nanovolts(full_scale_v))).replace(
        nominal_hz=hz,
        nominal_nv=nominal_nv,
        connection=recording.connection,
        caveats=GUESSED_NOMINAL * (v_origin == "from the signal") | simulated,
    )
    voltage = f"{_volts(nominal_nv / 1e9, recording)} {v_origin}" if nominal_nv else "no voltage"
    full_scale = _volts(settings.full_scale_nv / 1e9, recording)
    return settings, f"nominal {hz} Hz {hz_origin}, and {voltage}; full scale {full_scale}"


def _first(*choices: tuple[float | None, str]) -> tuple[int, str]:
    return next(((int(value), origin) for value, origin in choices if value), (0, ""))


def _summary(recording: Recording, rate_hz: int) -> str:
    what = {"four-wire": "phases", "three-wire": "line voltages", "single-phase": "single phase"}
    rates = sorted(section.rate_hz for section in recording.sections)
    shown = " to ".join(dict.fromkeys(f"{rate:.7g}" for rate in (rates[0], rates[-1])))
    wanders = any(section.stamps is not None for section in recording.sections)
    untouched = not resampling.bandwidth_hz(recording, rate_hz)
    skewed = not untouched and any(channel.skew_s for channel in recording.channels)
    return (
        f"{what[recording.connection]} {', '.join(recording.names)}; "
        f"{recording.duration_s:.6g} s at {'about ' * wanders}{shown} Hz"
        + f", resampled to {rate_hz}" * (not untouched)
        + ", with the channels' skew taken out" * skewed
    )


def _warnings(recording: Recording, settings: Settings) -> Iterator[str]:
    if recording.largest_v > 1.001 * settings.full_scale_nv / 1e9:
        yield (
            f"warning: values of up to {_volts(recording.largest_v, recording)} are far above the "
            "mains, and clip; if they are real, give --nominal-voltage"
        )
    if not (mains := recording.mains):
        return
    if mains.nominal_hz != settings.nominal_hz:
        yield f"warning: the signal is nearer to {mains.nominal_hz} Hz; see --nominal-frequency"
    if any(recording.biases_v):
        offset = _volts(float(f"{max(recording.biases_v, key=abs):.3g}"), recording)
        yield f"warning: a lasting DC offset of up to {offset} is taken out, as a converter's bias"
    ratio = settings.nominal_nv / 1e9 / mains.normal_v
    if ratio and not 1 / FAR_FROM_NOMINAL < ratio < FAR_FROM_NOMINAL:
        yield (
            f"warning: the channels' usual RMS is {_volts(mains.normal_v, recording)}, "
            "far from the nominal voltage"
        )


def _volts(value: float, recording: Recording) -> str:
    return f"{value:.7g} {recording.unit}".rstrip()
