import re
from random import Random

import pytest
from helpers.lab import LAB, Lab

from p4interp.support.diagnostics import P4Error

ODD_WORDS = ["-1", "1e999", "nan", "0x", "*", "~", "[]", "{}", "[[1]]", '""', "9" * 30, "²", "null"]
ROUNDS = 80


@pytest.mark.parametrize("extension", ["cli", "yaml", "json", "stf"])
def test_a_mutated_file_is_applied_or_else_refused_at_a_line_with_nothing_changed(extension):
    random, untouched = Random(1), Lab().snapshot()
    tokens = re.findall(r"[\w.]+|\W", LAB.with_suffix(f".{extension}").read_text())
    words = [at for at, token in enumerate(tokens) if not token.isspace()]
    for _ in range(ROUNDS):
        mutant, lab = list(tokens), Lab()
        mutant[random.choice(words)] = random.choice(random.choice([tokens, ODD_WORDS, [""]]))
        try:
            lab.load("".join(mutant), f"a.{extension}")
        except P4Error as error:
            assert error.diagnostics[0].span.file == f"a.{extension}"
            assert lab.snapshot() == untouched
