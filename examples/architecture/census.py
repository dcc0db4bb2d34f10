"""The externs of census.p4."""

from collections import Counter

from p4interp.plugin import Ref


def swap(left: Ref[int], right: Ref[int]) -> None:
    left.value, right.value = right.value, left.value


class Census:
    def __init__(self, limit: int) -> None:
        self.limit = limit
        self.visits: Counter[int] = Counter()

    def visit(self, who: int) -> int:
        self.visits[who] += 1
        return min(self.visits[who], self.limit)
