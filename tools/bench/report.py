"""Each part of the benchmark prints its table, and returns the figures that have targets."""

import statistics
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from multiprocessing.pool import Pool

from pqmeter.devices.emulation.pico import CLOCK_HZ
from pqmeter_firmware import front_end, kernel
from pqmeter_firmware.layout import SAMPLE_RATE_HZ
from pqmeter_firmware.settings.values import ENGINES, PROFILES
from pqmeter_tools import bundle, compiler
from pqmeter_tools.compiler.thumb import machine_code

from . import board, gcc, grids, rivals, targets
from .host import SECONDS, times_real_time
from .longest_path import most_cycles

PERIOD_CYCLES = CLOCK_HZ // SAMPLE_RATE_HZ


@dataclass
class Check:
    label: str
    figure: float
    target: float
    is_least: bool = False

    @property
    def met(self) -> bool:
        return self.figure >= self.target if self.is_least else self.figure <= self.target


def steps(pool: Pool) -> list[Check]:
    on_micropython = pool.apply_async(rivals.on_micropython)
    tuned, integer_c = rivals.integer(rivals.as_thumb), rivals.integer(rivals.as_c)
    float_c, interpreted = rivals.float_c(), on_micropython.get()
    entrants = {
        "pqmeter, tuned": tuned,
        "C, the same integer arithmetic": integer_c,
        "pqmeter, viper": interpreted["viper"],
        "C, float EKF": float_c,
        "MicroPython, plain EKF": interpreted["plain"],
        "pqmeter, float engine": interpreted["float"],
    }
    table(
        f"One step in cycles, on a grid at {grids.GRID.frequency_hz} Hz. C is by {gcc.version()}.",
        ["", "3-state EKF", "over tuned", "it found, Hz", "whole kernel"],
        (
            [
                name,
                f"{r.filter_cycles:,.0f}",
                f"{r.filter_cycles / tuned.filter_cycles:.2f}",
                f"{r.hertz:.3f}",
                f"{r.kernel_cycles:,.0f}" if r.kernel_cycles else "",
            ]
            for name, r in entrants.items()
        ),
    )
    over_c = tuned.filter_cycles / integer_c.filter_cycles
    return [
        Check("EKF step, cycles", tuned.filter_cycles, targets.FILTER_STEP),
        Check("EKF step, over the integer C", over_c, targets.FILTER_STEP_OVER_C),
    ]


def stages(pool: Pool) -> list[Check]:
    means = [by_stage(profile) for profile in PROFILES]
    rows = [[stage, *(f"{m[stage]:,}" for m in means)] for stage, _ in means[0].most_common()]
    rows.append(["all", *(f"{m.total():,}" for m in means)])
    table("The kernel's step by stage, in mean cycles on a steady grid.", ["", *PROFILES], rows)
    code = machine_code(compiler.flat(kernel, "step", compiler.Thumb())).halfwords
    most = most_cycles(code)
    print(f"It is {2 * len(code):,} bytes. No way through it takes over {most:,} cycles, so the")
    print(f"kernel alone would sustain {CLOCK_HZ // most:,} samples a second.")
    return []


def by_stage(profile: str) -> Counter[str]:
    """A stage is a file of the kernel."""
    settings = grids.SETTINGS.replace(profile=profile)
    profiles = rivals.kernel_profiles(rivals.as_thumb, settings, grids.samples(2 * board.SPAN))
    totals = Counter[str]()
    for origin, cycles in sum(profiles[board.SPAN :], Counter[str]()).items():
        totals[origin.partition(".")[0] or "entry and exit"] += cycles
    return Counter({stage: round(cycles / board.SPAN) for stage, cycles in totals.items()})


def boards(pool: Pool) -> list[Check]:
    surveys = dict(zip(grids.GRIDS, pool.map(board.survey, grids.GRIDS, chunksize=1), strict=True))
    kernel_alone = by_stage(PROFILES[0]).total()
    interrupts, summary, checks = [], [], []
    for name, survey in surveys.items():
        for (profile, signal), trace in survey.traces.items():
            mean, worst = statistics.mean(trace.interrupts), max(trace.interrupts)
            shares = f"{mean / PERIOD_CYCLES:.1%}", f"{trace.asleep / trace.cycles:.1%}"
            interrupts.append(
                [f"{name}, {profile}, {signal}", f"{mean:,.0f}", f"{worst:,}", *shares]
            )
        traces = list(survey.traces.values())
        worst = max(max(trace.interrupts) for trace in traces)
        around = f"{statistics.mean(traces[0].interrupts) - kernel_alone:,.0f}"
        figures = f"{survey.power_up_s:.2f}", f"{survey.free_heap:,}", f"{CLOCK_HZ // worst:,}"
        summary.append([name, around, *figures])
        idle, least_idle = traces[0].asleep / traces[0].cycles, 100 * targets.IDLE_SHARE
        share = max(trace.interrupted / trace.cycles for trace in traces)
        checks += [
            Check(f"{name}: interrupts, %", 100 * share, 100 * targets.INTERRUPT_SHARE),
            Check(f"{name}: the longest, µs", 1e6 * worst / CLOCK_HZ, targets.WORST_INTERRUPT_US),
            Check(f"{name}: idle, %", 100 * idle, least_idle, is_least=True),
            Check(f"{name}: idle at its busiest, %", 100 * survey.busiest_idle, least_idle, True),
            Check(f"{name}: free heap, bytes", survey.free_heap, targets.FREE_HEAP, True),
            Check(f"{name}: lost samples", survey.lost_samples, 0),
            Check(f"{name}: power-up, s", survey.power_up_s, targets.POWER_UP_S),
        ]
    heading = ["", "mean", "worst", "of the period", "idle"]
    table("The whole interrupt, in cycles, at 10 readings a second.", heading, interrupts)
    heading = ["", "converter and dispatch", "power-up, s", "free heap", "highest rate, Hz"]
    table("The boards. At the highest rate the worst interrupt fills the period.", heading, summary)
    return checks


def esp32(pool: Pool) -> list[Check]:
    from . import xtensa  # its emulator is not on every computer

    rows = []
    for engine in ENGINES:
        codes = xtensa.kernel_codes(engine)
        sizes = f"{len(codes['step']):,}", f"{sum(map(len, codes.values())):,}"
        for profile in PROFILES:
            counts = xtensa.step_instructions(codes, profile)
            figures = f"{statistics.mean(counts):,.0f}", f"{max(counts):,}"
            rows.append([f"{engine}, {profile}", *figures, *sizes])
    title = "ESP32: instructions in the kernel's step on an emulated LX6 core, on a steady grid."
    table(title, ["", "mean", "worst", "its bytes", "all entry points"], rows)
    rows = []
    for converter in ("esp32_adc", "ads131m03"):
        codes = xtensa.machine_codes(front_end, bundle.front_end_entries("esp32", converter))
        rows.append([converter, f"{sum(map(len, codes.values())):,}"])
    table("ESP32: the front end's code.", ["", "bytes"], rows)
    return []


def host(pool: Pool) -> list[Check]:
    speeds = times_real_time()
    rows = ([name, f"{speed:.1f}"] for name, speed in speeds.items())
    table(f"This computer, on {SECONDS} s of CSV at 2 kHz.", ["", "times real time"], rows)
    speed = speeds["pqmeter analyze"]
    return [Check("pqmeter analyze, times real time", speed, targets.TIMES_REAL_TIME, True)]


def verdicts(checks: Sequence[Check]) -> None:
    rows = [
        [
            check.label,
            f"{check.figure:,.{0 if check.figure > 100 else 2}f}",
            f"at {'least' if check.is_least else 'most'} {check.target:,g}",
            "met" if check.met else "MISSED",
        ]
        for check in checks
    ]
    if rows:
        table("Targets.", ["", "figure", "target", ""], rows)


def table(title: str, heading: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    lines = [heading, *rows]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    print(f"\n{title}")
    for first, *rest in lines:
        cells = (cell.rjust(width + 2) for cell, width in zip(rest, widths[1:], strict=True))
        print(f"  {first.ljust(widths[0])}{''.join(cells)}".rstrip(), flush=True)
