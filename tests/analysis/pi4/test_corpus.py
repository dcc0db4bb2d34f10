"""The programs of the Π4 authors."""

import csv

import pytest
from helpers.corpus import corpus_path
from helpers.proofs import PATIENT, Checked, codes

from p4interp.analysis import pi4
from p4interp.support.reading import read_source

CORPUS = corpus_path("corpus/pi4")
with (CORPUS / "verdicts.tsv").open() as table:
    VERDICTS = {row["file"]: row["verdict"] for row in csv.DictReader(table, delimiter="\t")}


def errors_of(path):
    if path.suffix == ".pi4":
        return codes(pi4.check_calculus(read_source(path), limits=PATIENT).findings, "error")
    checked = Checked(path)
    if checked.errors:
        diagnostic, counterexample = checked.findings[0]
        assert counterexample.outputs is not None
        if diagnostic.code == "pi4-invalid-header":
            assert checked.trap(counterexample).span.line == diagnostic.span.line
    return checked.errors


@pytest.mark.parametrize("name", VERDICTS)
def test_verdict(name):
    errors = errors_of(CORPUS / name)
    assert ("unsafe" if errors else "safe") == VERDICTS[name]
    assert set(errors) <= {"pi4-input-type", "pi4-output-type", "pi4-invalid-header"}


def test_the_fabric_fails_where_the_thesis_says():
    [finding] = Checked(CORPUS / "evaluation/fabric/fabric.p4").findings
    assert "routing_v6" in finding.diagnostic.message
    assert "set_forwarding_type" in finding.counterexample.entries


@pytest.mark.parametrize("name", ["fabric", "ngsdn"])
def test_the_large_programs_are_decided(name):
    assert errors_of(CORPUS / "large" / f"{name}.pi4") == []
