"""The test generator: STF tests that reach all that can be reached in a program.

`goals` lists what there is to reach, and `explorer` finds the condition for each. `paths` turns
that into a packet and entries, which `plausible` makes look real. In `cases` the evaluator then
supplies the expected output, and `tracer` finds the bits that no test may rely on. `generator`
drives all this, `selection` drops the needless tests, `probes` sharpens the rest, and `suite` names
and prints them.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING

from p4interp.analysis.symbolic.deadline import Deadline, OutOfTime
from p4interp.support.recursion import deep_recursion

if TYPE_CHECKING:
    from p4interp.analysis.testgen.generator import Generator
    from p4interp.analysis.testgen.suite import Suite
    from p4interp.semantics.architecture.pipeline import Pipeline


@deep_recursion
def generate(
    pipeline: Pipeline, seconds: float, *, has_fixed_entries: bool = False, seed: int = 0
) -> Suite:
    """With fixed entries, the tests keep to those that the pipeline has now."""
    from p4interp.analysis.testgen.suite import Suite

    generator = prepare(pipeline, Deadline(seconds), has_fixed_entries, seed)
    with suppress(OutOfTime):
        generator.run()
    return Suite(generator)


def prepare(
    pipeline: Pipeline,
    deadline: Deadline,
    has_fixed_entries: bool,
    seed: int,
    progress: Callable[[str], None] = lambda activity: None,
) -> Generator:
    from p4interp.analysis.restrictions import Restrictions
    from p4interp.analysis.symbolic.environment import Environment
    from p4interp.analysis.testgen.generator import Generator

    restrictions = Restrictions() if has_fixed_entries else Restrictions.of(pipeline.runtime)
    return Generator(
        Environment(pipeline, restrictions, has_fixed_entries), deadline, seed, progress
    )
