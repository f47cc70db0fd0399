"""What the manual names exists, and its reference leaves nothing out."""

import re
import tomllib

import click
import pytest

import screenshot
from pqmeter import cli
from pqmeter_firmware.settings.board import FIELDS, Setup
from support import manual
from support.manual import EACH_PAGE, PAGES, ROOT

TARGETS = re.findall(r"^([\w-]+):", manual.text("Makefile"), re.MULTILINE)
EXTRAS = tomllib.loads(manual.text("pyproject.toml"))["project"]["optional-dependencies"]
PATH = re.compile(r"(?<![\w/.-])(?:boards|docs|firmware|host|tests|tools)/[\w/.*-]*[\w/]")


def code_in(page):
    """Each command of its shell blocks, and each piece of code in its text, as words."""
    scripts = (code for language, code in manual.blocks(page) if language == "sh")
    typed = [words for script in scripts for words, _ in manual.commands(script)]
    return typed + [span.split() for span in manual.spans(page)]


def after(page, *program):
    """The arguments of each mention of this program."""
    return [w[len(program) :] for w in code_in(page) if tuple(w[: len(program)]) == program]


def resolved(page, link):
    path, _, anchor = link.partition("#")
    return (ROOT / page).parent.joinpath(path).resolve() if path else ROOT / page, anchor


def all_commands(group=cli._pqmeter):
    context = click.Context(group)
    for name in group.list_commands(context):
        command = group.get_command(context, name)
        yield command
        if isinstance(command, click.Group):
            yield from all_commands(command)


@EACH_PAGE
def test_links_lead_to_a_file_and_a_heading(page):
    def leads_somewhere(link):
        path, anchor = resolved(page, link)
        return path.exists() and (not anchor or anchor in manual.anchors(path))

    assert [link for link in manual.links(page) if not leads_somewhere(link)] == []


@EACH_PAGE
def test_paths_targets_extras_options_and_settings_exist(page):
    paths = {path for words in code_in(page) for path in PATH.findall(" ".join(words))}
    assert [path for path in paths if not any(ROOT.glob(path))] == []
    targets = {word for words in after(page, "make") for word in words if "=" not in word}
    assert targets - set(TARGETS) == set()
    for words in after(page, "pip", "install"):
        assert words[-1].strip('"') in [".", *(f".[{extra}]" for extra in EXTRAS)]
    for words in after(page, "pqmeter"):
        if "COMMAND" not in words:
            command, rest = manual.subcommand(words)
            named = {word.partition("=")[0] for word in rest if re.match(r"--?[a-z]", word)}
            assert named - manual.options(command) - {"--help"} == set(), words
    settings = {words[0] for words in after(page, "set") if words}
    assert settings - {field.name for field in FIELDS} - {"NAME"} == set()


def test_the_index_has_every_page():
    listed = {resolved("docs/README.md", link)[0] for link in manual.links("docs/README.md")}
    pages = {ROOT / page for page in PAGES if page.startswith("docs/")}
    assert pages - listed == {ROOT / "docs/README.md"}


def test_the_pages_that_the_code_names_exist():
    folders = ("firmware", "host", "tools", "tests")
    files = [ROOT / "Makefile", *(p for f in folders for p in (ROOT / f).rglob("*.py"))]
    named = {n for file in files for n in re.findall(r"docs/[\w/-]+\.md", file.read_text("utf-8"))}
    assert named - set(PAGES) == set()


def test_the_reference_has_every_command_and_option_and_no_others():
    pages = "docs/reference/commands.md", "docs/reference/gateway.md"
    words = {word for page in pages for span in manual.spans(page) for word in span.split()}
    assert {command.name for command in all_commands()} - words == set()
    options = {name for command in all_commands() for name in manual.options(command)}
    assert {word for word in words if word.startswith("-")} == options | {"--help"}


def test_the_reference_has_every_console_command_and_every_setting_with_its_default():
    page = "docs/reference/console.md"
    assert {s.split()[0] for s in manual.spans(page)} >= manual.CONSOLE_COMMANDS
    rows = re.findall(
        r"^\| (`.*?`) \| (?:`([\w-]+)`|The board's) \|", manual.text(page), re.MULTILINE
    )
    stated = {name: default for names, default in rows for name in re.findall(r"\w+", names)}
    boards_own = dict.fromkeys(("filter", "full_scale_v", "track_bias"), "")
    assert stated == {field.name: Setup().shown(field.name) for field in FIELDS} | boards_own


@pytest.mark.long
def test_the_picture_is_what_the_board_draws():
    assert manual.text("docs/view.svg") == screenshot.svg(screenshot.screen()), "run make picture"
