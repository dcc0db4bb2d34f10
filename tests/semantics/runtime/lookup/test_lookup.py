import random
import sys

import pytest

from p4interp.semantics.runtime.lookup import KeyLayout, Lookup


def matches(kinds, match, key):
    def one(kind, first, second, part):
        if kind != "range":
            return part & second == first & second
        return first <= part <= second if first <= second else not second < part < first

    return all(one(k, *pair, part) for k, pair, part in zip(kinds, match, key, strict=True))


def random_pattern(rng, kind, width):
    ones = (1 << width) - 1
    if kind == "range":
        low = rng.getrandbits(width)
        return low, low + rng.getrandbits(rng.randint(0, width - 1)) & ones
    mask = {
        "exact": ones,
        "lpm": ones << rng.randint(0, width) & ones,
        "optional": rng.choice([0, ones]),
        "ternary": rng.getrandbits(width),
    }[kind]
    return rng.getrandbits(width) & mask, mask


@pytest.mark.parametrize(
    ("kinds", "widths", "priorities"),
    [
        ([], [], [0]),
        (["exact", "exact"], [3, 4], [0]),
        (["lpm"], [10], [None]),
        (["lpm", "exact"], [8, 2], [0]),
        (["exact", "lpm"], [2, 8], [0] * 99 + [3]),
        (["ternary", "optional"], [14, 3], range(-5, 50)),
        (["ternary"], [12], [0]),
        (["range"], [10], range(20)),
        (["range", "lpm", "range"], [6, 4, 1], range(20)),
        (["range"] * 6, [2] * 6, range(20)),
    ],
)
def test_agrees_with_a_scan_while_entries_change(kinds, widths, priorities):
    rng = random.Random(1)
    lookup, entries = Lookup(KeyLayout(kinds, widths)), {}
    prefers_longer = set(kinds) <= {"exact", "lpm"}

    def rank(entry):
        match, priority = entry
        return priority or 0, prefers_longer * sum(mask.bit_count() for _, mask in match)

    for step in range(900):
        if entries and rng.random() < (0.2 if step < 500 else 0.8):
            entry = rng.choice(list(entries))
            lookup.remove(*entry)
            del entries[entry]
        else:
            match = tuple(random_pattern(rng, *key) for key in zip(kinds, widths, strict=True))
            if kinds[:1] == ["range"] and any(
                kind == "range" and (high + 1 - low) % (1 << width) == 0
                for kind, width, (low, high) in zip(kinds, widths, match, strict=True)
            ):
                continue  # The full range has many spellings, which are one entry.
            entry = match, rng.choice(priorities)
            lookup.insert(*entry, step)
            entries[entry] = step
        key = tuple(map(rng.getrandbits, widths))
        best = max((e for e in entries if matches(kinds, e[0], key)), key=rank, default=None)
        assert lookup.find(key) == entries.get(best)


def test_a_wildcard_among_exact_entries_loses_to_them():
    lookup = Lookup(KeyLayout(["exact", "exact"], [8, 8]))
    lookup.insert([(1, 255), (2, 255)], 0, "both")
    lookup.insert([(0, 0), (2, 255)], 0, "second")
    assert [lookup.find(key) for key in [(1, 2), (3, 2), (1, 3)]] == ["both", "second", None]


def lines_run(function, *arguments):
    lines = 0

    def note(frame, event, argument):
        nonlocal lines
        lines += 1
        return note

    previous = sys.gettrace()
    sys.settrace(note)
    try:
        return function(*arguments), lines
    finally:
        sys.settrace(previous)


@pytest.mark.parametrize(
    ("kind", "pattern"),
    [
        ("ternary", lambda rng: random_pattern(rng, "ternary", 32)),
        ("ternary", lambda rng: random_pattern(rng, "lpm", 32)),
        ("range", lambda rng: (low := rng.getrandbits(31), low + rng.getrandbits(18))),
        ("range", lambda rng: (0, rng.getrandbits(31))),
    ],
    ids=["random masks", "prefixes", "narrow ranges", "thresholds"],
)
def test_a_search_looks_at_few_of_many_entries(kind, pattern):
    rng = random.Random(2)
    lookup, entries = Lookup(KeyLayout([kind], [32])), [[pattern(rng)] for _ in range(4000)]
    for number, match in enumerate(entries):
        lookup.insert(match, len(entries) - number, number)
    keys = [(rng.getrandbits(31),) for _ in range(20)] + [entries[n][0][:1] for n in range(20)]
    for key in keys:
        lookup.find(key)  # The first search of a sieve builds it.
        found, lines = lines_run(lookup.find, key)
        assert found == next((n for n, m in enumerate(entries) if matches([kind], m, key)), None)
        assert lines < 500
