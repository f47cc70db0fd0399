"""Runs the cases, and sets their figures beside their targets as Markdown."""

from collections.abc import Iterator, Sequence
from multiprocessing.pool import Pool

from pqmeter.hil.cases import abnormal_inputs, moving_grid, p_class, papers
from pqmeter.hil.cases.trial import Case, Profile, Row, judge
from pqmeter_firmware.layout import SAMPLE_RATE_HZ
from pqmeter_firmware.wideband_layout import WIDE_RATE_HZ

from . import endurance, field, lost_ticks, random_grids, tables
from .coverage import Coverage, Verdict

PROFILES: tuple[Profile, ...] = "precise", "fast"
RATES_HZ = SAMPLE_RATE_HZ, WIDE_RATE_HZ
GRIDS_FOR_A_SEED = 36

# The title, the cases, and the profiles that must meet their targets.
TABLES: list[tuple[str, list[Case], tuple[Profile, ...]]] = [
    ("The papers' cases", papers.CASES, ("precise",)),
    ("A moving, distorted grid", moving_grid.CASES, ("precise",)),
    ("Field recordings", field.CASES, ("precise",)),
    ("The P-class synchrophasor tests", p_class.CASES, PROFILES),
    (
        "Never a confident wrong number",
        abnormal_inputs.CASES + lost_ticks.CASES + endurance.CASES,
        PROFILES,
    ),
    ("Beyond the targets", papers.NOISY_MOVEMENT + moving_grid.CORNERS, ()),
]

Verdicts = dict[Profile, list[Verdict]]


def sections(
    seeds: Sequence[int], rates_hz: Sequence[int] = RATES_HZ
) -> Iterator[tuple[str, bool]]:
    """Each part of the report, and whether it meets its targets."""
    bounds: dict[int, dict[str, Verdicts]] = {hz: {} for hz in rates_hz}
    excused: set[str] = set()
    with Pool() as pool:
        for title, cases, obliged in TABLES:
            if not cases:
                yield f"## {title}\n\nSkipped: they are not in ../shared/recordings.\n", True
                continue
            rows: dict[tuple[Profile, int], list[Row]] = {}
            for hz in rates_hz:
                results = pool.starmap(_measure, [(case, seeds, hz) for case in cases], chunksize=1)
                rows |= {
                    (p, hz): [row for found, _ in results for row in found[p]] for p in PROFILES
                }
                bounds[hz] |= {
                    case.name: found for case, (_, found) in zip(cases, results, strict=True)
                }
            excused |= {case.name for case in cases if not obliged or case in moving_grid.STARTS}
            text = tables.targets(title, rows, obliged)
            if cases is papers.CASES:
                text += tables.beside_cramer_rao(rows["precise", rates_hz[0]])
            yield text, all(row.met for p in obliged for hz in rates_hz for row in rows[p, hz])
        for hz in rates_hz:
            yield _error_bounds(pool, seeds, hz, bounds[hz], excused)


def _error_bounds(
    pool: Pool, seeds: Sequence[int], hz: int, bounds: dict[str, Verdicts], excused: set[str]
) -> tuple[str, bool]:
    if field.CASES:
        bounds["Field recordings"] = {p: field.coverage(p, hz).verdicts() for p in PROFILES}
    grids = [range(seed * GRIDS_FOR_A_SEED, (seed + 1) * GRIDS_FOR_A_SEED) for seed in seeds]
    parts = pool.starmap(random_grids.covered, [(each, hz) for each in grids], 1)
    drawn = {p: Coverage([t for part in parts for t in part[p].trials]) for p in PROFILES}
    bounds[f"{len(drawn['fast'].trials)} random grids"] = {p: drawn[p].verdicts() for p in PROFILES}
    verdicts = [v for name in bounds.keys() - excused for p in PROFILES for v in bounds[name][p]]
    text = tables.error_bounds(bounds, excused, hz) + tables.grid_by_grid(drawn)
    return text, all(v.holds and v.is_of_use for v in verdicts)


def _measure(
    case: Case, seeds: Sequence[int], hz: int
) -> tuple[dict[Profile, list[Row]], Verdicts]:
    coverages = {profile: Coverage() for profile in PROFILES}
    rows = {p: judge(case, p, seeds, coverages[p].run, hz) for p in PROFILES}
    return rows, {profile: coverages[profile].verdicts() for profile in PROFILES}
