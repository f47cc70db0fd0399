"""Reads the manual: its pages, their links, and the code in them."""

import re
import shlex
from functools import cache
from itertools import pairwise
from pathlib import Path

import click
import pytest
from markdown_it import MarkdownIt

from pqmeter import cli
from pqmeter_firmware.services import console

ROOT = Path(__file__).parents[2]
PAGES = sorted(
    path.relative_to(ROOT).as_posix()
    for pattern in ("*.md", "docs/**/*.md", "boards/*/README.md")
    for path in ROOT.glob(pattern)
)
EACH_PAGE = pytest.mark.parametrize("page", PAGES)
OPERATORS = ("&&", "|", ">")
CONSOLE_COMMANDS = {entry for entry in console._TABLE if isinstance(entry, str)}


def text(page):
    return (ROOT / page).read_text("utf-8")


@cache
def _tokens(page):
    return MarkdownIt().enable("table").parse(text(page))


def _inline(page):
    return [child for token in _tokens(page) for child in token.children or ()]


def blocks(page):
    """The language and the text of each block of code."""
    return [(token.info, token.content) for token in _tokens(page) if token.type == "fence"]


def spans(page):
    """The code within sentences and tables."""
    return [token.content for token in _inline(page) if token.type == "code_inline"]


def links(page):
    targets = (token.attrs.get("href") or token.attrs.get("src") for token in _inline(page))
    return [target for target in targets if target and not re.match(r"\w+:", target)]


def anchors(page):
    """As GitHub names the headings."""
    tokens, found = _tokens(page), []
    for opening, heading in pairwise(tokens):
        if opening.type == "heading_open":
            words = "".join(child.content for child in heading.children)
            found.append(re.sub(r"[^\w\- ]", "", words.lower()).replace(" ", "-"))
    return {f"{a}-{n}" if (n := found[:at].count(a)) else a for at, a in enumerate(found)}


def commands(script):
    """Each command's words, with the operator that follows it, or None at the end of a line."""
    pending = ""
    for line in script.replace("\\\n", "").splitlines():
        pending += line + "\n"
        try:
            words = shlex.split(pending, comments=True)
        except ValueError:  # a quotation goes on in the next line
            continue
        pending, command = "", []
        for word in [*words, None]:
            if word is None or word in OPERATORS:
                if command:
                    yield command, word
                command = []
            else:
                command.append(word)
    assert not pending, "a quotation is not closed"


def subcommand(words):
    """The command of `pqmeter` that these words name, and the rest of them."""
    command = cli._pqmeter
    while isinstance(command, click.Group) and words and not words[0].startswith("-"):
        command = command.get_command(click.Context(command), words[0])
        assert command, f"pqmeter has no command {words[0]}"
        words = words[1:]
    return command, words


def options(command):
    return {name for each in command.params for name in each.opts if name.startswith("-")}
