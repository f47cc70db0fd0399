"""Text for people: safe to print, and within a terminal's 80 columns."""

import re
import textwrap

WIDTH = 80

_BEFORE_A_UNIT = re.compile(r"(?<=\d) (?=(?:%|[km]?V|Hz|m?s|pu)(?!\w))|(?<=V[+0-]) (?=\d)")
_TIE = "\0"


def printable(text: str) -> str:
    """A name from a file may hold line ends or escape codes."""
    return "".join(char if char.isprintable() else " " for char in text)


def folded(text: str, label: str = "") -> str:
    """After the label, and beneath its end. A number keeps its unit, and a path stays whole."""
    rows = textwrap.wrap(
        _BEFORE_A_UNIT.sub(_TIE, printable(text)),
        WIDTH,
        initial_indent=label,
        subsequent_indent=" " * len(label),
        break_long_words=False,
        break_on_hyphens=False,
    )
    return "\n".join(rows).replace(_TIE, " ") or label.rstrip()
