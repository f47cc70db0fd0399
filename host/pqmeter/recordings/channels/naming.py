"""What the names, phases and units of channels say about them."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import product

from .. import units
from ..source import Channel

Trio = tuple[Channel, ...]

ALPHABETS = ("abc", "rst", "123", "uvw", "ryb")
LONG_ROW = 7  # consecutive numbers
LONGEST_NAME = 200  # that is searched

_START, _END = r"(?<![a-z0-9])", r"(?![a-z0-9])"
_VOLTAGE = re.compile(r"(?<![a-z])[uv]|volt|spannung|tens|напр|电压|電圧")
_CURRENT = re.compile(rf"{_START}i_?l?[abcrst123]{_END}|curr|strom|电流")
_I_OR_IN = re.compile(rf"{_START}i_?l?n?{_END}")  # a current; or a Roman one, or an input
_VOLTAGE_WORD = re.compile(rf"{_START}[uv]l?[abcrst123]{{0,2}}n?{_END}|volt")
_NOT_A_PHASE = re.compile(
    rf"{_START}(3?[uv][ _]?(0|o|n|e|ne|ng|dc)|neutral|residual){_END}"
    rf"|rms|thd|angle|magn|(?<![a-z])(mag|ang|avg){_END}"
)
_PAIR = re.compile(rf"(?:(?<![a-z0-9])|(?<=[uve]))(?=(l?(\w)[-_ ]?l?(\w)){_END})")
_LINE_TO_LINE = re.compile(
    r"(?<![a-z])[uv]?_?(l-?l|pp|ph-?ph)(?![a-z])|(line|phase)[- ](to[- ])?\2"
    r"|(?<![\u4e00-\u9fff])线电压"  # as the end of a word, it is a busbar's or a feeder's voltage
)
_NUMBERING = re.compile(r"^\d+\s*[-:.]\s*")
_LOOKALIKES = str.maketrans("авс", "abc")


def _name(channel: Channel) -> str:
    return _NUMBERING.sub("", channel.name[:LONGEST_NAME]).casefold()


def is_named_a_voltage(channel: Channel) -> bool:
    return bool(_VOLTAGE.search(_name(channel)))


def _is_named_a_current(channel: Channel) -> bool:
    name = _name(channel)
    return bool(_CURRENT.search(name) or (_I_OR_IN.search(name) and not _VOLTAGE_WORD.search(name)))


def not_ruled_out(channels: Sequence[Channel]) -> list[Channel]:
    """Neither name nor unit says that they are anything but a voltage's waveform."""
    names = {_name(channel) for channel in channels}
    return [
        c
        for c in channels
        if (units.volts(c.unit) or (units.may_be_volts(c.unit) and not _is_named_a_current(c)))
        and not _NOT_A_PHASE.search(_name(c))
        and f"{_name(c)} angle" not in names  # a phasor's magnitude
    ]


def candidates(channels: Sequence[Channel]) -> list[Channel]:
    """Those that may be the waveform of a phase or line voltage."""
    possible = not_ruled_out(channels)
    likely = {c for c in possible if units.volts(c.unit) or is_named_a_voltage(c)}
    likely.update(*(trio for trio in _phase_trios(possible) if trio[0] in likely))  # U, V and W
    plain = [channel for channel in possible if channel.unit.lower() in ("", "pu", "p.u.")]
    return [channel for channel in possible if channel in likely] or plain


def trios(channels: Sequence[Channel]) -> list[Trio]:
    """The sets of three that belong together, each in phase order."""
    by_letter = [trio for trio in _phase_trios(channels) if not _differ_in_a_digit(trio)]
    channels = _without_numbered_inputs(channels)
    found = list(dict.fromkeys([*_line_trios(channels), *_phase_trios(channels), *by_letter]))
    lettered = {channel for trio in found if not _differ_in_a_digit(trio) for channel in trio}
    # Beside Va1, Vb1 and Vc1, the digit of Va1, Va2 and Va3 is a bay's.
    found = [trio for trio in found if not (_differ_in_a_digit(trio) and lettered & set(trio))]
    taken = {channel for trio in found for channel in trio}
    found += _declared_trios([channel for channel in channels if channel not in taken])
    named = [trio for trio in found if is_named_a_voltage(trio[0]) or _declared_trios(trio)]
    return sorted(named or found, key=lambda trio: trio[0].number)


def line_signs(trio: Trio) -> list[int] | None:
    """If these are three line voltages, what turns them the same way: -1 for Vac among Vab, Vbc."""
    for sides in _triangles(trio):
        signs = [next(sign for c, sign in sides if c == channel) for channel in trio]
        return signs if sum(signs) > 0 else [-sign for sign in signs]
    return [1, 1, 1] if all(_LINE_TO_LINE.search(_name(c)) for c in trio) else None


def open_delta(pair: Sequence[Channel]) -> list[tuple[int, int]] | None:
    """If these are two of three line voltages: the side that each is, and its sign."""
    for (rest, side, sign), (other_rest, other, other_sign) in product(*map(_pairs, pair)):
        if rest == other_rest and side != other:
            return [(side, 1), (other, sign * other_sign)]
    return None


def may_hold_a_line_voltage(trio: Trio) -> bool:
    """Some name holds two phases, and they are not the phases of one plain set."""
    return not any(_phase_trios(trio)) and any(any(_pairs(channel)) for channel in trio)


def _differ_in_a_digit(trio: Trio) -> bool:
    return len({re.sub(r"\d", "", _name(c)) for c in trio}) == 1 and not line_signs(trio)


def _without_numbered_inputs(channels: Sequence[Channel]) -> list[Channel]:
    """Among CH1 to CH24, neither CH21 to CH23 nor CH12, CH23 and CH13 are a set."""
    numbered = {c: re.fullmatch(r"(.*?)(\d{1,9})(\D*)", _name(c)) for c in channels}
    inputs = {(m[1], int(m[2]), m[3]) for m in numbered.values() if m}
    rows = {(a, b) for a, n, b in inputs if all((a, n + k, b) in inputs for k in range(LONG_ROW))}
    return [c for c, m in numbered.items() if c.phase or not m or (m[1], m[3]) not in rows]


def _spelt(channel: Channel) -> str:
    return _name(channel).translate(_LOOKALIKES)


def _phase_trios(channels: Sequence[Channel]) -> Iterator[Trio]:
    """Names that differ in nothing but a phase letter."""
    by_name = defaultdict(list)
    for channel in channels:
        by_name[_spelt(channel)].append(channel)
    for name, firsts in by_name.items():
        for at, letter in enumerate(name):
            for letters in (alphabet for alphabet in ALPHABETS if alphabet[0] == letter):
                b, c, fourth, fifth = (
                    by_name.get(name[:at] + other + name[at + 1 :], [])
                    for other in letters[1:] + {"1": "45", "a": "de"}.get(letter, "\0\0")
                )
                # A longer row is a recorder's inputs, though U4 is by custom the neutral.
                if not fourth or (is_named_a_voltage(firsts[0]) and not fifth):
                    yield from zip(firsts, b, c, strict=False)


def _declared_trios(channels: Sequence[Channel]) -> list[Trio]:
    """Neighbours whose phase fields make a set."""
    found: list[Trio] = []
    for trio in zip(channels, channels[1:], channels[2:], strict=False):
        fields = [c.phase.casefold().translate(_LOOKALIKES).lstrip("lv").rstrip("n") for c in trio]
        for letters in ALPHABETS:
            if sorted(fields) == sorted(letters) and not (found and set(found[-1]) & set(trio)):
                found.append(tuple(trio[fields.index(letter)] for letter in letters))
    return found


def _line_trios(channels: Sequence[Channel]) -> Iterator[Trio]:
    return (tuple(channel for channel, _ in sides) for sides in _triangles(channels))


def _triangles(channels: Sequence[Channel]) -> Iterator[tuple[tuple[Channel, int], ...]]:
    """AB, BC and CA, each with its sign."""
    groups: dict[str, list[list[tuple[Channel, int]]]] = defaultdict(lambda: [[], [], []])
    for channel in channels:
        for rest, side, sign in _pairs(channel):
            groups[rest][side].append((channel, sign))
    for sides in groups.values():
        for triangle in zip(*sides, strict=False):
            if len({channel for channel, _ in triangle}) == 3:
                yield triangle


def _pairs(channel: Channel) -> Iterator[tuple[str, int, int]]:
    """For two phases in the name or phase field: the rest of that, which side, and which way."""
    for text in (_spelt(channel), channel.phase[:8].casefold()):
        for match in _PAIR.finditer(text):
            if match[1].isdigit() and not is_named_a_voltage(channel):
                continue  # such as column 12
            for letters in ALPHABETS:
                start, end = letters.find(match[2]), letters.find(match[3])
                if start != end and min(start, end) >= 0:
                    rest = f"{text[: match.start(1)]}{letters}{text[match.end(1) :]}"
                    yield (rest, start, 1) if (end - start) % 3 == 1 else (rest, end, -1)
