"""The lookups in C, against the definition of a match, while entries come and go."""

from random import Random

import pytest
from helpers.captures import v1model

from p4interp import ir
from p4interp.loading import ProgramOptions, RunOptions
from p4interp.semantics.runtime.entry import Entry
from p4interp.support.diagnostics import Source
from p4interp.switch import open_switch

SHAPES = {
    "a small exact key": [("exact", 8)],
    "exact keys in a trie": [("exact", 16), ("exact", 8)],
    "wide exact keys": [("exact", 48), ("exact", 128)],
    "a short prefix": [("lpm", 8)],
    "a prefix of 24 bits": [("lpm", 24)],
    "IPv4": [("lpm", 32)],
    "IPv6": [("lpm", 128)],
    "a prefix before an exact key": [("lpm", 32), ("exact", 16)],
    "two prefixes": [("lpm", 8), ("lpm", 8)],
    "ternary": [("ternary", 32), ("ternary", 48), ("optional", 8)],
    "a range": [("range", 16)],
    "many ranges": [("range", 32), ("range", 32), ("ternary", 8), ("range", 136)],
}


def switch_with(shape):
    fields = "".join(f"bit<{width}> k{at}; " for at, (_, width) in enumerate(shape))
    keys = "".join(f"m.keys.k{at}: {kind}; " for at, (kind, _) in enumerate(shape))
    text = v1model(
        "t.apply();",
        declarations=f"""action say(bit<16> n) {{ hdr.h.a = n[15:8]; hdr.h.b = n[7:0]; }}
            table t {{ key = {{ {keys} }} actions = {{ say; }} default_action = say(0); }}""",
        parser="p.extract(m.keys); transition accept;",
    ).replace("struct M {}", f"header keys_t {{ {fields} }} struct M {{ keys_t keys; }}")
    return open_switch(Source("t.p4", text), ProgramOptions(), RunOptions("native"))


def near(rng, width, pool):
    """Values that share their high bits, so that entries overlap."""
    return rng.choice(pool) % 2**width ^ rng.getrandbits(rng.randint(0, width))


def key_match(rng, kind, width, pool):
    value, ones = near(rng, width, pool), 2**width - 1
    if kind == "range":  # One in ten wraps around, as a signed one can.
        ends = sorted([value, near(rng, width, pool)], reverse=rng.random() < 0.1)
        return ir.KeyRange(*ends)
    mask = {
        "exact": ones,
        "optional": rng.choice([0, ones]),
        "lpm": ones ^ (ones >> rng.randint(0, width)),
        "ternary": rng.getrandbits(width) & rng.choice([0, ones, rng.getrandbits(width)]),
    }[kind]
    return ir.KeyMask(value & mask, mask)


def key_inside(rng, wanted, width):
    if isinstance(wanted, ir.KeyMask):
        return wanted.value | (rng.getrandbits(width) & ~wanted.mask)
    return (rng.choice(wanted) + rng.choice([-1, 0, 0, 0, 1])) % 2**width


def winner(table, keys):
    matching = [entry for entry in table.entries.values() if ir.matches(entry.match, keys)]
    best = max(matching, key=lambda e: table.schema.rank(e.match, e.priority), default=None)
    return best.data[0] if best else 0


def check_a_key(switch, shape, match, rng):
    """Looks up one that is in the match, or just beside it. Says whether there was a hit."""
    (table,), widths = switch.pipeline.runtime.tables.values(), [width for _, width in shape]
    keys = [key_inside(rng, wanted, width) for wanted, width in zip(match, widths, strict=True)]
    packet = b"".join(key.to_bytes(width // 8) for key, width in zip(keys, widths, strict=True))
    [(_, output)] = switch.engine.process(bytes(2) + packet, 0)
    assert int.from_bytes(output) == winner(table, keys)
    return any(output)


@pytest.mark.parametrize("shape", SHAPES.values(), ids=SHAPES)
def test_the_entry_that_wins_is_the_one_that_the_schema_ranks_first(shape):
    switch, rng = switch_with(shape), Random(1)
    (table,) = switch.pipeline.runtime.tables.values()
    pool, matches, hits = [rng.getrandbits(136) for _ in range(3)], [], 0
    for number in range(1, 700):
        if table.entries and rng.random() < (0.2 if number < 400 else 0.8):
            table.remove(rng.choice(list(table.entries.values())))
        else:
            is_again = matches and rng.random() < 0.2
            new = tuple(key_match(rng, kind, width, pool) for kind, width in shape)
            matches.append(rng.choice(matches) if is_again else new)
            priority = rng.randint(1, 4) if table.schema.has_priorities else 0
            table.insert(Entry(matches[-1], priority, 0, (number,)))
        hits += check_a_key(switch, shape, rng.choice(matches), rng)
    assert table.hits == hits > 100


@pytest.mark.parametrize("shape", [SHAPES["ternary"], SHAPES["many ranges"]])
def test_entries_that_no_bits_tell_apart_are_sieved(shape):
    """A leaf gets its sieve after some searches, and loses it with each change."""
    switch, rng = switch_with(shape), Random(2)
    (table,) = switch.pipeline.runtime.tables.values()

    def scattered(kind, width):
        if kind == "range":  # Half of them wrap around.
            return ir.KeyRange(rng.getrandbits(width), rng.getrandbits(width))
        mask = rng.getrandbits(width) & rng.getrandbits(width)
        return ir.KeyMask(rng.getrandbits(width) & mask, mask)

    matches = [tuple(scattered(*key) for key in shape) for _ in range(200)]
    for number, match in enumerate(matches, 1):
        table.insert(Entry(match, rng.randint(1, 30), 0, (number,)))
    for _ in range(2):
        assert sum(check_a_key(switch, shape, each, rng) for each in matches) > 150
        for entry in list(table.entries.values())[::15]:
            table.remove(entry)


def test_an_entry_that_is_no_prefix_keeps_the_others():
    switch = switch_with([("lpm", 8)])
    (table,) = switch.pipeline.runtime.tables.values()
    table.insert(Entry((ir.KeyMask(0x80, 0x80),), 0, 0, (1,)))
    table.insert(Entry((ir.KeyMask(0x03, 0x03),), 0, 0, (2,)))
    said = [switch.engine.process(bytes([0, 0, key]), 0)[0][1][1] for key in (0x80, 0x83, 0x03, 0)]
    assert said == [1, 2, 2, 0]
