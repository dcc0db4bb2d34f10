"""Leaving out the tests that the others make needless."""

from collections import Counter
from collections.abc import Sequence

from p4interp.analysis.testgen.cases import Case
from p4interp.analysis.testgen.goals import Goal


def needed(cases: Sequence[Case]) -> list[Case]:
    """Each of these reaches a goal that no other does. The weakest tests are the first to go."""
    reached = [case.reached for case in cases]
    counts: Counter[Goal] = Counter(goal for goals in reached for goal in goals)
    kept = set(range(len(cases)))
    for position in sorted(kept, key=lambda at: (cases[at].has_output, len(reached[at]), at)):
        if all(counts[goal] > 1 for goal in reached[position]):
            counts.subtract(reached[position])
            kept.remove(position)
    return [cases[position] for position in sorted(kept)]
