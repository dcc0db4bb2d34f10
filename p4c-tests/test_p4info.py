"""Our P4Info equals p4c's, as a message, but for the programs in p4info-differences.tsv."""

import csv
from pathlib import Path

import pytest
from google.protobuf import text_format
from helpers.corpus import corpus_path

from p4interp.control.p4info import describe
from p4interp.loading import ProgramOptions, RunOptions, link, load_program
from p4interp.servers.p4runtime.messages import P4Info
from p4interp.support.diagnostics import P4Error

CORPUS = corpus_path("corpus/p4c")
SUFFIX = ".p4info.txtpb"
NAMES = sorted(path.name.removesuffix(SUFFIX) for path in (CORPUS / "p4info").glob(f"*{SUFFIX}"))
with Path(__file__).with_name("p4info-differences.tsv").open() as listing:
    DIFFERENT = [row["file"] for row in csv.DictReader(listing, delimiter="\t")]


def theirs(name):
    return text_format.Parse((CORPUS / "p4info" / f"{name}{SUFFIX}").read_text(), P4Info())


def ours(name):
    options = ProgramOptions()
    program = load_program(CORPUS / "p4_16_samples" / name, options)
    return text_format.Parse(describe(link(program, options, RunOptions())), P4Info())


def test_no_program_is_missing():
    assert len(NAMES) == 640
    assert set(DIFFERENT) <= set(NAMES)


@pytest.mark.parametrize("name", [name for name in NAMES if name not in DIFFERENT])
def test_equal(name):
    assert ours(name) == theirs(name)


@pytest.mark.parametrize("name", DIFFERENT)
def test_a_listed_difference_still_holds(name):
    try:
        assert ours(name) != theirs(name)
    except P4Error as error:
        assert error.diagnostics[0].code in ("no-main", "no-target")
