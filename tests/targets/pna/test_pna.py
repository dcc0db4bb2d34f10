"""PNA's packet paths, learning and externs, in each of its flavours."""

import pytest
from helpers.stf_cases import ENGINES

from p4interp import P4Error, Switch

PROGRAM = """#include <{include}>
header data_t {{ bit<8> kind; bit<8> key; bit<32> value; }}
header flow_t {{ bit<64> addresses; bit<32> ports; }}
struct headers_t {{ data_t d; flow_t flow; }}
struct meta_t {{ bit<8> seen; }}
{top}
parser Parse(packet_in p, out headers_t hdr, inout meta_t meta,
             in pna_main_parser_input_metadata_t input) {{
    state start {{
        p.extract(hdr.d);
        transition select(hdr.d.kind) {{ 0xfe: flow; 0xff: reject; default: accept; }}
    }}
    state flow {{ p.extract(hdr.flow); transition accept; }}
}}
control Main(inout headers_t hdr, inout meta_t meta, in pna_main_input_metadata_t input,
             inout pna_main_output_metadata_t output) {{ {members} apply {{ {apply} }} }}
control Deparse(packet_out p, {direction} headers_t hdr, in meta_t meta,
                in pna_main_output_metadata_t output) {{ apply {{ p.emit(hdr); }} }}
"""
WITH_PRE_CONTROL = """control Before(in headers_t hdr, inout meta_t meta,
    in pna_pre_input_metadata_t input, inout pna_pre_output_metadata_t output) {{ apply {{ {} }} }}
PNA_NIC(Parse(), Before(), Main(), Deparse()) main;
"""
TC = "tc/pna.p4"


class Card:
    def __init__(self, engine, apply, members="", *, include="pna.p4", top="", pre="", **entries):
        direction = "inout" if include == TC else "in"
        text = PROGRAM.format(
            include=include, top=top, members=members, apply=apply, direction=direction
        )
        main = "PNA_NIC(Parse(), Main(), Deparse()) main;"
        text += main if include == TC else WITH_PRE_CONTROL.format(pre)
        self.switch = Switch.load(text, entries or None, engine=engine)

    def outputs(self, packet, port=0, time=None):
        result = self.switch.send(bytes.fromhex(packet), port, time=time)
        return [(each.port, each.data.hex()) for each in result.outputs]

    def value(self, key=0, kind=0, port=0, time=None):
        """Sends a packet whose value is zero, and gives the value that comes out."""
        [(_, data)] = self.outputs(f"{kind:02x}{key:02x}00000000", port, time)
        return int(data[4:12], 16)


@pytest.fixture(params=ENGINES)
def card(request):
    return lambda *arguments, **named: Card(request.param, *arguments, **named)


def test_the_last_forwarding_function_wins_and_the_default_is_port_0(card):
    nic = card("""switch (hdr.d.kind) {
        1: { drop_packet(); send_to_port((PortId_t) 3); }
        2: { send_to_port((PortId_t) 3); drop_packet(); } }""")
    assert [nic.outputs(f"0{kind}0000000000", port=5) for kind in range(3)] == [
        [(0, "000000000000")],
        [(3, "010000000000")],
        [],
    ]


@pytest.mark.parametrize(
    ("include", "origin"), [("pna.p4", "input.direction"), (TC, "is_net_port(input.input_port)")]
)
def test_the_control_plane_says_which_ports_lead_to_the_host(card, include, origin):
    apply = f"hdr.d.value = SelectByDirection({origin}, 32w1, 32w2);"
    nic = card(apply, include=include, registers={"pna.host_ports": {70_000: 1}})
    assert [nic.value(port=port) for port in (0, 70_000)] == [1, 2]


def test_a_recirculated_packet_is_the_deparsers_and_keeps_its_metadata(card):
    apply = """hdr.d.key = hdr.d.key + 1;
        if (input.pass != (PassNumber_t) 2) { recirculate(); }
        hdr.d.value = (bit<32>) meta.seen; send_to_port((PortId_t) 4);"""
    pre = "meta.seen = input.pass == (PassNumber_t) 0 ? 8w10 : meta.seen + 10;"
    assert card(apply, pre=pre).outputs("000000000000") == [(4, "00030000001e")]


def test_only_p4tc_drops_what_the_parser_rejects(card):
    apply = "if (input.parser_error == error.PacketTooShort) send_to_port((PortId_t) 1);"
    for include, rejected in ("pna.p4", [(0, "ff0000000000")]), (TC, []):
        nic = card(apply, include=include)
        assert (nic.outputs("00"), nic.outputs("ff0000000000")) == ([(1, "00")], rejected)


def test_each_mirror_slot_makes_its_own_copy_even_of_a_dropped_packet(card):
    calls = [(0, 9), (0, 1), (1, 2), (5, 3), (2, 0)]
    apply = "".join(
        f"mirror_packet((MirrorSlotId_t) {a}, (MirrorSessionId_t) {b});" for a, b in calls
    )
    nic = card(
        f"{apply} hdr.d.key = 0xaa; drop_packet();",
        clone_sessions={0: [8], 9: [9], 1: [1], 2: {"ports": [2], "packet_length": 2}, 3: [3]},
        registers={"pna.mirror_pre_modify": {3: 1}},
    )
    assert nic.outputs("010200000003") == [(1, "01aa00000003"), (2, "01aa"), (3, "010200000003")]


def learner(hit="", properties="add_on_miss = true;", succeeded="{}"):
    """A hit shows the flow's id. A miss shows 0x100 if it has added the entry, and else 0x200."""
    added = 'add_entry("hit", {(bit<32>) allocate_flow_id()}, (ExpireTimeProfileId_t) hdr.d.kind)'
    return f"""action hit(bit<32> id) {{ hdr.d.value = id; {hit} }}
        action miss() {{ hdr.d.value = {succeeded.format(added)} ? 32w0x100 : 32w0x200; }}
        table t {{ key = {{ hdr.d.key: exact; }} actions = {{ hit; @defaultonly miss; }}
            const default_action = miss; size = 2; {properties} }}"""


def test_a_miss_adds_an_entry_until_the_table_is_full(card):
    nic = card("t.apply();", learner())
    assert [nic.value(key) for key in (7, 7, 8, 9, 8, 9)] == [0x100, 1, 0x100, 0x200, 2, 0x200]
    [first, _] = nic.switch.tables["t"]
    assert (first.match, first.arguments) == ({"hdr.d.key": 7}, {"id": 1})
    nic.switch.tables["t"].clear()
    assert nic.value(9) == 0x100


def test_a_second_lookup_for_the_same_packet_hits(card):
    assert card("t.apply(); t.apply();", learner()).value(7) == 1


def test_an_entry_goes_to_the_table_that_missed(card):
    other = """table u { key = { hdr.d.kind: exact; } actions = { hit; miss; }
        const default_action = miss; add_on_miss = true; }"""
    nic = card("if (hdr.d.kind == 0) t.apply(); else u.apply();", learner() + other)
    assert [nic.value(7, kind) for kind in (1, 0, 1, 0)] == [0x100, 0x100, 1, 2]


@pytest.mark.parametrize(
    ("hit", "values"),
    [
        ("", [1, 0x100, 2, 0x100]),
        ("restart_expire_timer();", [1, 1, 1, 0x100]),
        ("set_entry_expire_time((ExpireTimeProfileId_t) 1);", [1, 1, 1, 1]),
    ],
)
def test_an_entry_expires_unless_its_action_restarts_its_timer(card, hit, values):
    nic = card("t.apply();", learner(hit))
    assert nic.value(time=0) == 0x100
    assert [nic.value(time=time) for time in (9.9, 10, 19, 29)] == values


def test_the_control_plane_sets_a_profiles_time_and_a_shorter_one_takes_effect(card):
    hit = "set_entry_expire_time((ExpireTimeProfileId_t) 200);"
    nic = card("t.apply();", learner(hit), registers={"pna.expire_seconds": {200: 2}})
    assert [nic.value(kind=5, time=time) for time in (0, 1000, 1002)] == [0x100, 1, 0x100]


@pytest.mark.parametrize(
    ("policy", "hit", "values"),
    [
        ("NO_TIMEOUT", "", [1, 1, 1]),
        ("NOTIFY_CONTROL", "", [1, 1, 1]),
        ("AUTO_DELETE", "", [1, 1, 0x100]),
        (
            "AUTO_DELETE",
            "update_expire_info(false, true, (ExpireTimeProfileId_t) 1);",
            [1, 0x100, 0x100],
        ),
        ("AUTO_DELETE", "set_entry_expire_time_if(true, (ExpireTimeProfileId_t) 1);", [1, 1, 1]),
    ],
)
def test_since_version_0_7_the_table_says_what_idle_entries_do(card, policy, hit, values):
    properties = f"add_on_miss = true; pna_idle_timeout = PNA_IdleTimeout_t.{policy};"
    nic = card("t.apply();", learner(hit, properties, "{} == ADD_ENTRY_SUCCESS"), include=TC)
    assert nic.value(time=0) == 0x100
    assert [nic.value(time=time) for time in (9, 18, 40)] == values


def test_an_entry_that_notifies_the_controller_goes_idle_after_its_profiles_time(card):
    properties = "add_on_miss = true; pna_idle_timeout = PNA_IdleTimeout_t.NOTIFY_CONTROL;"
    nic = card(
        "t.apply();", learner("set_entry_expire_time((ExpireTimeProfileId_t) 1);", properties)
    )
    runtime = nic.switch._opened.pipeline.runtime
    [table] = runtime.tables.values()

    def idle_at(seconds):
        runtime.clock.now = seconds * 10**9
        return len(table.idle_entries())

    nic.value(time=0)
    assert [idle_at(9), idle_at(10)] == [0, 1]
    nic.value(time=10)
    assert [idle_at(39), idle_at(40)] == [0, 1]


def test_add_entry_if_adds_only_then(card):
    members = learner(succeeded="{} == 0").replace("add_entry(", "add_entry_if(hdr.d.kind == 1, ")
    nic = card("t.apply();", members, include=TC)
    assert [nic.value(kind=kind) for kind in (0, 1, 0)] == [0x200, 0x100, 2]


def test_a_counter_takes_the_length_that_the_program_states(card):
    members = "Counter<bit<32>, bit<8>>(2, PNA_CounterType_t.PACKETS_AND_BYTES) c;"
    nic = card("c.count(0); c.count(1, 100);", members)
    nic.value()
    assert [tuple(nic.switch.counters["c"][index]) for index in (0, 1)] == [(1, 6), (1, 100)]


def test_toeplitz_gives_microsofts_test_vectors(card):
    members = "Hash<bit<32>>(PNA_HashAlgorithm_t.TOEPLITZ) rss;"
    apply = """hdr.d.value = rss.get_hash(hdr.flow);
        if (hdr.d.key == 0) hdr.d.value = rss.get_hash({hdr.flow.addresses});"""
    nic, flow = card(apply, members, include="dpdk/pna.p4"), "420995bb a18e6450 0aea 06e6"
    hashes = [nic.outputs(f"fe0{key} 00000000 {flow}")[0][1][4:12] for key in (0, 1)]
    assert hashes == ["323e8fc2", "51ccc178"]


def test_the_ipsec_accelerator_lies_behind_ports(card):
    apply = """ipsec_status status;
        if (!ipsec.from_ipsec(status)) { ipsec.enable(); ipsec.set_sa_index(32w0xabcd); }"""
    ports = {"ipsec_port_out_inbound": {0: 8}, "ipsec_port_in_inbound": {0: 9}}
    registers = ports | {"pna.host_ports": {2: 1}}
    nic = card(apply, top="ipsec_accelerator() ipsec;", include="dpdk/pna.p4", registers=registers)
    assert [nic.outputs("000000000000", port) for port in (0, 9, 2)] == [
        [(8, "0000abcd000000000000")],
        [(0, "000000000000")],
        [],  # No port is set for outbound packets.
    ]


def test_the_socket_buffer(card):
    apply = "skb_set_mark(5); hdr.d.value = skb_get_mark() + (bit<32>) skb_get_protocol();"
    [(_, data)] = card(apply, include=TC).outputs("00" * 12 + "0800")
    assert data[4:12] == "00000805"


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        (
            {"members": learner(properties="")},
            "no table with `add_on_miss` can hold the action `hit`",
        ),
        ({"members": learner().replace("{(bit<32>)", "{8w1, (bit<32>)")}, "with this data"),
        ({"members": learner(), "pre": "output.decrypt = true;"}, "`decrypt` is not modelled"),
        ({"members": learner("other();"), "top": "extern void other();"}, "the extern `other`"),
    ],
)
def test_what_cannot_run_is_refused_at_load(parts, message):
    with pytest.raises(P4Error, match=message):
        Card("reference", "t.apply();", **parts)
