import json
from pathlib import Path

import pytest
from helpers.corpus import ROOT
from helpers.lab import LAB, refused
from helpers.stand_ins import stand_in

from p4interp.bmv2.programs import starting_program
from p4interp.control import bmv2_json
from p4interp.frontend.preprocessor.text import preprocessed_text
from p4interp.frontend.syntax.printer import show
from p4interp.loading import ProgramOptions, RunOptions, parse_options, parse_program
from p4interp.support.reading import read_source, text_source
from p4interp.switch import open_switch

FRAME = """\
#include <v1model.p4>
#include "parts/headers.p4"
#define SHIFTED(x) ((x) >> 1)
struct headers_t { byte_t first; }
struct meta_t { bit<WIDTH> unread; }
parser P(packet_in b, out headers_t h, inout meta_t m, inout standard_metadata_t s) {
    state start { b.extract(h.first); transition accept; }
}
control Empty(inout headers_t h, inout meta_t m) { apply {} }
@pragma made up
control I(inout headers_t h, inout meta_t m, inout standard_metadata_t s) {
    apply { s.egress_spec = PORT; h.first.value = SHIFTED(h.first.value); }
}
control E(inout headers_t h, inout meta_t m, inout standard_metadata_t s) { apply {} }
control D(packet_out b, in headers_t h) { apply { b.emit(h); } }
V1Switch(P(), Empty(), I(), E(), Empty(), D()) main;
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("parts").mkdir()
    Path("parts/headers.p4").write_text("#define WIDTH 8\n\nheader byte_t { bit<WIDTH> value; }\n")
    Path("halve.p4").write_text(FRAME)


def preprocess_program(path, options):
    return preprocessed_text(read_source(path), parse_options(options))


def outputs_of(path, data):
    program = starting_program(path)
    return open_switch(program.source, program.options, RunOptions()).engine.process(data, 0)


def test_the_json_file_runs_without_its_source():
    stand_in("p4c", "--target", "bmv2", "--arch", "v1model", "-DPORT=7", "halve.p4", "-o", "build")
    Path("halve.p4").unlink()
    Path("parts/headers.p4").unlink()
    assert sorted(path.name for path in Path("build").iterdir()) == ["halve.json", "halve.p4i"]
    assert outputs_of("build/halve.json", b"\x08") == [(7, b"\x04")]


def test_a_p4_14_program_is_carried_too():
    [program] = (ROOT / "examples/p4_14").glob("*.p4")
    stand_in("p4c-bm2-ss", "--p4v", "14", program, "-o", "old.json")
    direct = open_switch(program, ProgramOptions(), RunOptions())
    carried = starting_program("old.json")
    carried = open_switch(carried.source, carried.options, RunOptions())
    assert list(carried.control.tables) == list(direct.control.tables) != []


def test_preprocessed_text_keeps_files_and_lines():
    text = preprocess_program("halve.p4", ProgramOptions(defines={"PORT": "7"}))
    tree = parse_program(text_source("halve.p4", text), ProgramOptions())
    places = [str(each.span) for each in tree.declarations if not each.span.source.is_library]
    assert places[:2] == ["parts/headers.p4:3", "halve.p4:4"] and places[-1] == "halve.p4:16"
    assert "bit<8> unread" in text and "header standard" not in text


EXAMPLES = [p for p in sorted(ROOT.glob("examples/*/*.p4")) if p.parent.name != "architecture"]


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_preprocessed_text_is_the_same_program(path):
    options = ProgramOptions(extensions=["unions"])
    again = text_source(str(path), preprocess_program(path, options))
    assert show(parse_program(again, options)) == show(parse_program(path, options))


def test_p4info_in_each_format():
    from google.protobuf import json_format, text_format

    from p4interp.servers.p4runtime.messages import P4Info

    older = "--p4runtime-file", "older", "--p4runtime-format", "text"
    with refused("no-p4info", "4000000000"):
        stand_in("p4test", LAB, "--p4runtime-files", "a.bin")
    Path("lab.p4").write_text(LAB.read_text().replace("4000000000", "4"))
    stand_in("p4test", "lab.p4", "--p4runtime-files", "a.txtpb,a.json,a.bin", *older)
    p4info = text_format.Parse(Path("a.txtpb").read_text(), P4Info())
    assert p4info.tables[0].preamble.name == "Lab.routes"
    assert json_format.Parse(Path("a.json").read_text(), P4Info()) == p4info
    assert P4Info.FromString(Path("a.bin").read_bytes()) == p4info
    assert Path("older").read_text() == Path("a.txtpb").read_text()


def test_the_json_file_has_what_clients_read():
    stand_in("p4c-bm2-ss", LAB, "-o", "lab.json")
    document = json.loads(Path("lab.json").read_text())
    ingress, egress = document["pipelines"]
    tables = {table["name"]: table for table in ingress["tables"]}
    assert [table["name"] for table in egress["tables"]] == ["Leave.fixed"]
    assert tables["Lab.routes"]["key"] == [
        {"match_type": "lpm", "name": "hdr.probe.address", "target": ["probe", "address"]}
        | {"mask": None}
    ]
    assert [(key["match_type"], key["target"]) for key in tables["Lab.kinds"]["key"]][::4] == [
        ("ternary", ["scalars", "metadata_t.mac"]),
        ("ternary", ["tags[0]", "$valid$"]),
    ]
    assert (tables["Lab.acl"]["match_type"], tables["Lab.acl"]["support_timeout"]) == (
        "range",
        True,
    )
    assert tables["Lab.balance"]["type"] == "indirect_ws"
    assert ingress["action_profiles"][0]["selector"]["algo"] == "identity"
    assert {"name": "Lab.routed", "id": 1, "is_direct": True, "binding": "Lab.routes"} in (
        document["counter_arrays"]
    )
    rewrite = next(each for each in document["actions"] if each["name"] == "Lab.rewrite")
    assert rewrite["runtime_data"][0] == {"name": "mac", "bitwidth": 48}
    assert document["learn_lists"][0] == {"name": "notice_t", "id": 1, "elements": []}


def test_an_error_writes_nothing():
    with refused("unknown-name", "PORT", line=12):
        stand_in("p4c", "halve.p4", "--p4runtime-files", "halve.txtpb")
    assert sorted(path.name for path in Path().iterdir()) == ["halve.p4", "parts"]


def test_no_output_replaces_an_input():
    with refused("output-is-input"):
        stand_in("p4c-bm2-ss", "-DPORT", "halve.p4", "-o", "parts/headers.p4")


def test_warnings_can_be_silenced_or_fatal(capsys):
    Path("spare.p4").write_text("void f() { bit<8> spare; }\n")
    stand_in("p4test", "--Wdisable", "spare.p4")
    stand_in("p4test", "spare.p4", "--Wdisable=unused")
    assert capsys.readouterr().err == ""
    with refused("unused"):
        stand_in("p4test", "--Werror", "spare.p4")


def test_a_flag_with_no_meaning_is_named(capsys):
    stand_in("p4test", "-DPORT", "--Wdisable", "--top4", "MidEndLast", "halve.p4")
    assert "has no use for `--top4`" in capsys.readouterr().err
    with refused("bad-option", "--no-such-flag"):
        stand_in("p4c", "halve.p4", "--no-such-flag")
    with refused("bad-option", "`dpdk`"):
        stand_in("p4c", "--target", "dpdk", "halve.p4")


def test_the_environment_may_name_a_library(monkeypatch):
    Path("parts/v1model.p4").write_text("#error a patched copy\n")
    monkeypatch.setenv("P4C_16_INCLUDE_PATH", "parts")
    with refused("error-directive", "a patched copy"):
        stand_in("p4c", "halve.p4")


def test_a_rule_for_make():
    stand_in("p4c-bm2-ss", "-DPORT", "halve.p4", "-o", "a b.json", "-MD", "-MP", "-MF", "a.d")
    assert Path("a.d").read_text() == "a\\ b.json: halve.p4 parts/headers.p4\nparts/headers.p4:\n"


def as_from_p4c(change=lambda document: None):
    """The JSON file for a copy of the lab, without our key."""
    Path("lab.p4").write_text(LAB.read_text())
    stand_in("p4c", "lab.p4", "-o", "build", "--Wdisable")
    document = json.loads(Path("build/lab.json").read_text())
    del document["p4interp"]
    document["program"] = "/elsewhere/build/lab.p4i"
    change(document)
    Path("build/lab.json").write_text(json.dumps(document))
    return "build/lab.json"


def test_a_file_from_the_real_p4c_runs_the_source_that_it_names(capsys):
    assert starting_program(as_from_p4c()).name == "lab.p4"
    assert "is from the real p4c" in capsys.readouterr().err
    Path("lab.p4").unlink()
    with refused("bad-json", "not at hand", "p4interp bmv2 --install"):
        starting_program("build/lab.json")


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        (lambda d: d["pipelines"][0]["tables"].pop(0), "lacks the P4 program's table `Lab.routes`"),
        (lambda d: d["pipelines"][0]["tables"][1]["key"].pop(), "`Lab.acl`, which differs"),
        (lambda d: d["register_arrays"][0].update(name="gone"), "`gone`, which is not in"),
        (lambda d: d.update(headers=7), "is not a JSON file for BMv2"),
    ],
)
def test_a_file_that_disagrees_with_its_source_is_refused(change, complaint):
    with refused("bad-json", complaint):
        starting_program(as_from_p4c(change))


@pytest.mark.parametrize(
    ("data", "complaint"),
    [
        (b'{"actions": [', "is not JSON"),
        (b"[" * 200_000, "is not JSON"),
        (b"[]", "not a JSON object"),
        (b'{"p4interp": {"version": 1, "text": 5}}', "holds no program"),
        (b'{"p4interp": {"version": 2}}', "later release"),
    ],
    ids=range(5),
)
def test_a_broken_file_is_refused(data, complaint):
    with refused("bad-json", complaint):
        bmv2_json.read("broken.json", data)


def test_a_json_file_cannot_include_other_files():
    ours = {"version": 1, "name": "x.p4", "text": '#include "halve.p4"\n', "std": None}
    Path("x.json").write_text(json.dumps({"p4interp": ours}))
    with refused("include-not-found"):
        starting_program("x.json")
