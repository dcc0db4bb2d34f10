import pytest
from helpers import lab as tests
from helpers.corpus import corpus_path
from helpers.lab import LAB, Lab, refused

from p4interp.control import load_entries
from p4interp.loading import ProgramOptions, RunOptions
from p4interp.switch import open_switch

FORMATS = ["cli", "yaml", "json", "stf"]


def sample(extension):
    return LAB.with_suffix(f".{extension}").read_text()


@pytest.mark.parametrize("has_extension", [True, False])
@pytest.mark.parametrize("extension", FORMATS)
def test_every_format_means_the_same(extension, has_extension):
    lab = Lab(sample(extension), f"entries.{extension}" if has_extension else "entries")
    assert [lab.ports(tests.ROUTES, a) for a in ("10.0.0.1", "11.0.0.1")] == [[1], [9]]
    assert list(lab.tables["routes"])[1].arguments == {"mac": 0x102030405059, "priority": 7}
    assert [lab.result(tests.ACL, "10.0.0.1", number) for number in (79, 80)] == [1, 2]
    assert lab.control.multicast_groups[1] == ((1, 0), (2, 0), (3, 5))
    assert sorted(lab.ports(tests.CLONE, number=5)) == [0, 4]


@pytest.mark.parametrize("extension", ["cli", "yaml"])
def test_the_full_formats_reach_every_extern(extension):
    lab = Lab(sample(extension))
    control = lab.control
    assert [lab.ports(tests.BALANCE, *key) for key in ((1, 0), (2, 0), (2, 1))] == [[2], [1], [2]]
    assert [lab.result(tests.POLICED) for _ in range(3)] == [0, 1, 2]
    assert [control.meters["limit"][index] for index in (0, 1)] == [(7, 1, 7, 2), (0, 0, 0, 0)]
    assert control.registers["memory"][2] == 42
    assert control.registers["pairs"][3] == {"first": 1, "second": 2}
    assert list(control.value_sets["tagged"]) == [0x8100]
    assert sorted(lab.ports(tests.CLONE, number=6)) == [0, 1, 2, 3]
    assert [e.timeout for e in control.editors["acl"].table.entries.values()] == [0, 1_500_000_000]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "latin-1"])
@pytest.mark.parametrize("extension", FORMATS)
def test_files_from_windows_read_like_clean_ones(extension, encoding, tmp_path):
    path = tmp_path / f"ENTRIES.{extension.upper()}"
    path.write_text(sample(extension).replace("The same", "Thé same"), encoding, newline="\r\n")
    lab = Lab()
    load_entries(lab.control, path)
    assert lab.snapshot() == Lab(sample(extension)).snapshot()


def test_a_bad_last_line_undoes_every_kind_of_addition():
    lab = Lab()
    with refused("unknown-table", "entries.txt:29"):
        lab.load(sample("cli") + "table_clear nothing")
    assert lab.snapshot() == Lab().snapshot()
    assert lab.ports(tests.ROUTES, "10.0.0.1") == []


CHANGES = """
table_modify routes forward 0 5
table_delete routes 1
table_reset_default routes
table_clear acl
act_prof_modify_member paths forward 0 8
act_prof_remove_member_from_group paths 1 0
counter_write seen 1 2 3
counter_write routed 0 4 5
meter_array_set_rates limit 1:1 1:1
register_reset memory
pvs_clear tagged
mirroring_delete 5
mc_mgrp_destroy 1
"""


def test_a_bad_last_line_undoes_every_kind_of_change():
    lab = Lab(sample("cli"))
    before = lab.snapshot()
    with refused("unknown-command"):
        lab.load(CHANGES + "table_ad")
    assert lab.snapshot() == before
    lab.load(CHANGES)
    after = lab.snapshot()
    assert {name for name in before if before[name] == after[name]} == {"digests", "digests_lost"}
    assert [lab.ports(tests.ROUTES, a) for a in ("10.1.0.1", "11.0.0.1")] == [[5], []]
    assert lab.ports(tests.BALANCE, 2, 1) == [8]


def test_a_freed_handle_is_used_again():
    lab = Lab(
        """table_add routes forward 1/32 => 1
        table_add routes forward 2/32 => 2
        table_delete routes 0
        table_add routes forward 3/32 => 3
        table_modify routes forward 16777216 => 4"""
    )
    assert [lab.ports(tests.ROUTES, address) for address in (1, 2, 3)] == [[], [2], [4]]


def test_multicast_nodes_can_change_and_leave():
    lab = Lab(
        """mc_mgrp_create 1
        mc_node_create 0 1
        mc_node_create 1 2 | 0
        mc_node_create 2 3
        mc_node_associate 1 0
        mc_node_associate 1 1
        mc_node_associate 1 2
        mc_set_lag_membership 0 6 7
        mc_node_update 0 4
        mc_node_destroy 2"""
    )
    assert lab.control.multicast_groups[1] == ((4, 0), (2, 1), (7, 1))


def test_each_format_keeps_its_own_order_of_priorities():
    cli = Lab("table_add ranked mark 1&&&1 => 1 9\ntable_add ranked mark 2&&&2 => 2 11")
    assert [cli.result(tests.RANKED, number=number) for number in (1, 2)] == [1, 10]
    stf = Lab("add acl 1 address:0x*1 mark(result:1)\nadd acl 2 address:0x1* mark(result:2)")
    assert stf.result(tests.ACL, 0x11) == 2


def test_yaml_takes_comments_in_old_code_pages_and_pasted_spaces():
    lab = Lab("# \x83\x85 x: [\nregisters:\n\xa0\xa0memory:\xa0{1: 7}", "a.yaml")
    assert lab.control.registers["memory"][1] == 7


@pytest.mark.parametrize(
    ("line", "match"),
    [
        (
            'add "Lab.routes" 7 "hdr.probe.address":0b1'
            + "*" * 31
            + ' "Lab.forward"("port":0x001)',
            (2**31, 1),
        ),
        ("ADD routes address : 10.0.0.0 / 8 forward( port : 1 ) = A  # remark", (10 << 24, 8)),
        ("add routes forward(port:1)", None),
        ("add acl 1 address:0x1* mark(result:1)", (0x10, 0xF0)),
        ("add kinds 1 tags$0.valid:1 mark(result:1)", (1, 1)),
        ("add kinds 1 hdr.tags[0].isValid():0b1 mark(result:1)", (1, 1)),
    ],
)
def test_stf_dialects(line, match):
    lab = Lab(line)
    [entry] = [entry for name in ("routes", "acl", "kinds") for entry in lab.tables[name]]
    assert next(iter(entry.match.values()), None) == match


def test_stf_removes_one_entry_or_all():
    lab = Lab(sample("stf") + "remove acl 2 number:80->89")
    assert (len(lab.tables["acl"]), len(lab.tables["routes"])) == (1, 2)
    lab.load("remove all")
    assert [len(lab.tables[name]) for name in ("acl", "routes", "ranked")] == [0, 0, 1]


BOMB = "a0: &a0 [x, x, x, x]\n" + "".join(
    f"a{n + 1}: &a{n + 1} [{', '.join([f'*a{n}'] * 9)}]\n" for n in range(30)
)
ENTRY = '{"table": "routes", "action_name": "forward", "action_params": {"port": %s}}'


@pytest.mark.parametrize(
    ("name", "text", "code", "line", "phrase"),
    [
        ("a.cli", "\ntable_add routes forward 1/32 => 1 2", "wrong-count", 2, "`port`"),
        ("a.cli", "table_add acl mark 0&&&0 1->2 => 1", "bad-priority", 1, "priority"),
        ("a.cli", "table_add routes", "bad-command", 1, "TABLE ACTION"),
        ("a.cli", "table_add routes forward 1/32 => 0x10000", "value-too-wide", 1, "`port`"),
        ("a.cli", "swap_configs", "unsupported-command", 1, "BMv2"),
        ("a.json", '{\n"target": 1,}', "bad-entries-file", 2, "comma"),
        ("a.yaml", "tables:\n\tacl: []", "bad-entries-file", 2, "tabs"),
        ("a.yaml", "tables:\n  acl:\n  - match: {address: *}", "bad-entries-file", 3, "quotes"),
        ("a.cli", "register_write memory 0 " + "9" * 200_000, "bad-value", 1, "…"),
        ("a.yaml", "tables:\n  acl:\n  - match: {number: 1-100}", "bad-match", 3, "`10..20`"),
        ("a.cli", "tabel_add routes", "unknown-command", 1, "`table_add`"),
        ("a.cli", "register_write memory 0 " + "9" * 5000, "value-too-wide", 1, "…"),
        ("a.stf", "\n\nadd routes address:1 forward(port:1", "bad-command", 3, "add TABLE"),
        ("a.stf", "add routes adress:1 forward(port:1)", "unknown-key", 1, "`address`"),
        ("a.stf", "add acl 1 address:0x1ffffffff mark(result:1)", "value-too-wide", 1, "32"),
        ("a.stf", "add routes address:1 forward(port:1, port:2)", "repeated-parameter", 1, ""),
        ("a.stf", "add routes " + "a:1 " * 50_000, "bad-command", 1, ""),
        (
            "a.json",
            f'{{"table_entries": [\n{ENTRY % 1},\n{ENTRY % 999}]}}',
            "value-too-wide",
            3,
            "",
        ),
        ("a.json", '{"table_entries": [\n{"tabel": "[{"}]}', "bad-entries-file", 2, "`table`"),
        ("a.json", '{\n"table_entries": [,]}', "bad-entries-file", 2, "JSON"),
        ("a.json", '{"target": 1, "target": 2}', "bad-entries-file", 1, "twice"),
        ("a.json", "[" * 100_000, "limit-nesting", 1, "64"),
        ("a.json", '"\\' * 100_000, "bad-entries-file", 1, "JSON"),
        (
            "a.yaml",
            "tables:\n  routes:\n  - match: {}\n    action: fwd",
            "unknown-action",
            4,
            "forward",
        ),
        ("a.yaml", "tables:\n  routes:\n  - match: {}", "bad-entries-file", 3, "`action`"),
        ("a.yaml", "tables:\n  acl: []\n  acl: []", "bad-entries-file", 3, "twice"),
        ("a.yaml", "\ntabels: {}", "bad-entries-file", 2, "`tables`"),
        ("a.yaml", "tables: [1]", "bad-entries-file", 1, "mapping"),
        ("a.yaml", "tables:\n  a: [\n", "bad-entries-file", 3, "YAML"),
        ("a.yaml", "tables: {}\n---\ntables: {}", "bad-entries-file", 3, "one YAML document"),
        ("a.yaml", "[" * 500, "limit-nesting", 1, "64"),
        ("a.yaml", BOMB, "limit-aliases", 6, "100 times"),
    ],
    ids=lambda value: str(value)[:24],
)
def test_a_bad_file_is_refused_at_its_line(name, text, code, line, phrase):
    with refused(code, name, phrase, line=line):
        Lab(text, name)


def test_the_tutorials_runtime_files_load():
    loaded = 0
    for exercise in corpus_path("corpus/tutorials").iterdir():
        for program in exercise.glob("solution/*.p4"):
            for entries in exercise.rglob("s1-runtime.json"):
                control = open_switch(program, ProgramOptions(), RunOptions(), [entries]).control
                loaded += sum(map(len, control.tables.values()))
    assert loaded > 30


def test_an_empty_file_is_not_json(tmp_path):
    (path := tmp_path / "entries.json").touch()
    with refused("bad-entries-file", "not valid JSON"):
        load_entries(Lab().control, path)


@pytest.mark.parametrize("extension", ["cli", "yaml", "stf"])
@pytest.mark.parametrize("text", ["", "# To do.\n\n"])
def test_an_empty_file_gets_a_warning(tmp_path, text, extension):
    (path := tmp_path / f"entries.{extension}").write_text(text)
    assert Lab().load(text, path.name) == []
    (warning,) = load_entries(Lab().control, path)
    assert (warning.code, warning.severity) == ("no-entries", "warning")


ENTRY_BY_EXTENSION = {
    "yaml": """tables:
        routes:
          - match:
              address: 10.0.0.0/8
            action: forward
            arguments:
              port: 7""",
    "json": """{"table_entries": [{
        "table": "routes",
        "match": {
          "address": "10.0.0.0/8" },
        "action_name": "forward",
        "action_params": {
          "port": 7 }}]}""",
}


@pytest.mark.parametrize("extension", ENTRY_BY_EXTENSION)
@pytest.mark.parametrize(
    ("right", "wrong", "code", "line"),
    [
        ("routes", "roots", "unknown-table", 2),
        ("address", "adress", "unknown-key", 4),
        ("/8", "/33", "bad-match", 4),
        ("forward", "forwards", "unknown-action", 5),
        ("port", "part", "unknown-parameter", 7),
        ("7", "777", "value-too-wide", 7),
    ],
)
def test_a_mistake_in_a_long_entry_is_blamed_on_its_own_line(extension, right, wrong, code, line):
    with refused(code, line=line):
        Lab(ENTRY_BY_EXTENSION[extension].replace(right, wrong), f"entries.{extension}")


def test_aliases_cannot_nest_past_the_limit():
    links = [f"_{n + 1}: &a{n + 1} {'[' * 30}*a{n}{']' * 30}" for n in range(9)]
    with refused("limit-nesting", line=4):
        Lab("\n".join(["_0: &a0 1", *links]), "entries.yaml")
