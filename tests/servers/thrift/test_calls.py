import hashlib
import json
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path

import pytest
from bm_runtime.standard import ttypes as bm
from helpers import lab as tests
from helpers.lab import LAB
from helpers.stand_ins import ThriftSwitch, stand_in
from sswitch_runtime.ttypes import InvalidMirroringOperation, MirroringSessionConfig
from thrift.Thrift import TApplicationException, TType

from p4interp.servers.thrift import idl
from p4interp.servers.thrift.calls import HANDLERS

NO_OPTIONS = bm.BmAddEntryOptions()
SERVICES = {
    "standard": "bm_runtime.standard.Standard",
    "simple_pre": "bm_runtime.simple_pre.SimplePre",
    "simple_pre_lag": "bm_runtime.simple_pre_lag.SimplePreLAG",
    "simple_switch": "sswitch_runtime.SimpleSwitch",
}


def prefix(address, length=32):
    return [bm.BmMatchParam(bm.BmMatchParamType.LPM, lpm=bm.BmMatchParamLPM(address, length))]


def exact(value):
    return [bm.BmMatchParam(bm.BmMatchParamType.EXACT, exact=bm.BmMatchParamExact(value))]


def route(lab, address, port):
    keys = prefix(address.to_bytes(4))
    return lab.standard.bm_mt_add_entry(0, "Lab.routes", keys, "forward", [port], NO_OPTIONS)


@contextmanager
def refused(kind, status):
    with pytest.raises(getattr(bm, f"Invalid{kind}Operation")) as caught:
        yield
    assert caught.value.code == getattr(getattr(bm, f"{kind}OperationErrorCode"), status)


def shape(spec):
    """A `thrift_spec`, without its classes."""
    return [field and (*field[:3], details(field[1], field[3])) for field in spec]


def details(ttype, given):
    if ttype == TType.STRUCT:
        return given[0].__name__, shape(given[0].thrift_spec)
    if ttype in (TType.LIST, TType.MAP):
        return [(each, details(each, given[2 * at + 1])) for at, each in enumerate(given[:-1:2])]
    return given


@pytest.mark.parametrize("name", SERVICES)
def test_our_idl_has_the_names_and_numbers_of_bmv2s(name):
    theirs, ours = import_module(SERVICES[name]), idl.load(name)
    methods = [method for method in vars(theirs.Iface) if not method.startswith("_")]
    assert len(methods) >= 8 and ours.methods.keys() <= HANDLERS.keys()
    for method in methods:
        _, arguments, result, _ = ours.methods[method]
        assert shape(arguments.thrift_spec) == shape(getattr(theirs, f"{method}_args").thrift_spec)
        assert shape(result.thrift_spec) == shape(getattr(theirs, f"{method}_result").thrift_spec)
    for enum, members in vars(theirs).items():
        if hasattr(members, "_NAMES_TO_VALUES"):
            assert members._NAMES_TO_VALUES.items() <= ours.types[enum]._NAMES_TO_VALUES.items()


def test_entries_are_added_changed_read_and_deleted(lab):
    client = lab.standard
    assert [route(lab, 1, b"\0\1"), route(lab, 2, b"\2")] == [0, 1]
    client.bm_mt_modify_entry(0, "Lab.routes", 0, "Lab.forward", [b"\0\3"])
    assert lab.send(tests.ROUTES, 1) + lab.send(tests.ROUTES, 2) == [(3, 0), (2, 0)]
    assert client.bm_mt_read_counter(0, "Lab.routes", 1) == bm.BmCounterValue(bytes=8, packets=1)
    entry = client.bm_mt_get_entry_from_key(0, "Lab.routes", prefix(b"\0\0\0\2"), NO_OPTIONS)
    action = bm.BmActionEntry(bm.BmActionEntryType.ACTION_DATA, "Lab.forward", [b"\0\2"])
    assert entry == bm.BmMtEntry(prefix(b"\0\0\0\2"), bm.BmAddEntryOptions(-1), 1, action)
    client.bm_mt_delete_entry(0, "Lab.routes", 0)
    assert client.bm_mt_get_entries(0, "Lab.routes") == [entry]
    client.bm_mt_set_default_action(0, "Lab.routes", "Lab.forward", [b"\0\2"])
    assert client.bm_mt_get_default_entry(0, "Lab.routes") == action
    client.bm_mt_clear_entries(0, "Lab.routes", True)
    assert client.bm_mt_get_num_entries(0, "Lab.routes") == 0
    assert client.bm_mt_get_default_entry(0, "Lab.routes").action_name == "Lab.drop"


def test_a_handle_that_has_gone_round_is_negative(lab):
    for _ in range(129):
        lab.standard.bm_mt_delete_entry(0, "Lab.routes", handle := route(lab, 1, b"\1"))
    assert handle == -(2**31)


def test_the_smaller_priority_wins(lab):
    kinds = bm.BmMatchParamType
    keys = [
        bm.BmMatchParam(kinds.TERNARY, ternary=bm.BmMatchParamTernary(bytes(4), bytes(4))),
        bm.BmMatchParam(kinds.RANGE, range=bm.BmMatchParamRange(b"\0\0", b"\0\x09")),
    ]
    for priority in 20, 10, 30:
        options = bm.BmAddEntryOptions(priority)
        lab.standard.bm_mt_add_entry(0, "Lab.acl", keys, "mark", [bytes([priority])], options)
    assert lab.send(tests.ACL) == [(0, 10)]
    entry = lab.standard.bm_mt_get_entry(0, "Lab.acl", 1)
    assert (entry.match_key, entry.options.priority, entry.life.timeout_ms) == (keys, 10, 0)


def test_refusals_have_bmv2s_codes(lab):
    client = lab.standard
    route(lab, 1, b"\1")
    for status, arguments in {
        "DUPLICATE_ENTRY": ("routes", prefix(b"\0\0\0\1"), "forward", [b"\1"]),
        "INVALID_TABLE_NAME": ("nothing", [], "forward", []),
        "INVALID_ACTION_NAME": ("routes", prefix(bytes(4)), "nothing", []),
        "BAD_MATCH_KEY": ("routes", prefix(bytes(3)), "forward", [b"\1"]),
        "BAD_ACTION_DATA": ("routes", prefix(bytes(4)), "forward", []),
        "WRONG_TABLE_TYPE": ("balance", exact(bytes(4)), "forward", [b"\1"]),
    }.items():
        with refused("Table", status):
            client.bm_mt_add_entry(0, *arguments, NO_OPTIONS)
    with refused("Table", "COUNTERS_DISABLED"):
        client.bm_mt_read_counter(0, "acl", 0)
    with refused("Register", "INVALID_INDEX"):
        client.bm_register_read(0, "memory", -1)
    with refused("Counter", "INVALID_COUNTER_NAME"):
        client.bm_counter_read(0, "nothing", 0)
    with refused("Meter", "BAD_RATES_LIST"):
        client.bm_meter_set_rates(0, "limit", 0, [])
    with refused("Counter", "ERROR"):
        client.bm_counter_read(1, "seen", 0)


def test_a_selector(lab):
    client = lab.standard
    members = [client.bm_mt_act_prof_add_member(0, "paths", "forward", [p]) for p in (b"\1", b"\2")]
    group = client.bm_mt_act_prof_create_group(0, "paths")
    for member in reversed(members):
        client.bm_mt_act_prof_add_member_to_group(0, "paths", member, group)
    handle = client.bm_mt_indirect_ws_add_entry(0, "balance", exact(bytes(4)), group, NO_OPTIONS)
    assert [lab.send(tests.BALANCE, number=n)[0][0] for n in (0, 1)] == [1, 2]
    assert client.bm_mt_act_prof_get_groups(0, "paths") == [bm.BmMtActProfGroup(0, [0, 1])]
    client.bm_mt_act_prof_modify_member(0, "paths", 1, "forward", [b"\3"])
    client.bm_mt_indirect_modify_entry(0, "balance", handle, 1)
    assert lab.send(tests.BALANCE) == [(3, 0)]
    assert client.bm_mt_act_prof_get_members(0, "paths")[1].action_data == [b"\0\3"]


def test_registers_meters_and_value_sets(lab):
    client = lab.standard
    client.bm_register_write_range(0, "memory", 1, 3, -2)
    assert client.bm_register_read_all(0, "memory") == [0, 254, 254, 0]
    rates = [bm.BmMeterRateConfig(1e-9, 1), bm.BmMeterRateConfig(2e-9, 2)]
    client.bm_meter_set_rates(0, "limit", 1, rates)
    assert [client.bm_meter_get_rates(0, "limit", at) for at in (0, 1)] == [[], rates]
    assert [lab.send(tests.METER, number=1)[0][1] for _ in range(3)] == [0, 1, 2]
    client.bm_parse_vset_add(0, "tagged", b"\x81\x00")
    assert client.bm_parse_vset_get(0, "tagged") == [b"\x81\x00"]
    client.bm_reset_state()
    assert client.bm_register_read(0, "memory", 1) == 0


def test_multicast_mirroring_and_queues(lab):
    lab.multicast.bm_mc_set_lag_membership(0, 1, "1000")
    node = lab.multicast.bm_mc_node_create(0, 5, "110", "10")
    lab.multicast.bm_mc_node_associate(0, lab.multicast.bm_mc_mgrp_create(0, 4), node)
    assert lab.send(tests.MULTICAST, number=4, copies=3) == [(1, 0), (2, 0), (3, 0)]
    assert json.loads(lab.multicast.bm_mc_get_entries(0))["mgrps"] == [{"id": 4, "l1_handles": [0]}]
    lab.simple.mirroring_session_add(5, MirroringSessionConfig(port=2))
    assert sorted(lab.send(tests.CLONE, number=5, copies=2)) == [(0, 0), (2, 0)]
    assert lab.simple.mirroring_session_get(5) == MirroringSessionConfig(port=2)
    assert [lab.simple.mirroring_mapping_get_egress_port(id_) for id_ in (5, 6)] == [2, -1]
    with pytest.raises(InvalidMirroringOperation):
        lab.simple.mirroring_session_delete(6)
    assert lab.simple.set_egress_queue_rate(2, 100) == 0
    assert dict(lab.switch.current.pipeline.runtime.queues.rates) == {(2,): 100}


def test_the_switch_describes_itself(lab):
    text = lab.standard.bm_get_config()
    assert lab.standard.bm_get_config_md5() == hashlib.md5(text.encode()).digest()
    acl = json.loads(text)["pipelines"][0]["tables"][1]
    assert lab.standard.bm_get_id_from_name(0, bm.BmResourceType.MATCH_TABLE, acl["name"]) == 1
    assert lab.standard.bm_mgmt_get_info() == bm.BmConfig(7, lab.port, lab.notifications)


@pytest.fixture
def new_program(tmp_path):
    (tmp_path / "new.p4").write_text(LAB.read_text().replace("= port;", "= port + 1;"))
    stand_in("p4c", "--Wdisable", tmp_path / "new.p4", "-o", tmp_path)
    return (tmp_path / "new.json").read_text()


def test_a_new_program_is_filled_and_then_swapped_in(lab, new_program):
    route(lab, 1, b"\1")
    lab.simple.mirroring_mapping_add(5, 2)
    with refused("Swap", "NO_ONGOING_SWAP"):
        lab.standard.bm_swap_configs()
    with pytest.raises(TApplicationException, match="not JSON"):
        lab.standard.bm_load_new_config("{")
    lab.standard.bm_load_new_config(new_program)
    with refused("Swap", "ONGOING_SWAP"):
        lab.standard.bm_load_new_config(new_program)
    route(lab, 1, b"\2")
    assert lab.send(tests.ROUTES, 1) == [(1, 0)]
    lab.standard.bm_swap_configs()
    assert lab.send(tests.ROUTES, 1) == [(3, 0)]
    assert lab.standard.bm_get_config() == new_program
    assert lab.simple.mirroring_mapping_get_egress_port(5) == 2


def test_swapping_must_be_allowed(folder, new_program):
    with ThriftSwitch(folder) as lab, refused("Swap", "CONFIG_SWAP_DISABLED"):
        lab.standard.bm_load_new_config(new_program)


def test_a_switch_may_start_with_no_program(folder, new_program):
    with ThriftSwitch(folder, None, allows_swap=True) as lab:
        assert lab.standard.bm_get_config() == "{}"
        with refused("Table", "ERROR"):
            route(lab, 1, b"\1")
        lab.standard.bm_load_new_config(new_program)
        lab.standard.bm_swap_configs()
        route(lab, 1, b"\1")
        assert lab.send(tests.ROUTES, 1) == [(2, 0)]


def test_a_new_port_s_capture_replaces_no_other_file(lab, folder):
    (notes := Path(folder, "notes")).write_text("mine")
    with pytest.raises(bm.InvalidDevMgrOperation):
        lab.standard.bm_dev_mgr_add_port("no-such-link", 9, str(notes))
    assert notes.read_text() == "mine" and lab.standard.bm_dev_mgr_show_ports() == []
