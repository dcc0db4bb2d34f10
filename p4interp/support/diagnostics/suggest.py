"""Hints for a name that is not among the valid ones."""

from collections.abc import Iterable

from p4interp.support.diagnostics.fixes import Respelling

_MAX_CHOICES_LISTED = 12
_MAX_LENGTH_COMPARED = 200


def nearest(name: str, candidates: Iterable[str]) -> str | None:
    """The candidate that `name` is most likely a slip for, if any is close."""
    if len(name) > _MAX_LENGTH_COMPARED:
        return None
    wanted = name.lower()
    letters = set(wanted)
    allowed = min(len(name) // 3, 3)
    best: tuple[int, str] | None = None
    for candidate in candidates:
        if candidate == name or abs(len(candidate) - len(name)) > allowed:
            continue
        if len(letters.symmetric_difference(candidate.lower())) > 2 * allowed:
            continue
        score = (_distance(wanted, candidate.lower(), allowed), candidate)
        if score[0] <= allowed and (best is None or score < best):
            best = score
    return best[1] if best else None


def did_you_mean(name: str, candidates: Iterable[str]) -> str | None:
    near = nearest(name, candidates)
    return Respelling.of(name, near) if near else None


def valid_choices(candidates: Iterable[str], noun: str = "choices") -> str:
    """`valid tables: a, b`, in the order given and cut short when there are many."""
    names = list(dict.fromkeys(candidates))
    if not names:
        return f"there are no {noun}"
    listed = ", ".join(f"`{name}`" for name in names[:_MAX_CHOICES_LISTED])
    rest = len(names) - _MAX_CHOICES_LISTED
    return f"valid {noun}: {listed}" + (f" and {rest} more" if rest > 0 else "")


def suggest(name: str, candidates: Iterable[str], noun: str = "choices") -> str:
    """The near name if there is one, or else the valid choices."""
    names = list(candidates)
    return did_you_mean(name, names) or valid_choices(names, noun)


def _distance(left: str, right: str, allowed: int) -> int:
    """Edit distance, where swapping neighbours is one edit. It is exact only up to `allowed`."""
    before: list[int] = []
    previous = list(range(len(right) + 1))
    for row, letter in enumerate(left, 1):
        current = [row]
        for column, other in enumerate(right, 1):
            cost = min(previous[column - 1] + (0 if letter == other else 1), previous[column] + 1)
            if row > 1 and column > 1 and (letter, left[row - 2]) == (right[column - 2], other):
                cost = min(cost, before[column - 2] + 1)
            current.append(min(cost, current[-1] + 1))
        if min(current) > allowed:
            return allowed + 1
        before, previous = previous, current
    return previous[-1]
