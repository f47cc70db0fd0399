"""A function as a row of steps, each about one instruction, on any number of variables."""

from dataclasses import dataclass, field

from ..program import Variable

# The frame is where values live outside the registers: first the spills, then the state's words.
SPILL_WORDS = 60


@dataclass(frozen=True)
class Float:
    """A single-precision constant. A Python float would be mistaken for the integer it equals."""

    value: float


Value = Variable | int | Float  # a constant here is one that has to be in a register


@dataclass(eq=False)
class Label:
    stored: frozenset[int] = frozenset()  # frame words that some way here may have changed
    live: frozenset[Variable] = frozenset()
    position: int = 0
    starts_loop: bool = False  # then the one jump to it goes back


@dataclass
class Jump:
    condition: str  # or "always"
    label: Label
    size: int = 1  # of its code, once that is laid out
    operands: tuple[int, ...] = field(default=(), kw_only=True)  # if it makes its own comparison


@dataclass
class Step:
    """`name` is the target's own, a condition such as "lt" to jump on, or one of these:

    copy            target = source
    recall, keep    target is the frame's word `number`; that word = source
    label, always   a place, and a jump to one
    """

    name: str
    target: Variable | None = None
    sources: tuple[Value, ...] = ()
    number: int = 0
    label: Label | None = None
    origin: str = ""
    live: frozenset[Variable] = field(default=frozenset(), repr=False)  # after the step
    has_effect: bool = False  # besides its result


def with_liveness(steps: list[Step]) -> list[Step]:
    """The steps whose results are used, each told what is needed after it."""
    loops = [step.label for step in steps if step.label and step.label.starts_loop]
    while True:  # the end of a loop needs what its start does, which each pass may add to
        before = [label.live for label in loops]
        kept = _live_steps(steps)
        if before == [label.live for label in loops]:
            return kept


def _live_steps(steps: list[Step]) -> list[Step]:
    kept = []
    live: frozenset[Variable] = frozenset()
    for step in reversed(steps):
        if step.target and step.target not in live and not step.has_effect:
            continue
        if step.label and step.name == "label":
            step.label.live = live
        elif step.label:
            live = step.label.live if step.name == "always" else live | step.label.live
        step.live = live
        live = live - {step.target} | {x for x in step.sources if isinstance(x, Variable)}
        kept.append(step)
    kept.reverse()
    for position, step in enumerate(kept):
        if step.label and step.name == "label":
            step.label.position = position
    return kept
