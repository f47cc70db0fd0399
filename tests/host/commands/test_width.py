"""Text for people fits 80 columns."""

import pytest

from pqmeter import signals
from pqmeter.commands.output import tell
from support import write_csv
from support.commands import invoke


def too_wide(*arguments, **options):
    result = invoke(*arguments, text=True, env={"COLUMNS": "200"}, **options)
    assert result.returncode in (0, 1)
    return [row for row in (result.stdout + result.stderr).splitlines() if len(row) > 80]


def test_every_help():
    listed = invoke("--help", text=True).stdout.partition("Commands:\n")[2].splitlines()
    commands = [[], ["rig", "build"], ["rig", "measure"], *([row.split()[0]] for row in listed)]
    assert [row for command in commands for row in too_wide(*command, "--help")] == []


@pytest.mark.parametrize(
    "command",
    [
        "analyze",
        "analyze --summary",
        "info",
        "compare --methods eckf-harmonics,ukf12",
        "hil --device=reference",
    ],
)
def test_the_commands_on_a_recording(tmp_path, command):
    def grid(t):
        return signals.Grid(pos=230e3 if t < 0.1 else 115e3, neg=9e3, harmonics=((5, 9e3),))

    write_csv(tmp_path / "fault.csv", signals.sample(grid, 0.2, 1600), 1600)
    assert too_wide(*command.split(), "fault.csv", cwd=tmp_path) == []


def test_a_warning_is_folded_between_its_values_and_an_error_is_not(capsys):
    tell("warning: " + "230 V, " * 20)
    tell("error: " + "230 V, " * 20)
    *warning, error = capsys.readouterr().err.splitlines()
    assert [row.endswith("230 V,") and len(row) <= 80 for row in warning] == [True] * 3
    assert error.count("230") == 20
