import pytest
from hypothesis import given
from hypothesis import strategies as st

from p4interp import ir
from p4interp.ir.intrinsics import GREEN, RED, YELLOW
from p4interp.loading import ProgramOptions, load_program
from p4interp.semantics.runtime.clock import SECOND
from p4interp.semantics.runtime.digest import MAX_QUEUED_DIGESTS, Digest, DigestMessage, DigestQueue
from p4interp.semantics.runtime.meter import Buckets, Rates
from p4interp.semantics.runtime.state import Runtime
from p4interp.support.reading import text_source

PROGRAM = """
#include <core.p4>
match_kind { range }
control C(in %s x) {
    action a(bit<8> n) {}
    table t { key = { x: %s; } actions = { a; } default_action = a(0); %s }
    apply { t.apply(); }
}
control Block<T>(in T x);
package Top<T>(Block<T> block);
Top(C()) main;
"""


def table_with(kind, properties, type_="bit<8>"):
    source = text_source("t.p4", PROGRAM % (type_, kind, properties))
    [table] = Runtime(load_program(source, ProgramOptions())).tables.values()
    return table


@pytest.mark.parametrize(
    ("kind", "properties", "winners"),
    [
        ("ternary", "const entries = { 1 &&& 1: a(1); 3: a(2); _: a(3); }", [3, 1, 3, 1]),
        ("ternary", "const entries = { _: a(1) @priority(3); 3: a(2); }", [1, 1, 1, 2]),
        ("ternary", "entries = { priority = 1: _: a(1); priority = 9: 2: a(2); }", [1, 1, 2, 1]),
        ("ternary", "largest_priority_wins = false; entries = { 1: a(1); _: a(2); }", [2, 1, 2, 2]),
        ("lpm", "const entries = { _: a(1); 2 &&& 0xfe: a(2); 3: a(3); }", [1, 1, 2, 3]),
        ("range", "const entries = { 1 .. 2: a(1); 0 .. 1: a(2); }", [2, 1, 1, 0]),
    ],
)
def test_which_initial_entry_wins(kind, properties, winners):
    table = table_with(kind, properties)
    assert [table.apply((key,)).data[0] for key in range(4)] == winners


@given(st.integers(-128, 127), st.integers(0, 255))
def test_a_signed_range_matches_exactly_its_members(low, extent):
    high = min(low + extent, 127)
    table = table_with("range", f"const entries = {{ {low} .. {high}: a(1); }}", "int<8>")
    matched = [key for key in range(-128, 128) if table.apply((key & 0xFF,)).hit]
    assert matched == list(range(low, high + 1))


def test_a_hit_keeps_an_entry_from_going_idle():
    table = table_with("exact", "entries = { 1: a(1); 2: a(2); 3: a(3); }")
    table.start(ir.TableSchema(table.declaration, ir.TableTraits(has_timeouts=True)))
    first, second, _ = table.entries.values()
    first.timeout = second.timeout = 10
    table.clock.now = 9
    table.apply((1,))
    assert (table.idle_entries(), table.is_plain) == ([], False)
    table.clock.now = 10
    assert table.idle_entries() == [second]


def test_a_meter_marks_a_steady_stream_in_proportion_to_its_rates():
    buckets = Buckets.full(Rates(100, 10, 300, 10), now=0)
    colours = [buckets.mark(tick * SECOND // 1000, 1, GREEN) for tick in range(1001)]
    assert [colours.count(colour) for colour in (GREEN, YELLOW, RED)] == [110, 200, 691]


def test_a_colour_aware_meter_never_improves_a_colour():
    buckets = Buckets.full(Rates(0, 1, 0, 2), now=0)
    marked = [buckets.mark(0, 1, colour) for colour in (RED, YELLOW, GREEN, GREEN)]
    assert marked == [RED, YELLOW, GREEN, RED]


def test_the_digest_queue_keeps_the_latest_and_counts_the_rest():
    queue, heard = DigestQueue(), []
    queue.listeners.append(heard.append)
    for value in range(MAX_QUEUED_DIGESTS + 2):
        queue.push(DigestMessage(Digest("d", ir.BOOL), value, 0))
    assert (queue.lost, queue.messages[0].value, len(heard)) == (2, 2, MAX_QUEUED_DIGESTS + 2)
