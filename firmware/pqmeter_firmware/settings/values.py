"""The settings that decide what the meter makes of its samples, checked in one place."""

from ..layout import SAMPLE_RATE_HZ, WINDOWS_IN_A_SECOND
from ..wideband_layout import WIDE_RATE_HZ
from .fields import Choice, Number

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

PROFILES = ("precise", "fast")
ENGINES = ("fixed", "float")
CONNECTIONS = ("four-wire", "three-wire", "single-phase")
LAMPS = ("auto", "230", "120")
FILTERS = ("none", "3khz", "1khz", "ads131m03")  # before the converter: see docs/guide/wiring.md
_MOST_NV = 10**22
# What a host may say of the samples that it sends. No board's console sets or stores these.
SIMULATED, GUESSED_NOMINAL = 1, 2

# The console, the stored settings, injection and captures all go by this table.
FIELDS = (
    Number("full_scale_v", "full_scale_nv", "the full scale", 9, 1, _MOST_NV),
    Choice("nominal_hz", "the nominal frequency", (50, 60)),
    Number("rate", "report_rate", "the report rate", 0, 1, SAMPLE_RATE_HZ),
    Choice("profile", "the profile", PROFILES),
    Choice("engine", "the engine", ENGINES),
    Choice("connection", "the connection", CONNECTIONS),
    Number("nominal_v", "nominal_nv", "the nominal voltage", 9, 0, _MOST_NV),
    Number("clock_ppm", "clock_ppb", "the clock's error", 3, -500_000, 500_000),
    Number("dip_pct", "dip_mpct", "the dip threshold", 3, 1_000, 99_000),
    Number("swell_pct", "swell_mpct", "the swell threshold", 3, 101_000, 200_000),
    Number("interruption_pct", "interruption_mpct", "the interruption threshold", 3, 0, 50_000),
    Number("hysteresis_pct", "hysteresis_mpct", "the hysteresis", 3, 0, 20_000),
    Number("unbalance_alarm_pct", "unbalance_alarm_mpct", "the unbalance alarm", 3, 0, 100_000),
    Number("frequency_alarm_pct", "frequency_alarm_mpct", "the frequency alarm", 3, 0, 20_000),
    Number("alarm_delay_s", "alarm_delay_ms", "the alarms' delay", 3, 0, 3_600_000),
    Number("rapid_change_pct", "rapid_change_mpct", "the rapid-change threshold", 3, 0, 20_000),
    Number("rapid_hysteresis_pct", "rapid_hysteresis_mpct", "the rapid hysteresis", 3, 0, 90_000),
    Choice("lamp", "the lamp", LAMPS),
    Number("signalling_hz", "signalling_chz", "the signalling frequency", 2, 0, 300_000),
    Choice("filter", "the filter", FILTERS),
)


def conflict(values: "dict[str, Any]") -> str:
    """Why the thresholds do not go together, if they do not."""
    dip, swell = values["dip_mpct"], values["swell_mpct"]
    if values["interruption_mpct"] >= dip:
        return "the interruption threshold must be below the dip threshold"
    if values["hysteresis_mpct"] >= min(100_000 - dip, swell - 100_000):
        return (
            "the hysteresis must be less than each threshold's distance from 100 %,"
            " or an event would never end"
        )
    return ""


class Settings:
    def __init__(
        self,
        full_scale_nv: int,
        nominal_hz: int = 50,
        report_rate: int = 10,
        profile: str = "precise",
        engine: str = "fixed",
        connection: str = "four-wire",
        nominal_nv: int = 0,
        clock_ppb: int = 0,
        dip_mpct: int = 90_000,
        swell_mpct: int = 110_000,
        interruption_mpct: int = 5_000,
        hysteresis_mpct: int = 2_000,
        unbalance_alarm_mpct: int = 2_000,
        frequency_alarm_mpct: int = 1_000,
        alarm_delay_ms: int = 1_000,
        rapid_change_mpct: int = 3_000,
        rapid_hysteresis_mpct: int = 50_000,
        lamp: str = "auto",
        caveats: int = 0,
        signalling_chz: int = 0,
        filter: str = "none",
        sample_rate_hz: int = SAMPLE_RATE_HZ,
        bandwidth_hz: int = 0,
    ) -> None:
        self.full_scale_nv = full_scale_nv  # the peak that takes a sample to its limit
        self.nominal_hz = nominal_hz
        self.report_rate = report_rate
        self.profile = profile
        self.engine = engine
        self.connection = connection
        self.nominal_nv = nominal_nv  # RMS at each input; 0 if it is not known
        self.clock_ppb = clock_ppb  # by how much the sample clock runs fast
        self.dip_mpct = dip_mpct  # in thousandths of a percent of the nominal voltage
        self.swell_mpct = swell_mpct
        self.interruption_mpct = interruption_mpct
        self.hysteresis_mpct = hysteresis_mpct
        self.unbalance_alarm_mpct = unbalance_alarm_mpct  # 0 turns an alarm off
        self.frequency_alarm_mpct = frequency_alarm_mpct
        self.alarm_delay_ms = alarm_delay_ms
        self.rapid_change_mpct = rapid_change_mpct  # 0 turns them off
        self.rapid_hysteresis_mpct = rapid_hysteresis_mpct  # of that threshold
        self.lamp = lamp
        self.caveats = caveats & (SIMULATED | GUESSED_NOMINAL)
        self.signalling_chz = signalling_chz  # in hundredths of a hertz; 0 if there is none
        self.filter = filter
        # The input decides these two, so no console sets them.
        self.sample_rate_hz = sample_rate_hz
        self.bandwidth_hz = bandwidth_hz  # what a resampled recording holds; 0 if it is not one
        if sample_rate_hz not in (SAMPLE_RATE_HZ, WIDE_RATE_HZ):
            raise ValueError("the sample rate must be 2000 or 8000")
        if type(bandwidth_hz) is not int or bandwidth_hz < 0:
            raise ValueError("the bandwidth must be a whole number")
        for field in FIELDS:
            setattr(self, field.attribute, field.checked(getattr(self, field.attribute)))
        if objection := conflict(self.as_dict()):
            raise ValueError(objection)

    def window_length(self) -> int:
        """The estimator's, in samples: a cycle for the `fast` profile, and half for `precise`."""
        samples = SAMPLE_RATE_HZ // (1 if self.profile == "fast" else 2)
        return (samples + self.nominal_hz // 2) // self.nominal_hz

    def half_cycles_in_a_window(self) -> int:
        return 2 * self.nominal_hz // WINDOWS_IN_A_SECOND

    def aliased_from(self) -> int:
        """The lowest order that an alias may raise. A recorder's filter is taken to stop what lies
        beyond 0.775 of its rate, and a grid to have nothing beyond 5 kHz."""
        rate = self.bandwidth_hz * 100 // 42 or self.sample_rate_hz
        return max(rate * 225 // 1000, rate - 5000) * 100 // (105 * self.nominal_hz) + 1

    def phases(self) -> int:
        return 1 if self.connection == "single-phase" else 3

    def sequences(self) -> int:
        """How many of V+, V- and V0 the connection shows."""
        return len(CONNECTIONS) - CONNECTIONS.index(self.connection)

    def lamp_v(self) -> int:
        """The flickermeter's. Only a household's own voltage tells more than the frequency does:
        any other may be in kilovolts, per unit, or behind a transformer."""
        if self.lamp != "auto":
            return int(self.lamp)
        volts = 0 if self.connection == "three-wire" else self.nominal_nv // 10**9
        if self.nominal_hz == 50:
            return 120 if 100 <= volts < 125 else 230
        return 230 if 215 <= volts < 235 else 120

    def as_dict(self) -> "dict[str, Any]":
        values = {field.attribute: getattr(self, field.attribute) for field in FIELDS}
        for name in "caveats", "sample_rate_hz", "bandwidth_hz":
            if getattr(self, name):
                values[name] = getattr(self, name)
        return values

    def replace(self, **changes: "int | str") -> "Settings":
        if "nominal_nv" in changes and "caveats" not in changes:
            changes["caveats"] = self.caveats & ~GUESSED_NOMINAL
        return Settings(**dict(self.as_dict(), **changes))
