"""Any text gets answers, and the same errors that `check` gives."""

import random
import re
from contextlib import suppress

import pytest
from helpers.drafts import PROGRAM, cursor

from p4interp.loading import ProgramOptions, check_tree, parse_program
from p4interp.servers import editing
from p4interp.support.diagnostics import P4Error

PIECES = [
    *"{}()[]<>;.,:\"'@#\\\n",
    "/*",
    "#if 1\n",
    "#endif\n",
    "apply",
    "state",
    "table",
    "\0",
    "é",
]


def mutant(rng):
    tokens = re.findall(r"\w+|\s+|.", PROGRAM)
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(tokens))
        length = rng.choice([0, 1, 1, 5, 40, 1000])
        tokens[at : at + length] = [rng.choice([*PIECES, "", rng.choice(tokens)])]
    return "".join(tokens)


def diagnostics_of_check(source):
    try:
        return list(check_tree(parse_program(source, ProgramOptions()), ProgramOptions()).warnings)
    except P4Error as error:
        return list(error.diagnostics)


@pytest.mark.parametrize("seed", range(60))
def test_a_mutant(seed):
    rng = random.Random(seed)
    snapshot, source, _ = cursor(mutant(rng))
    assert snapshot.diagnostics == diagnostics_of_check(source)
    for fix in filter(None, map(editing.quick_fix, snapshot.diagnostics)):
        assert all(0 <= span.start <= span.end <= len(span.source.text) for span, _ in fix.edits)
    assert all(each.span.contains(each.name_span) for each in editing.outline(snapshot, source))
    for offset in (rng.randint(0, len(source.text)) for _ in range(20)):
        assert all(each.name for each in editing.completions(snapshot, source, offset))
        if found := editing.hover(snapshot, source, offset):
            assert found.span.start <= offset <= found.span.end
            assert editing.references(snapshot, source, offset)
        with suppress(P4Error):
            assert editing.renamed_span(snapshot, source, offset) == found.span


def test_a_newer_edit_stops_the_work():
    _, source, _ = cursor(PROGRAM)
    with pytest.raises(editing.Overtaken):
        editing.take_snapshot(source, ProgramOptions(), is_overtaken=lambda: True)
