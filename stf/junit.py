"""Results as JUnit XML, which CI services show."""

from collections.abc import Sequence
from pathlib import PurePath
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from p4interp.support.diagnostics.render import printable

from .tester import Result

_TAGS = {"fail": "failure", "error": "error"}


def as_junit(results: Sequence[tuple[str, Result]]) -> str:
    statuses = [result.status for _, result in results]
    totals = {
        "tests": str(len(results)),
        "failures": str(statuses.count("fail")),
        "errors": str(statuses.count("error")),
        "time": f"{sum(result.seconds for _, result in results):.3f}",
    }
    root = Element("testsuites", totals)
    suite = SubElement(root, "testsuite", totals, name="p4interp", skipped="0")
    for name, result in results:
        # XML has no way to write most control characters.
        name, message = printable(name), printable(result.message, keep="\n")
        folder, seconds = str(PurePath(name).parent), f"{result.seconds:.3f}"
        case = SubElement(suite, "testcase", name=name, classname=folder, time=seconds)
        if result.status in _TAGS:
            SubElement(
                case, _TAGS[result.status], message=message.partition("\n")[0]
            ).text = message
    indent(root)
    return f'<?xml version="1.0" encoding="utf-8"?>\n{tostring(root, "unicode")}\n'
