"""docs/semantics.md follows the tags. With `P4INTERP_UPDATE_DOCS=1`, these tests rewrite it."""

import os
import re

import pytest
from helpers.corpus import ROOT
from helpers.rule_tags import table_of

PAGE = ROOT / "docs" / "semantics.md"
EVALUATOR = ROOT / "p4interp" / "semantics" / "evaluator"


@pytest.mark.parametrize(
    ("heading", "folder"),
    [("Evaluation rules", "p4interp/semantics/evaluator"), ("Typing rules", "p4interp/frontend")],
)
def test_the_table_lists_the_tags(heading, folder):
    text, wanted = PAGE.read_text(), table_of(folder)
    table = re.search(rf"## {heading}\n.*?^((?:\|[^\n]*\n)+)", text, re.DOTALL | re.MULTILINE)
    if os.environ.get("P4INTERP_UPDATE_DOCS"):
        PAGE.write_text(f"{text[: table.start(1)]}{wanted}\n{text[table.end(1) :]}")
    else:
        assert table[1] == f"{wanted}\n", "run this test with P4INTERP_UPDATE_DOCS=1"


def test_no_rule_mentions_the_observer():
    mentions = {path.stem for path in EVALUATOR.glob("*.py") if ".observer." in path.read_text()}
    assert mentions == {"frame", "observation", "stages"}
