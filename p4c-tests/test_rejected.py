"""The programs that p4c rejects are rejected, with a first error on a line that p4c blames."""

import csv
from pathlib import Path

import pytest
from helpers.corpus import corpus_path
from helpers.typed import elaborated

from p4interp.support.diagnostics import P4Error

ERRORS = corpus_path("corpus/p4c/p4_16_errors")


def rows(path):
    with path.open(encoding="utf-8") as table:
        return list(csv.DictReader(table, delimiter="\t", quoting=csv.QUOTE_NONE))


BLAMED = {
    row["file"]: {int(line) for line in row["lines"].split(",") if line}
    for row in rows(ERRORS.with_suffix(".tsv"))
}
DIFFERENCES = {
    row["file"]: row["difference"]
    for row in rows(Path(__file__).with_name("check-differences.tsv"))
}


def verdict(name):
    try:
        elaborated(ERRORS / name)
    except P4Error as error:
        first = next(each for each in error.diagnostics if each.severity == "error")
        is_blamed = Path(first.span.file).name == name and first.span.line in BLAMED[name]
        return "agrees" if is_blamed or not BLAMED[name] else "other line"
    return "accepted"


@pytest.mark.parametrize("name", BLAMED)
def test_verdict(name):
    assert verdict(name) == DIFFERENCES.get(name, "agrees")


def test_the_differences_are_few():
    assert len(BLAMED) >= 582
    assert DIFFERENCES.keys() <= BLAMED.keys()
    rejected = [name for name in BLAMED if DIFFERENCES.get(name) != "accepted"]
    assert len(rejected) >= 560
    with_lines = [name for name in rejected if BLAMED[name]]
    assert sum(name not in DIFFERENCES for name in with_lines) >= 0.95 * len(with_lines)
