"""Prints the benchmark. The exit status is 1 if a target is missed."""

import sys
from multiprocessing import Pool

import click

from pqmeter.installing.stock_image import stock_image

from . import gcc, report

PARTS = {"steps": report.steps, "stages": report.stages, "boards": report.boards}
PARTS |= {"esp32": report.esp32, "host": report.host}


@click.command()
@click.argument("parts", nargs=-1, type=click.Choice(list(PARTS)))
def main(parts: tuple[str, ...]) -> None:
    """Run these parts; by default, all."""
    parts = parts or tuple(PARTS)
    if "steps" in parts and not gcc.is_installed():
        print(f"bench: the C baselines need {gcc.TOOLS}gcc (gcc-arm-none-eabi)", file=sys.stderr)
        sys.exit(2)
    print(f"Cycles are of an emulated RP2040 at 125 MHz, with {stock_image().name}.")
    checks: list[report.Check] = []
    with Pool() as pool:
        for part in parts:
            checks += PARTS[part](pool)
    report.verdicts(checks)
    sys.exit(int(not all(check.met for check in checks)))


if __name__ == "__main__":
    main()
