"""The pytest plugin: `--device`, and the `pqmeter_board` fixture. docs/guide/hil.md has an example.

pytest loads this in every run of an environment that holds pqmeter. So it stands outside that
package, and imports none of it until a test asks for the board.
"""

from collections.abc import Generator, Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING

import pytest

if TYPE_CHECKING:
    from pqmeter.hil.board import Board
    from pqmeter.hil.options import Setup

_PORT_OPTIONS = ("--device", "--pqmeter-device", "--pqmeter-rig")


def pytest_addoption(parser: pytest.Parser) -> None:
    add = parser.getgroup("pqmeter", "a pqmeter board, as for `pqmeter hil`").addoption
    add("--pqmeter-device", metavar="DEV", help="The meter under test. Also --device.")
    add("--pqmeter-via", choices=("serial", "dac"), help="The route to it.")
    add("--pqmeter-rig", metavar="PORT", help="The DAC rig's serial port.")
    add("--pqmeter-dac", choices=("mcp4922", "mcp4728"), help="The rig's DAC.")
    add("--pqmeter-rig-span", metavar="A,B,C", help="From `pqmeter rig measure`.")
    add("--pqmeter-bias", type=float, metavar="V", help="The zero level of the meter's pins.")
    add("--pqmeter-ratio", type=float, metavar="N", help="Of the meter's volts to the rig's.")
    add("--pqmeter-sample-rate", type=int, choices=(2000, 8000), help="Of injected signals.")


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_load_initial_conftests(
    early_config: pytest.Config, parser: pytest.Parser, args: list[str]
) -> Generator[None]:
    typed = early_config.invocation_params
    if (joined := _with_ports_joined(typed.args)) != list(typed.args):
        raise SystemExit(pytest.main(joined, typed.plugins))
    yield
    # `--device` is a common name. It is ours only if it is given, and no one else has taken it.
    if _has_device(args) and _has_device(parser.parse_known_and_unknown_args(args)[1]):
        parser.getgroup("pqmeter").addoption("--device", dest="pqmeter_device")


def _has_device(args: list[str]) -> bool:
    return any(arg.partition("=")[0] == "--device" for arg in args)


def _with_ports_joined(args: Sequence[str]) -> list[str]:
    """Before it loads any plugin, pytest takes the port in `--device /dev/ttyACM0` for a test,
    and looks for the project's settings in /dev. So it must start again, with an `=` between."""
    joined: list[str] = []
    for arg in args:
        if joined and joined[-1] in _PORT_OPTIONS and Path(arg).is_char_device():
            joined[-1] += f"={arg}"
        else:
            joined.append(arg)
    return joined


@pytest.fixture(scope="session")
def pqmeter_board(pytestconfig: pytest.Config) -> Iterator["Board"]:
    """The meter that --device names, with `measure(signal, seconds)` and `check(scenario)`."""
    if pytestconfig.option.pqmeter_device is None:
        pytest.skip("give a meter with --device")
    from pqmeter import PqmeterError
    from pqmeter.hil.options import require_numpy

    with ExitStack() as stack:
        try:
            require_numpy()
            from pqmeter.hil import board, routes

            setup = setup_from(pytestconfig)
            route = stack.enter_context(routes.opened(setup))
        except PqmeterError as error:
            raise pytest.fail.Exception(str(error), pytrace=False) from None
        yield board.Board(route, setup)


def setup_from(config: pytest.Config) -> "Setup":
    from pqmeter.hil.options import Setup, parse_span

    option = config.option
    given = {
        "device": option.pqmeter_device,
        "via": option.pqmeter_via,
        "rig": option.pqmeter_rig,
        "dac": option.pqmeter_dac,
        "rig_span_v": option.pqmeter_rig_span and parse_span(option.pqmeter_rig_span),
        "bias_v": option.pqmeter_bias,
        "ratio": option.pqmeter_ratio,
        "sample_rate_hz": option.pqmeter_sample_rate,
    }
    return Setup(**{name: value for name, value in given.items() if value is not None})
