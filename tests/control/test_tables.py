from ipaddress import ip_network

import pytest
from helpers.lab import ACL, BALANCE, FIXED, RANKED, ROUTES, Lab, refused

from p4interp.control.actions import ProfileGroup
from p4interp.support.diagnostics import P4Error


@pytest.fixture
def lab():
    return Lab()


def test_the_longest_prefix_wins_and_a_miss_takes_the_default(lab):
    routes = lab.tables["routes"]
    routes.add({"hdr.probe.address": "10.0.0.0/8"}, "forward", port=1)
    routes.add(["10.1.0.0/16"], "Lab.forward", [2])
    assert [lab.ports(ROUTES, a) for a in ("10.2.0.1", "10.1.0.1", "11.0.0.1")] == [[1], [2], []]
    assert (routes.hits, routes.misses, len(routes)) == (2, 1, 2)


def test_modify_delete_and_defaults(lab):
    routes = lab.tables["routes"]
    routes.add(["10.0.0.0/8"], "forward", port=1)
    routes.modify(["10.0.0.0/8"], "forward", port=3)
    routes.set_default("forward", port=7)
    assert lab.ports(ROUTES, "10.0.0.1") == [3]
    routes.delete(["10.0.0.0/8"])
    assert lab.ports(ROUTES, "10.0.0.1") == [7]
    routes.reset_default()
    assert lab.ports(ROUTES, "10.0.0.1") == []
    assert routes.default.action == "Lab.drop"


def test_the_larger_priority_wins_and_then_the_earlier_entry(lab):
    acl = lab.tables["acl"]
    acl.add({"number": "0..9"}, "mark", result=1, priority=5)
    acl.add({"number": "5..20"}, "mark", result=2, priority=5)
    acl.add({"number": 7}, "mark", result=3, priority=6)
    assert [lab.result(ACL, number=n) for n in (6, 7, 15, 21)] == [1, 3, 2, 0]


def test_a_table_may_let_the_smaller_priority_win(lab):
    lab.tables["ranked"].add([1], "mark", result=9, priority=9)
    lab.tables["ranked"].add([2], "mark", result=11, priority=11)
    assert [lab.result(RANKED, number=n) for n in (1, 2)] == [9, 10]


def test_priority_is_an_argument_where_it_can_be_nothing_else(lab):
    lab.tables["routes"].add(["0/0"], "rewrite", mac="00:00:00:00:00:01", priority=6)
    assert lab.result(ROUTES) == 6


@pytest.mark.parametrize(
    ("key", "written", "shown"),
    [
        ("mac", "10:20:30:40:50:59", 0x102030405059),
        ("mac", "AA-BB-CC-0-1-2", 0xAABBCC000102),
        ("mac", b"\x01\x02", 0x102),
        ("ipv6", "2001:db8::1", (0x20010DB8 << 96 | 1, 2**128 - 1)),
        ("ipv6", ip_network("ff00::/8"), (0xFF << 120, 0xFF << 120)),
        ("ipv6", "0x1f &&& 0xf0", (0x10, 0xF0)),
        ("ipv6", (0x1F, 0xF0), (0x10, 0xF0)),
        ("ipv6", "0b1*", (2, 2**128 - 2)),
        ("delta", "-3..4", (-3, 4)),
        ("delta", "1->010", (1, 10)),
        ("delta", range(2, 5), (2, 4)),
        ("delta", -128, (-128, -128)),
        ("colour", "blue", 2),
        ("colour", "Colour.red", 1),
        ("tags$0.$valid$", True, (1, 1)),
        ("hdr.tags[0].isValid()", "false", (0, 1)),
        ("hdr.tags[0]", 1, (1, 1)),
    ],
)
def test_values_are_written_as_people_write_them_and_read_back(lab, key, written, shown):
    kinds = lab.tables["kinds"]
    kinds.add({key: written}, "mark", result=1)
    [entry] = kinds
    assert list(entry.match.values()) == [shown]
    kinds.delete(entry.match, priority=entry.priority)
    assert list(kinds) == []


@pytest.mark.parametrize(
    ("table", "match", "action", "arguments", "code", "phrase"),
    [
        ("rutes", [], "", {}, "unknown-table", "did you mean `routes`?"),
        ("fixed", [], "", {}, "ambiguous-name", "`Lab.fixed`, `Leave.fixed`"),
        ("outes", [], "", {}, "unknown-table", "valid tables: "),
        ("routes", {"dst": 1}, "", {}, "unknown-key", "valid keys: `hdr.probe.address`"),
        ("routes", [1], "fwd", {}, "unknown-action", "`Lab.forward`"),
        ("routes", [1], "forward", {"prt": 1}, "unknown-parameter", "`port`"),
        ("routes", [1], "forward", {}, "missing-parameter", "`port`"),
        ("routes", [1], "forward", {"port": 512}, "value-too-wide", "9 bit"),
        ("routes", [1], "forward", {"port": -1}, "value-too-wide", "9 bit"),
        ("routes", [1], "forward", {"port": "one"}, "bad-value", "`one`"),
        ("routes", [1], "rewrite", ["10.0.0.1", 1], "bad-value", "IPv4"),
        ("routes", ["10.0.0.256"], "forward", [1], "bad-value", "10.0.0.256"),
        ("routes", ["10.0.0.0/33"], "forward", [1], "bad-match", "0 to 32"),
        ("routes", ["1&&&1"], "forward", [1], "bad-match", "prefix"),
        ("routes", [1, 2], "forward", [1], "wrong-count", "1 key"),
        ("routes", [1], "drop", [], "bad-action", "only be the default"),
        ("acl", {"number": "9..1"}, "mark", [1], "bad-match", "empty"),
        ("kinds", {"delta": "1..-1"}, "mark", [1], "bad-match", "empty"),
        ("kinds", {"colour": "green"}, "mark", [1], "unknown-member", "`Colour.red`"),
        ("kinds", {"mac": "1&&&1"}, "mark", [1], "bad-match", "optional"),
        ("policed", {}, "police", [], "missing-key", "number"),
        ("policed", ["*"], "police", [], "bad-match", "exact"),
        ("Lab.fixed", [2], "mark", [1], "constant-entry", "`const`"),
        ("Leave.fixed", [], "NoAction", [], "keyless-table", "default"),
    ],
)
def test_a_bad_entry_is_refused(lab, table, match, action, arguments, code, phrase):
    with refused(code, phrase):
        lab.tables[table].add(match, action, arguments)


def test_other_refusals(lab):
    routes = lab.tables["routes"]
    routes.add(["10.0.0.0/8"], "forward", port=1)
    with refused("entry-exists"):
        routes.add(["10.9.9.9/8"], "forward", port=2)
    with refused("entry-missing"):
        routes.delete(["10.0.0.0/9"])
    with refused("bad-priority"):
        routes.add([1], "forward", port=1, priority=3)
    with refused("bad-action", "not be the default"):
        routes.set_default("mark", result=1)
    with refused("constant-default"):
        lab.tables["Lab.fixed"].set_default("mark", result=1)
    with refused("constant-entry"):
        lab.tables["ranked"].delete({}, priority=10)
    assert lab.result(FIXED) == 0xFF


def test_names_behave_as_a_mapping(lab):
    assert "routes" in lab.tables and "nothing" not in lab.tables
    assert "Lab.routes" in list(lab.tables)


def test_a_selector_picks_a_member_by_weight(lab):
    paths = lab.control.profiles["paths"]
    first = paths.set_member(1, "forward", port=1)
    paths.set_member(2, "forward", port=2)
    lab.tables["balance"].add([1], first)
    assert lab.tables["balance"].add([2], paths.set_group(7, {1: 1, 2: 2})).action == ProfileGroup(
        7
    )
    assert [lab.ports(BALANCE, 2, n) for n in range(4)] == [[1], [2], [2], [1]]
    paths.set_member(1, "forward", port=5)
    assert lab.ports(BALANCE, 1) == [5]
    assert (paths.groups, paths.members[1]) == ({7: {1: 1, 2: 2}}, ("Lab.forward", {"port": 5}))
    with refused("in-use"):
        paths.delete_member(2)
    with refused("in-use"):
        paths.delete_group(7)
    with refused("entry-missing", "valid members: `1`, `2`"):
        paths.set_group(8, [3])


def test_a_failed_inner_batch_leaves_the_outer_one_whole(lab):
    routes = lab.tables["routes"]
    with lab.control.batch():
        routes.add([1], "forward", port=1)
        with refused("entry-exists"), lab.control.batch():
            routes.modify([1], "forward", port=9)
            routes.add([2], "forward", port=2)
            routes.add([2], "forward", port=2)
    assert [lab.ports(ROUTES, address) for address in (1, 2)] == [[1], []]


def veto_port_nine(table, entry):
    if entry.data == (9,):
        raise P4Error.of("vetoed", f"not in {table.name}")


def test_a_guard_sees_entries_and_defaults_from_every_source(lab):
    lab.control.add_guard(veto_port_nine)
    with refused("vetoed"):
        lab.tables["routes"].add([1], "forward", port=9)
    with refused("vetoed", line=2):
        lab.load("\ntable_set_default routes forward 9")
    paths = lab.control.profiles["paths"]
    paths.set_member(1, "forward", port=1)
    paths.set_member(2, "forward", port=9)
    lab.tables["balance"].add([1], paths.set_group(1, [1]))
    with refused("vetoed"):
        paths.set_member(1, "forward", port=9)
    with refused("vetoed"):
        paths.set_group(1, [2])
    assert lab.ports(BALANCE, 1) == [1]


def test_a_new_guard_sees_what_is_loaded_already():
    lab = Lab("table_add routes forward 1 => 1\ntable_add routes forward 2 => 9")
    with refused("vetoed", line=2):
        lab.control.add_guard(veto_port_nine)
