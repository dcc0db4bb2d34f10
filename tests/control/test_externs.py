import json

import pytest
from helpers import lab as tests
from helpers.lab import Lab, refused

from p4interp.semantics.runtime.clock import SECOND
from p4interp.semantics.runtime.replication import CloneSession


@pytest.fixture
def lab():
    return Lab()


def test_counters(lab):
    seen = lab.control.counters["seen"]
    seen[1] = 10, 100
    for number in (1, 2, 4):
        lab.send(tests.COUNT, number=number)
    assert dict(seen.items()) == {1: (11, 108), 2: (1, 8)}
    seen.reset()
    assert seen[1].packets == 0
    with refused("index-out-of-range", "4 cell"):
        seen[4]


def test_a_direct_counter_follows_its_entry(lab):
    routes, routed = lab.tables["routes"], lab.control.counters["routed"]
    entry = routes.add(["0/0"], "forward", port=1)
    lab.send(tests.ROUTES)
    routes.modify(["0/0"], "forward", port=2)
    lab.send(tests.ROUTES)
    assert routed[entry] == (2, 16)
    routes.clear()
    assert routed[routes.add(["0/0"], "forward", port=1)] == (0, 0)


def test_a_catch_all_entry_is_not_taken_for_a_default_that_looks_the_same(lab):
    lab.tables["routes"].set_default("forward", port=1)
    entry = lab.tables["routes"].add(["0/0"], "forward", port=1)
    lab.send(tests.ROUTES)
    assert lab.control.counters["routed"][entry].packets == 1
    assert lab.control.counters["routed"][lab.tables["routes"].default].packets == 0


def test_meters_run_on_the_clock(lab):
    lab.control.meters["limit"][0] = 1, 1, 2, 2
    assert [lab.result(tests.METER) for _ in range(3)] == [0, 1, 2]
    lab.control.runtime.clock.now += SECOND // 2
    assert [lab.result(tests.METER) for _ in range(2)] == [1, 2]
    assert lab.result(tests.METER, number=1) == 0
    with refused("bad-value", "above its peak"):
        lab.control.meters["limit"][0] = 2, 1, 1, 1


def test_one_cell_can_differ_from_the_whole_meter_array(lab):
    limit = lab.control.meters["limit"]
    limit.set_all((0, 0, 0, 0))
    limit[1] = None
    assert [lab.result(tests.METER, number=index) for index in range(3)] == [2, 0, 2]


def test_a_direct_meter(lab):
    lab.control.meters["policer"][lab.tables["policed"].add([0], "police")] = 0, 1, 0, 2
    assert [lab.result(tests.POLICED) for _ in range(3)] == [0, 1, 2]


def test_registers(lab):
    memory, pairs = lab.control.registers["memory"], lab.control.registers["pairs"]
    memory[2] = "0x2a"
    assert (lab.result(tests.READ, number=2), list(memory)) == (42, [0, 0, 42, 0])
    pairs[7] = {"second": 2, "first": 1}
    assert pairs[7] == {"first": 1, "second": 2}
    with refused("value-too-wide"):
        memory[0] = 256


def test_value_sets(lab):
    tagged = lab.control.value_sets["tagged"]
    tagged.add(5)
    assert [lab.send(0, number=n, rest=b"\x10")[0][1][-1] for n in (5, 6)] == [0x1F, 0x10]
    tagged.add(6)
    with refused("value-set-full"):
        tagged.add(7)
    tagged.remove(5)
    assert list(tagged) == [6]


def test_a_clone_session_follows_its_multicast_group(lab):
    lab.control.clone_sessions[1] = CloneSession(group=3)
    lab.control.multicast_groups[3] = [4, (5, 1)]
    assert lab.ports(tests.MULTICAST, number=3) == [4, 5]
    assert sorted(lab.ports(tests.CLONE, number=1)) == [0, 4, 5]
    del lab.control.multicast_groups[3]
    assert lab.ports(tests.CLONE, number=1) == [0]
    with refused("bad-value", "0 to 511"):
        lab.control.multicast_groups[3] = [512]


def test_the_dump_is_json(lab):
    lab.tables["routes"].add(["0.0.0.0/1"], "forward", port=1)
    for test in tests.ROUTES, tests.COUNT, tests.DIGEST, tests.PAIR:
        lab.send(test, address=7)
    dump = json.loads(json.dumps(lab.control.dump()))
    assert dump["counters"] == {
        "Lab.seen": [{"index": 0, "packets": 1, "bytes": 8}],
        "Lab.routed": [
            {"match": {"hdr.probe.address": [0, 1]}, "priority": None, "packets": 1, "bytes": 8}
        ],
    }
    assert dump["registers"]["Lab.pairs"] == [
        {"index": 3999999999, "value": {"first": 1, "second": 2}}
    ]
    assert dump["digests"] == [{"name": "notice_t", "value": {"address": 7}, "time_ns": 0}]
    assert lab.control.take_digests() == [("notice_t", {"address": 7})]
    assert lab.control.take_digests() == []
