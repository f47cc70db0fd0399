"""A report as JUnit XML: a test suite for each suite, and a test case for each check."""

from itertools import groupby
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from ...terminal import printable
from ..results import Outcome, Report

_TAGS = {"fail": "failure", "error": "error", "skip": "skipped"}


def as_xml(report: Report) -> bytes:
    root = Element("testsuites", _totals(report.outcomes), name="pqmeter hil")
    for name, group in groupby(report.outcomes, lambda outcome: outcome.suite):
        outcomes = list(group)
        suite = SubElement(root, "testsuite", _totals(outcomes), name=name)
        properties = SubElement(suite, "properties")
        for fact, value in report.facts.items():
            SubElement(properties, "property", name=fact, value=printable(value))
        suite.extend(map(_case, outcomes))
    indent(root)
    return bytes(tostring(root, "utf-8", xml_declaration=True)) + b"\n"


def _case(outcome: Outcome) -> Element:
    case = Element(
        "testcase",
        classname=f"pqmeter.hil.{outcome.suite}",
        name=printable(outcome.name),
        time=f"{outcome.seconds:.3f}",
    )
    if tag := _TAGS.get(outcome.verdict):
        lines = [printable(line) for line in outcome.complaints or [outcome.skipped]]
        SubElement(case, tag, message=lines[0]).text = "\n".join(lines)
    SubElement(case, "system-out").text = "\n".join(map(str, outcome.figures))
    return case


def _totals(outcomes: list[Outcome]) -> dict[str, str]:
    verdicts = [outcome.verdict for outcome in outcomes]
    return {
        "tests": str(len(outcomes)),
        "failures": str(verdicts.count("fail")),
        "errors": str(verdicts.count("error")),
        "skipped": str(verdicts.count("skip")),
        "time": f"{sum(outcome.seconds for outcome in outcomes):.3f}",
    }
