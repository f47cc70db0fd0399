"""Runs `pqmeter` in this process, which spares a test half a second of start-up.

`support.pqmeter` starts a process, for the tests in which that is the point.
"""

import sys
from contextlib import chdir
from subprocess import CompletedProcess
from unittest import mock

import pytest
from click.testing import CliRunner

from pqmeter import cli


def invoke(*arguments, input=None, cwd=".", env=None, text=False):
    """As `subprocess.run` would, but `env` holds only the changes."""
    command = ["pqmeter", *map(str, arguments)]
    with (
        chdir(cwd),
        mock.patch("sys.argv", command),
        CliRunner().isolation(input, env) as (stdout, stderr, _),
    ):
        with pytest.raises(SystemExit) as ended:
            cli.main()
        sys.stdout.flush()
        sys.stderr.flush()
        printed = [stream.getvalue() for stream in (stdout, stderr)]
    return CompletedProcess(
        command, ended.value.code, *(p.decode() if text else p for p in printed)
    )


def assert_one_line_error(result, cause):
    assert (result.returncode, result.stdout) == (2, b"")
    (line,) = result.stderr.decode().splitlines()
    assert cause in line
