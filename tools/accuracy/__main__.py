"""Prints the report. The exit status is 1 if a target is missed."""

import sys
from pathlib import Path

import click

from . import plots, report

MARKER = "<!-- `make accuracy-page` writes all that follows. -->\n"


def _seeds(_: click.Context, __: click.Parameter, text: str) -> list[int]:
    try:
        spans = [[int(end) for end in part.split("-", 1)] for part in text.split(",")]
    except ValueError:
        spans = []
    if not (seeds := [seed for span in spans for seed in range(span[0], span[-1] + 1)]):
        raise click.BadParameter("give numbers and ranges, such as 1-15 or 3,7,20-29")
    return seeds


@click.command()
@click.option("--seeds", default="1-15", callback=_seeds, help="Such as 1-15 or 3,7,20-29.")
@click.option("--sample-rate", type=click.Choice(report.RATES_HZ), help="Only this one.")
@click.option("--page", type=click.Path(exists=True, path_type=Path), help="Rewrite its tables.")
def main(seeds: list[int], sample_rate: int | None, page: Path | None) -> None:
    parts = [f"Simulated, on seeds {', '.join(map(str, seeds))}.\n"]
    print(parts[0], flush=True)
    all_met = True
    for text, met in report.sections(seeds, [sample_rate] if sample_rate else report.RATES_HZ):
        print(text, flush=True)
        parts.append(text)
        all_met &= met
    if page:
        introduction = page.read_text("utf-8").partition(MARKER)[0]
        page.write_text("\n".join([introduction + MARKER, *parts]), "utf-8")
        plots.draw(page.parent / "plots", seeds[0])
    print("Every target is met." if all_met else "A target is MISSED.")
    sys.exit(int(not all_met))


if __name__ == "__main__":
    main()
