"""Random programs, for the mixtures of constructs that no corpus has."""

import os

import pytest
from helpers.differential import POLICIES, compare_engines
from helpers.programs import random_program

from p4interp.loading import ProgramOptions, load_program
from p4interp.support.diagnostics import Source


@pytest.mark.parametrize("seed", range(int(os.environ.get("P4INTERP_RANDOM_PROGRAMS", "20"))))
def test_the_engines_agree(seed):
    program = load_program(Source("random.p4", random_program(seed)), ProgramOptions())
    policy = POLICIES[seed % len(POLICIES)]
    assert len(compare_engines(program, policy, count=12, seed=seed)) == 12
