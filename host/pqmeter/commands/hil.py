"""`pqmeter hil`."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from pqmeter_firmware.layout import SAMPLE_RATE_HZ

from .. import analysis
from ..errors import DeviceError, PqmeterError
from ..hil import options as choices
from . import options
from .file_options import FILE, overridden, with_file_options
from .output import print_result, tell
from .output_files import JUNIT, PAGE, check_outputs

_OUTPUT = click.Path(path_type=Path, dir_okay=False, writable=True)


def _span(_: click.Context, __: click.Parameter, text: str | None) -> object:
    return None if text is None else choices.parse_span(text)


@click.command(context_settings={"show_default": True})
@click.argument("files", nargs=-1, type=FILE)
@options.device_under_test
@click.option("--via", type=click.Choice(choices.ROUTES), default="serial", help="The route.")
@click.option(
    "--suite",
    "suite_names",
    type=click.Choice([*choices.SUITES, "all"]),
    multiple=True,
    help="May be repeated. [default: quick, unless FILES are given]",
)
@click.option("--only", metavar="TEXT", help="Run only the checks with this in their names.")
@click.option(
    "--seeds",
    type=click.IntRange(1, 1000),
    default=choices.SEEDS,
    metavar="N",
    help="Runs of each of the papers' and the hostile cases.",
)
@click.option(
    "--report-rate",
    type=click.IntRange(1, SAMPLE_RATE_HZ),
    default=choices.REPORT_RATE,
    metavar="N",
    help="Readings a second from the meter. A scenario has its own.",
)
@options.engine
@options.sample_rate("what the file or the check needs")
@options.output_format
@click.option("--junit", type=_OUTPUT, help="Write JUnit XML here.")
@click.option("-o", "--html", type=_OUTPUT, help="Write a page of plots here.")
@click.option("--rig", metavar="PORT", help="The DAC rig's serial port.")
@click.option("--dac", type=click.Choice(choices.DACS), default="mcp4922", help="The rig's DAC.")
@click.option(
    "--rig-span", "rig_span_v", callback=_span, metavar="A,B,C", help="From `pqmeter rig measure`."
)
@click.option(
    "--bias",
    "bias_v",
    type=float,
    default=choices.Setup.bias_v,
    metavar="V",
    help="The level that the meter's pins take for zero.",
)
@click.option(
    "--ratio",
    type=float,
    default=1,
    metavar="N",
    help="Volts that the meter reports for each volt at its pins.",
)
@options.profile
@with_file_options
def hil(
    files: tuple[Path, ...],
    file_options: analysis.FileOptions,
    device: str | None,
    profile: str,
    suite_names: tuple[str, ...],
    only: str | None,
    seeds: int,
    output_format: str | None,
    junit: Path | None,
    html: Path | None,
    **about_the_route: Any,
) -> None:
    """Prove that a board measures right, by serial injection or through a DAC.

    FILES are scenarios (.toml) and recordings. --profile and the options after it are for
    recordings. The exit status is 1 if a check fails, and 2 if the run cannot be finished.
    """
    choices.require_numpy()
    from .. import pages
    from ..hil import runner, suites
    from ..hil.output import junit as junit_xml
    from ..hil.output import page, table

    check_outputs((junit, JUNIT), (html, PAGE), inputs=files)
    board = device or _board_on_usb(about_the_route["rig"])
    rate_hz = file_options.sample_rate_hz
    setup = choices.Setup(board or "reference", sample_rate_hz=rate_hz, **about_the_route)
    names = choices.SUITES if "all" in suite_names else suite_names or (() if files else ["quick"])
    checks = [check for name in dict.fromkeys(names) for check in suites.suite(name, setup, seeds)]
    for file in files:
        if file.suffix.lower() == ".toml":
            checks.append(suites.scenario(file, sample_rate_hz=rate_hz))
        else:
            waveform = analysis.prepare(file, file_options)
            for note in waveform.notes:
                tell(note)
            given = {"profile": profile, "engine": setup.engine, "report_rate": setup.report_rate}
            slower = replace(file_options, sample_rate_hz=SAMPLE_RATE_HZ)
            check, fallback = (
                suites.recording(each, file.name, overridden(each.settings, **given))
                for each in (waveform, analysis.fitted(waveform.recording, slower))
            )
            checks.append(check if rate_hz else replace(check, slower=fallback))
    if not (checks := [c for c in checks if (only or "").lower() in c.name.lower()]):
        raise PqmeterError(f"no check has {only!r} in its name")

    if not board:
        tell("warning: no board is on USB, so the checks run on a simulated meter")
    report = runner.run(checks, setup, tell)
    error = report.outcomes[-1].error
    if len(report.outcomes) > 1 or not error:
        form = {"table": table.for_people, "csv": table.as_csv, "jsonl": table.as_jsonl}
        print_result(form[output_format or "table"](report).encode(errors="replace"))
    if junit:
        junit.write_bytes(junit_xml.as_xml(report))
    if html:
        pages.save(html, page.as_html(report))
    if error:
        raise DeviceError(error)
    if not report.count("pass") + report.count("fail"):
        raise PqmeterError("every check was skipped")
    if not board:
        tell("warning: NO BOARD WAS TESTED; plug one in, or give --device")
    click.get_current_context().exit(int(not report.passed))


def _board_on_usb(rig: str | None) -> str | None:
    from ..devices.discovery import boards_on_usb, the_only  # slow to load

    found = [port for port in boards_on_usb() if port != rig]
    return the_only(found) if found or rig else None
