"""Finds the signals in a MAT-file, and their times: in matrices, vectors and structures."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import replace
from typing import IO, TypeVar

from ...errors import RecordingError
from .. import limits
from ..column import BLOCK
from ..series import SHORTEST, Series, Signal, is_named_time, rises, source_of
from ..source import Source
from .variables import Numbers, Place, Workspace, read_workspace

T = TypeVar("T")

WIDE = 64  # columns, beyond which the shape alone leaves a doubt about a matrix
MOST_CLOCKS = 500  # each array is compared with each
LABELS = ("label", "Name", "name")  # Simulink's field, then those of dSPACE and others
UNITS = ("Unit", "unit", "Units", "units")

_RATE = re.compile(r"(?i)f_?s|sr|f_?samp\w*|sampl\w*?(rate|freq(uency)?)(_?hz)?")
_INTERVAL = re.compile(r"(?i)t_?s|dt|delta_?t|tinterval|xinc\w*|sampl\w*?(interval|period|time)")
_OBJECTS = "MATLAB objects, such as a timeseries or a table, are not read"


def open_mat(stream: IO[bytes], files: ExitStack) -> Source:
    workspace = read_workspace(stream, files)
    notes: list[str] = []
    signals = list(_signals(workspace, notes))
    objects = ", ".join(workspace.objects[:5])
    if objects and not signals:
        raise RecordingError(
            f"{_OBJECTS} ({objects}); save their times and data as plain arrays, "
            "or log them in Simulink as Structure With Time"
        )
    if not signals:
        raise RecordingError(f"it holds no signal: no real vector or matrix of {SHORTEST} samples")
    notes += [f"{_OBJECTS}: {objects}"] if objects else []
    return source_of(f"MAT-file, version {workspace.version}", stream, signals, notes[:10])


def _signals(workspace: Workspace, notes: list[str]) -> Iterator[Signal]:
    arrays = [a for a in workspace.numbers if 1 <= len(_sides(a)) <= 2]
    arrays = [a for a in arrays if max(a.shape) >= SHORTEST]
    if sum(math.prod(a.shape) // max(a.shape) for a in arrays) > limits.CHANNELS:
        raise RecordingError(f"it holds over {limits.CHANNELS} signals; save the voltages alone")
    vectors = {a.place: _columns(a, max(a.shape))[0] for a in arrays if len(_sides(a)) == 1}
    rising = {place: series for place, series in vectors.items() if rises(series)}
    named = {place: series for place, series in rising.items() if is_named_time(place[-1])}
    clocks: dict[int, dict[Place, Series]] = defaultdict(dict)
    for place, series in (named or rising).items():
        clocks[series.length][place] = series
    rates = dict(_rates(workspace.numbers))
    if len(named or rising) + len(rates) > MOST_CLOCKS:
        raise RecordingError(f"it holds over {MOST_CLOCKS} time bases; save one run by itself")
    arrays = [a for a in arrays if a.place not in rising]

    for numbers, name in zip(arrays, _names(arrays, workspace.texts), strict=True):
        sides = _sides(numbers)
        length = max(sides, key=lambda side: (side in clocks, side))
        columns = _columns(numbers, length, name, _beside(numbers.place, workspace.texts, UNITS))
        if len(columns) > WIDE or len(set(sides)) < len(sides):
            notes.append(f"{name} is taken as {len(columns)} signals of {length} samples")
        edges = [*columns[:2], columns[-1]] if len(columns) > 1 else []
        own = next(filter(rises, edges), None)
        stamps = _nearest(numbers.place, clocks.get(length, {}))
        rate = _nearest(numbers.place, rates)
        times: Series | float | None = (stamps or own) if named else (own or stamps)
        if rate and not (own or (named and stamps)):
            times, note = rate
            notes += [note] * (note not in notes)
        yield from (Signal(column, times) for column in columns if column is not own)


def _sides(numbers: Numbers) -> list[int]:
    """Simulink may log three signals as 3 by 1 by N."""
    return [side for side in numbers.shape if side != 1]


def _columns(numbers: Numbers, length: int, name: str = "", unit: str = "") -> list[Series]:
    """The signals of that length, which run down the columns or else along the rows."""
    width = math.prod(numbers.shape) // length
    if width > limits.CHANNELS:
        raise RecordingError(f"{name} holds {width} signals; the limit is {limits.CHANNELS}")
    apart, stride = (length, 1) if _sides(numbers)[0] == length else (1, width)

    def series(index: int) -> Series:
        def blocks() -> Iterator[Sequence[float]]:
            for at in range(0, length, BLOCK):
                yield numbers.read(index * apart + at * stride, min(BLOCK, length - at), stride)

        return Series(f"{name}_{index + 1}", unit, length, blocks)

    return [series(n) for n in range(width)] if width > 1 else [replace(series(0), name=name)]


def _names(arrays: Sequence[Numbers], texts: dict[Place, str]) -> list[str]:
    """Its label, or else the shortest that tells an array from the others."""
    choices = []
    for place in (numbers.place for numbers in arrays):
        label = _beside(place, texts, LABELS)
        path = [part for part in place if part not in ("signals", "values")] or list(place)
        last = path[-1] if not path[-1].isdigit() else ".".join(path)
        choices.append((label.strip("<>").replace(",", " ") or last, ".".join(path)))
    uses = Counter(short for short, _ in choices)
    return [short if uses[short] == 1 else full for short, full in choices]


def _beside(place: Place, texts: dict[Place, str], fields: Sequence[str]) -> str:
    """A text that describes the samples in the same structure."""
    if len(place) < 2 or place[-1].lower() not in ("values", "data"):
        return ""
    return next(filter(None, (texts.get((*place[:-1], field)) for field in fields)), "")


def _rates(arrays: Sequence[Numbers]) -> Iterator[tuple[Place, tuple[float, str]]]:
    """From numbers named as a rate or an interval, each with a note that says so."""
    found: dict[Place, dict[float, Place]] = defaultdict(dict)
    for numbers in arrays:
        name = numbers.place[-1]
        is_rate = _RATE.fullmatch(name)
        if _sides(numbers) or not (is_rate or _INTERVAL.fullmatch(name)):
            continue
        if 0 < (value := numbers.read(0, 1)[0]) < math.inf:
            hz = float(f"{value if is_rate else 1 / value:.12g}")
            found[numbers.place[:-1]][hz] = numbers.place
    for rates in found.values():
        if len(rates) == 1:  # two that disagree leave it to --rate
            ((hz, place),) = rates.items()
            yield place, (hz, f"{'.'.join(place)} gives the sample rate, {hz:.7g} Hz")


def _nearest(place: Place, choices: dict[Place, T]) -> T | None:
    """The one in the same structure, or in one around it. `t2` goes with `v2`; a tie is a doubt."""

    def nearness(other: Place) -> tuple[bool, int, int]:
        shared = _alike(place[:-1], other[:-1])
        return shared == len(other) - 1, shared, _alike(place[-1][::-1], other[-1][::-1])

    ranked = sorted(choices, key=nearness, reverse=True)[:2]
    if not ranked:
        return None
    first, last = choices[ranked[0]], choices[ranked[-1]]
    tied = len(ranked) > 1 and nearness(ranked[0]) == nearness(ranked[1])
    if tied and not (isinstance(first, Series) and isinstance(last, Series) and first.equals(last)):
        return None
    return first


def _alike(one: Sequence[str], other: Sequence[str]) -> int:
    """How many items they start with in common."""
    pairs = list(zip(one, other, strict=False))
    return next((at for at, (a, b) in enumerate(pairs) if a != b), len(pairs))
