"""p4c's P4_14 programs: its verdicts, and its own translations of them."""

import os
import re
from pathlib import Path

import pytest
from helpers.corpus import corpus_path
from helpers.translations import compare_programs, lowered
from helpers.typed import elaborated, errors_of

from p4interp.control.p4info import describe
from p4interp.loading import ProgramOptions, RunOptions, link

CORPUS = corpus_path("corpus/p4c")
SWITCH = corpus_path("corpus/p4c/p4_14_samples/switch_20160512/switch.p4")
SAMPLES = [*sorted(CORPUS.glob("p4_14_samples/*.p4")), SWITCH]
ERRORS = sorted(corpus_path("corpus/p4c/p4_14_errors").glob("*.p4"))
CONVERTED = {path.name: path for path in CORPUS.glob("p4_14_converted/*.p4")}

ROWS = Path(__file__).with_name("p4_14-differences.tsv").read_text().splitlines()[1:]
DIFFERENCES = {CORPUS / row.split("\t")[0] for row in ROWS}
ACCEPTED = [path for path in SAMPLES if path not in DIFFERENCES]
PACKETS = 300 if os.environ.get("P4INTERP_DIFFERENTIAL") == "all" else 12


def each(paths):
    return pytest.mark.parametrize("path", paths, ids=lambda path: path.stem)


def p4info_objects(program):
    text = describe(link(program, ProgramOptions(), RunOptions()))
    return set(re.findall(r"^\w+ \{.*?^\}", text, re.DOTALL | re.MULTILINE))


def test_the_corpus_is_whole():
    assert (len(SAMPLES), len(ERRORS), len(CONVERTED)) == (194, 20, 47)
    assert CONVERTED.keys() <= {path.name for path in ACCEPTED}
    assert len(ACCEPTED) == 193


@each([path for path in ACCEPTED if path.name not in CONVERTED])
def test_accepted_and_so_is_what_we_print(path):
    assert elaborated(path).main.type_name == lowered(path).main.type_name == "V1Switch"


@each([*ERRORS, *sorted(DIFFERENCES)])
def test_rejected_at_a_line_of_its_own(path):
    span = errors_of(path)[0].span
    assert (span.file, span.source.is_library) == (str(path), False)


@each([path for path in ACCEPTED if path.name in CONVERTED])
def test_ours_and_what_we_print_do_what_p4c_s_translation_does(path):
    theirs, ours = elaborated(CONVERTED[path.name]), [elaborated(path), lowered(path)]
    compare_programs(theirs, ours, PACKETS)
    assert p4info_objects(theirs) == p4info_objects(ours[0]) == p4info_objects(ours[1])
