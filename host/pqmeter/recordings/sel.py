"""SEL event reports in Compressed ASCII (.cev).

The heading is pairs of lines, labels and then values. The labels that hold TRIG name the samples,
which follow. Each line ends with the sum of its bytes.
"""

import csv
import math
import re
from collections.abc import Iterator, Sequence
from itertools import chain, islice, repeat
from typing import IO

from ..errors import RecordingError
from . import limits
from .decoding.text import encoding_of, line_blocks
from .source import Block, Channel, Clock, Source

TRACKED_HZ = (40, 70)  # outside them, FREQ is no frequency that a relay samples by
RAW_PER_CYCLE = 16  # a report with fewer samples is taken to be filtered
ROWS = 512  # at a time

_START = re.compile(r'^\W*FID"?,.*\s+"?FID=|SAM/CYC_A"?,', re.MULTILINE)
_LABEL = re.compile(r"(.*?) ?(?:\((\w*)\)|(kV))?", re.DOTALL)
_ALTERNATING = re.compile(r"[VI](?!DC|BAT)(?!.*(MAG|ANG|RMS))")
_SAMPLE = re.compile(r'"? *[-+$.\d][-+$.\deE]* *"?,')
_NEXT_LABELS = re.compile(r'"?[A-Z][A-Z_]+"?,')
_CHECKSUM = re.compile(r'(.*,)"([0-9A-Fa-f]{4})"')


def is_cev(head: bytes) -> bool:
    return bool(_START.search(head.decode(encoding_of(head), "replace")))


def open_cev(stream: IO[bytes]) -> Source:
    facts, labels = _heading(_lines(stream))
    side = facts.get("PRIM_VAL", "")
    channels = [_channel(number, label, side) for number, label in enumerate(labels, 1)]
    per_cycle = _number(facts.get("SAM/CYC_A", ""))
    stated = (_number(facts.get(label, "")) for label in ("FREQ", "NFREQ"))
    known_hz = [hz for hz in stated if _is_tracked(hz)]
    tracked = next((c.number - 1 for c in channels if c.name == "FREQ"), None)
    has_times = bool(known_hz) and 1 <= per_cycle < limits.HIGHEST_RATE_HZ

    notes = ["the relay scales its samples to RMS, so they are multiplied by √2"]
    if has_times:
        notes.append(
            f"it has {per_cycle:g} samples a cycle and no times, "
            "so the frequency rests on the relay's own FREQ"
        )
    if per_cycle < RAW_PER_CYCLE:
        notes.append(
            "warning: a report of so few samples a cycle is filtered: it has no harmonics, "
            "and a change is spread over a cycle; CEV R fetches the raw one"
        )

    def blocks(chosen: Sequence[Channel], timed: bool) -> Iterator[Block]:
        lines = _lines(stream)
        _heading(lines)
        declared = per_cycle * _number(facts.get("NUM_OF_CYC", ""))
        time_s, hz = 0.0, known_hz[0] if known_hz else math.nan
        for rows in _rows(lines, len(labels), declared, notes):
            stamps = []
            for row in rows if timed else ():
                if tracked is not None and _is_tracked(now := _number(row[tracked])):
                    hz = now
                stamps.append(time_s)
                time_s += 1 / (per_cycle * hz)
            yield Block(stamps, [_values(rows, channel) for channel in chosen])

    relay = re.search(r"SEL-\w+", facts.get("FID", ""))
    kind = f"{relay[0] if relay else 'SEL'} event report"
    nominal_hz = next((hz for hz in (50, 60) if _number(facts.get("NFREQ", "")) == hz), None)
    return Source(kind, stream, channels, Clock((), [1] * has_times), blocks, notes, nominal_hz)


def _lines(stream: IO[bytes]) -> Iterator[str]:
    """Without the STX and ETX that frame a report on the relay's port."""
    stream.seek(0)
    lines = chain.from_iterable(line_blocks(stream))
    return filter(None, (line.strip("\2\3\f \t") for line in lines))


def _heading(lines: Iterator[str]) -> tuple[dict[str, str], list[str]]:
    """The summary's values by their labels, and the labels of the analog columns."""
    facts: dict[str, str] = {}
    above: list[str] = []
    for line in islice(lines, limits.HEADING_LINES):
        try:
            cells = [cell.strip() for cell in next(csv.reader([line], skipinitialspace=True))]
        except csv.Error as error:
            raise RecordingError(f"the report's heading is damaged: {error}") from error
        # Among the summary's numbers, TRIG is a kind of event.
        labels = cells[: cells.index("TRIG")] if "TRIG" in cells[: limits.CHANNELS] else []
        if labels and all(math.isnan(_number(label)) for label in labels):
            return facts, labels
        facts = dict(zip(above, cells, strict=False)) | facts
        above = cells
    raise RecordingError(
        "it has no line of labels that ends with TRIG, as an SEL event report has; "
        "fetch it with the relay's CEV command"
    )


def _channel(number: int, label: str, prim_val: str) -> Channel:
    match = _LABEL.fullmatch(label)
    assert match
    unit = match[2] or match[3] or ("Hz" if label == "FREQ" else "A" * label.startswith("I"))
    primary = prim_val == "YES" or (not prim_val and unit == "kV")
    return Channel(number, match[1], unit, is_secondary=prim_val == "NO", ratio=float(primary))


def _rows(
    lines: Iterator[str], width: int, declared: float, notes: list[str]
) -> Iterator[list[list[str]]]:
    """Blocks of rows. A damaged row keeps its place in time, with empty cells."""
    body = _body(lines, width)
    count = lost = doubted = 0
    while batch := list(islice(body, ROWS)):
        wrong = [_fails_checksum(line) for line in batch]
        if 2 * sum(wrong) > len(batch):  # the file was edited, not damaged
            doubted += sum(wrong)
            wrong = [False] * len(batch)
        whole = [bool(line) and not bad for line, bad in zip(batch, wrong, strict=True)]
        count, lost = count + len(batch), lost + whole.count(False)
        yield [
            line.split(",", width) if good else [""] * width
            for line, good in zip(batch, whole, strict=True)
        ]
    warnings = {
        f"{lost} damaged rows count as missing": lost,
        f"{doubted} rows fail their checksums, so it has been edited": doubted,
        f"it declares {declared:.0f} samples, but holds {count}": declared - count >= 1,
        "only the first of its event reports is read": any('"TRIG","' in line for line in lines),
    }
    notes += [n for text, due in warnings.items() if due and (n := f"warning: {text}") not in notes]


def _body(lines: Iterator[str], width: int) -> Iterator[str]:
    """The rows, up to the next labels, with an empty one for any other line between two rows.

    Before them, the names of the relay's bits may run over several lines.
    """
    begun, others = False, 0
    for line in lines:
        if line.count(",") >= width and _SAMPLE.match(line):
            yield from repeat("", others * begun)
            yield line
            begun, others = True, 0
        elif _NEXT_LABELS.match(line) and (begun or "SETTINGS" in line[:10]):
            return
        else:
            others += 1


def _fails_checksum(line: str) -> bool:
    match = _CHECKSUM.fullmatch(line)
    return not match or sum(match[1].encode()) & 0xFFFF != int(match[2], 16)


def _values(rows: Sequence[Sequence[str]], channel: Channel) -> list[float]:
    gain = math.sqrt(2) if _ALTERNATING.match(channel.name) else 1
    return [gain * _number(row[channel.number - 1]) for row in rows]


def _is_tracked(hz: float) -> bool:
    return TRACKED_HZ[0] <= hz <= TRACKED_HZ[1]


def _number(text: str) -> float:
    """A relay fills a field that it has no value for with $."""
    try:
        return float(text.strip('"'))
    except ValueError:
        return math.nan
