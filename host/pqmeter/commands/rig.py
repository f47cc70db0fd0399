"""`pqmeter rig`."""

from contextlib import closing
from pathlib import Path

import click

from .. import devices
from ..hil.dac import circuit
from ..hil.options import DACS, parse_span
from .output import print_result, tell
from .output_files import UF2, check_outputs


@click.group()
def rig() -> None:
    """Build and measure the DAC rig that `pqmeter hil --via dac` plays through."""


@rig.command()
@click.option(
    "--micropython",
    type=click.Path(path_type=Path),
    metavar="BASE.uf2",
    help="Stock MicroPython for the Pico. [default: the emulator's]",
)
@click.option("-o", "--output", required=True, type=click.Path(path_type=Path), metavar="OUT.uf2")
def build(micropython: Path | None, output: Path) -> None:
    """Write one UF2 file that makes a rig of a Pico."""
    from ..hil.dac.image import build_rig_image  # slow to load

    check_outputs((output, UF2), inputs=[micropython])
    output.write_bytes(build_rig_image(micropython))
    tell(f"wrote {output}; flashing it erases the files on the board")


@rig.command()
@click.option("--rig", "port", required=True, metavar="PORT", help="The rig's serial port.")
@click.option("--dac", type=click.Choice(DACS), default=DACS[0], show_default=True)
def measure(port: str, dac: str) -> None:
    """Find the rig's gain with a voltmeter, and print the option that passes it on."""
    from ..hil.dac.rig import Rig

    with closing(devices.connect(port)) as transport:
        outputs, volts = Rig(transport, dac), []
        for code in (circuit.LOW, circuit.HIGH):
            outputs.hold(code)
            about = f"about {code * circuit.SUPPLY_V / circuit.CODES:.2f}"
            volts.append([_asked(f"Volts from output {name} to ground, {about}") for name in "ABC"])
        outputs.hold(circuit.MIDDLE)
    span = ",".join(f"{high - low:.4f}" for low, high in zip(*volts, strict=True))
    parse_span(span)
    print_result(f"--rig-span {span}\n".encode())


def _asked(question: str) -> float:
    try:
        return float(click.prompt(question, type=float, err=True))
    except click.Abort:
        raise click.UsageError("no voltage was given") from None
