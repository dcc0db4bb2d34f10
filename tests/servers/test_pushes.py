"""A pushed program is the one that runs."""

import json

import pytest
from helpers.captures import v1model
from helpers.controllers import Bench, failure

from p4interp.control import bmv2_json

TABLE = "action a() {} table t { key = { hdr.h.a: exact; } actions = { a; } }"


def program(port, table=TABLE):
    return v1model(f"std.egress_spec = {port}; t.apply();", declarations=table)


@pytest.fixture
def bench(tmp_path):
    home = tmp_path / "home"
    home.mkdir()
    (home / "p.p4").write_text(program(1))
    with Bench(home / "p.p4") as made:
        made.folders, made.home, made.controller = [home], home, made.client()
        yield made


def built(bench, embedded=None, **changes):
    """As the real p4c writes it, unless a program is embedded."""
    document = json.loads(bmv2_json.write(bench.current.pipeline, embedded))
    return json.dumps(document | changes).encode()


def push(bench, data):
    """The port to which the switch sends afterwards."""
    bench.controller.push(p4info=bench.controller.p4info(), p4_device_config=data)
    return bench.send(b"ab")[0][0]


def test_our_json_carries_its_program(bench):
    assert push(bench, built(bench, bmv2_json.Embedded("elsewhere.p4", program(2)))) == 2


@pytest.mark.parametrize("name", ["p.p4", "./p.p4i", "build/p.p4i", "/gone/away/p.p4i"])
def test_the_source_of_a_real_json_is_read_afresh(bench, name):
    (bench.home / "p.p4").write_text(program(3))
    assert push(bench, built(bench, program=name)) == 3


def test_nothing_outside_the_folders_is_read(bench):
    outside = bench.home.parent / "outside.p4"
    outside.write_text(program(4))
    (bench.home / "link.p4").symlink_to(outside)
    (bench.home / "notes.txt").write_text(program(4))
    for name in str(outside), "../outside.p4", "link.p4", "notes.txt", "\0", "", "x" * 5000:
        assert push(bench, built(bench, program=name)) == 1
        assert bench.logged[-1].startswith("warning:")
    for name in str(bench.home / "p.p4"), str(outside):
        including = bmv2_json.Embedded(name, f'#include "{outside}"')
        assert failure(push, bench, built(bench, including)) == "INVALID_ARGUMENT"


def test_a_json_that_is_broken_or_disagrees_is_refused_with_the_remedy(bench):
    stale = built(bench, program="p.p4")
    (bench.home / "p.p4").write_text(program(5, TABLE.replace("exact", "lpm")))
    for data in b"{ not JSON", b'{"p4interp": 3}', b'{"pipelines": 3}', stale:
        with pytest.raises(Exception, match="compile the program again"):
            push(bench, data)
    assert bench.send(b"ab")[0][0] == 1


def test_a_switch_without_a_program_needs_one(bench):
    with Bench(None) as empty:
        client = empty.client()
        for data in b"", built(bench, program="p.p4"):
            assert failure(client.push, p4_device_config=data, cookie={}) == "INVALID_ARGUMENT"
        empty.folders = [bench.home]
        client.push("RECONCILE_AND_COMMIT", p4_device_config=built(bench, program="p.p4"))
        assert empty.send(b"ab")[0][0] == 1


def test_what_p4c_adds_of_its_own_is_no_disagreement(bench):
    document = json.loads(built(bench, program="p.p4"))
    tables, action = document["pipelines"][0]["tables"], document["actions"][0]
    tables.append(tables[0] | {"name": "switch_0_table"})
    document["actions"].append(action | {"id": 99, "runtime_data": [{"bitwidth": 9}]})
    (bench.home / "p.p4").write_text(program(6))
    assert push(bench, json.dumps(document).encode()) == 6
