"""What the generator covers, what it says of the rest, and what its tests look like."""

import pytest
from helpers.corpus import ROOT
from helpers.generating import Generated
from helpers.proofs import program

from p4interp.loading import ProgramOptions
from p4interp.semantics.runtime.hashes import csum16

ROUTER = ROOT / "examples/router/router.p4"


def generated(ingress, declare="", entries=None, **parts):
    whole = f"if (hdr.eth.isValid()) {{\n{ingress}\n}}"
    return Generated(program(whole, declare=declare, **parts), entries).verify()


def statuses(result, kind="statement"):
    return {label: verdict.status for label, verdict in result.remaining(kind).items()}


def test_a_router_is_covered_on_every_engine_by_tests_that_look_real():
    result = Generated(ROUTER).verify(["compiled", "native"])
    assert result.suite.remaining == []
    [forwarding] = [text for name, text in result.tests.items() if name.endswith("-forward")]
    [entry] = [line for line in forwarding.splitlines() if line.startswith("add")]
    packet = next(line for line in forwarding.splitlines() if line.startswith("packet"))
    data = bytes.fromhex(packet.split(" ", 2)[2])
    assert ":0x0a" in entry
    assert "/24 " in entry
    assert (len(data), data[12:15].hex(), data[16:18].hex()) == (64, "080045", "0032")
    assert csum16(data[14:34]) == 0
    assert all(test.is_portable for test in result.suite.tests)


def test_the_seed_decides_the_files():
    first, again, other = (Generated(ROUTER, seed=seed).text for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize(
    ("condition", "status", "reason"),
    [
        ("hdr.eth.f > 9 && hdr.ipv4.isValid()", "unreachable", ""),
        ("std.ingress_global_timestamp > 5000", "untestable", "the clock"),
        ("drawn == 3", "untestable", "randomness"),
        ("drawn == 9", "unreachable", ""),
        ("hdr.ipv4.g == 1 && hdr.eth.f == 6", "untestable", "an undefined value"),
        ("colour == 2", "untestable", "the clock"),
    ],
)
def test_it_says_why_a_statement_has_no_test(condition, status, reason):
    steps = "bit<8> drawn; random(drawn, 0, 5); bit<2> colour; m.execute_meter(0, colour);"
    ingress = f"{steps} if (hdr.eth.g == 1) {{ if ({condition}) {{\nmeta.x = 1; }} }}"
    verdict = generated(ingress, "meter(1, MeterType.packets) m;").remaining()["meta.x = 1;"]
    assert (verdict.status, verdict.reason.endswith(reason)) == (status, True)


def test_only_the_digits_that_cannot_be_known_are_stars():
    result = generated("hdr.eth.g[3:0] = (bit<4>) std.ingress_global_timestamp;")
    expected = [line.split()[2] for line in result.text.splitlines() if line.startswith("expect")]
    assert {(digits.index("*"), digits.count("*")) for digits in expected} == {(3, 1)}


def test_a_tainted_value_is_followed_through_a_register():
    ingress = "r.read(hdr.eth.g, 0); r.write(0, (bit<8>) std.ingress_global_timestamp);"
    text = generated(ingress, "register<bit<8>>(1) r;").text
    assert "The same again" in text
    assert "**" in text


@pytest.mark.parametrize("algorithm", ["csum16", "crc16"])
def test_a_checksum_whose_condition_reads_an_invalid_header_decides_no_path(algorithm):
    """This is how P4_14's `update if (ipv4.ihl == 5)` is translated."""
    checksum = f"""update_checksum(hdr.ipv4.f == 5, {{ hdr.ipv4.f, hdr.eth.g }}, hdr.ipv4.g,
        HashAlgorithm.{algorithm});"""
    later = "hash(hdr.eth.g, HashAlgorithm.crc32, 8w0, { hdr.eth.f }, 9w256);"
    result = generated("", compute=checksum, egress=f"if (hdr.eth.isValid()) {{ {later} }}")
    assert result.suite.remaining == []
    assert "*" not in result.text


def test_a_wanted_hash_is_found():
    parser = "state start { packet.extract(hdr.eth); packet.extract(hdr.ipv4); transition accept; }"
    ingress = """if (hdr.ipv4.isValid()) { bit<16> h;
        hash(h, HashAlgorithm.crc16, 16w0, {hdr.eth.f, hdr.eth.g, hdr.ipv4.f}, 32w65536);
        if (h == 0xbeef) {\nmeta.x = 1; } if (h == hdr.ipv4.g ++ hdr.ipv4.g) {\nmeta.x = 2; } }"""
    assert "meta.x = 1;" not in generated(ingress, parser=parser).remaining()


def test_state_is_set_by_a_register_write():
    result = generated(
        "r.read(meta.x, 2); if (meta.x == 77) {\nhdr.eth.g = 1; }", "register<bit<8>>(4) r;"
    )
    assert result.remaining() == {}
    assert "register_write I.r 2 0x4d" in result.text


def test_copies_and_recirculation_are_followed():
    ingress = """if (hdr.eth.g == 1) { std.mcast_grp = 4; }
        if (hdr.eth.g == 2) { clone(CloneType.I2E, 5); }
        if (std.instance_type == 4) {\nmeta.x = 1; }"""
    egress = """if (std.instance_type == 1) {\nmeta.x = 2; }
        if (std.egress_rid == 7) {\nmeta.x = 3; }
        if (hdr.eth.isValid() && hdr.eth.g == 3) {
            hdr.eth.g = 0; recirculate_preserving_field_list(0); }"""
    assert generated(ingress, egress=egress).suite.remaining == []


def test_a_loop_of_resubmissions_leaves_rounds_for_recirculation():
    ingress = """if (hdr.eth.g == 1) { resubmit_preserving_field_list(0); }
        if (std.instance_type == 4 && hdr.eth.g == 2) {\nmeta.x = 1; }"""
    egress = """if (hdr.eth.isValid() && hdr.eth.g == 3) {
        hdr.eth.g = 2; recirculate_preserving_field_list(0); }"""
    assert "meta.x = 1;" not in generated(ingress, egress=egress).remaining()


def test_a_product_of_wide_numbers_is_solved_only_where_it_decides_the_path():
    ingress = """bit<64> wide = (bit<64>) hdr.eth.g * 0x123456789 + 77;
        r.write(0, wide * wide / (wide + 1)); r.read(wide, 0); hdr.eth.f = (bit<8>) wide;
        bit<16> square = (bit<16>) hdr.eth.g * (hdr.eth.g ++ hdr.eth.g);
        if (square == 0x9090) {\nmeta.x = 1; } if (square == 2) {\nmeta.x = 2; }"""
    result = generated(ingress, "register<bit<64>>(1) r;")
    assert statuses(result) == {"meta.x = 2;": "unreachable"}


def test_entries_are_of_every_kind_and_wildcard_what_is_undefined():
    declare = """action a() { meta.x = 1; } table t { actions = { a; } key = {
        hdr.eth.f: exact; std.packet_length: lpm; hdr.eth.g: range; std.ingress_port: optional;
        hdr.stack[0].f: ternary; } }"""
    result = generated("t.apply();", declare)
    [test] = [each for each in result.suite.tests if each.name == "t-a"]
    assert all(part in test.text for part in ("/24", "->", "ingress_port:0x001", "0x**"))
    assert [each.name for each in result.suite.tests if not each.is_portable] == ["t-a"]


def test_entries_keep_to_the_restrictions():
    declare = """@action_restriction("v > 200") action a(bit<8> v) { if (v == 0) {\nmeta.x = 1; } }
        @entry_restriction("g::mask == 0x0f; g::value == 5")
        table t { actions = { a; } key = { hdr.eth.g: ternary @name("g"); } }"""
    result = generated("t.apply();", declare)
    assert statuses(result) == {"meta.x = 1;": "unreachable"}
    entries = [line for line in result.text.splitlines() if line.startswith("add")]
    assert entries
    assert all("g:0x*5 " in entry for entry in entries)


def test_given_entries_are_kept_to_and_those_that_are_shadowed_are_named():
    declare = """action a() {\nmeta.x = 1; } action b() {\nmeta.x = 2; }
        table t { actions = { a; b; } key = { hdr.eth.g: ternary @name("g"); } }"""
    result = generated("t.apply();", declare, "add t 9 g:0x1* a()\nadd t 5 g:0x12 b()\n")
    assert statuses(result) == {"meta.x = 2;": "unreachable"}
    assert "entries.stf:2: entry can never be hit: t runs b" in result.suite.lines()


def test_the_edges_of_a_condition_are_probed():
    text = generated("if (hdr.eth.g > 100) { std.egress_spec = 2; }").text
    sent = {
        int(line.split()[2][2:4], 16) for line in text.splitlines() if line.startswith("packet")
    }
    assert {100, 101} <= sent


@pytest.mark.parametrize(
    ("name", "target", "plugin"),
    [
        ("firewall/firewall.p4", None, None),
        ("learning_switch/learning_switch.p4", None, None),
        ("ebpf_filter/ebpf_filter.p4", None, None),
        ("architecture/source_routing.p4", "architecture/three_stage", None),
        ("architecture/census.p4", "architecture/three_stage", "architecture/census.py"),
    ],
)
def test_nothing_of_an_example_is_unknown(name, target, plugin):
    folder = ROOT / "examples"
    options = ProgramOptions(target=target and str(folder / target / "target.py"))
    result = Generated(folder / name, options=options, plugins=[folder / plugin] if plugin else ())
    assert [each for each in result.verify().suite.remaining if each[1].status == "unknown"] == []
