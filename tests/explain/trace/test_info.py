import json
import subprocess

from helpers.captures import ROUTER, ROUTES, command, tool, v1model
from helpers.corpus import ROOT

from p4interp import Switch
from p4interp.dataplane.packets.notation import read_packet
from p4interp.explain.info.graph import graphs
from p4interp.loading import ProgramOptions, load_program

TABLES = """action a() {}
    @name("say \\"<hi>\\"") table t { key = { hdr.h.a: exact; } actions = { a; } }
    table u { actions = { a; } }"""


def edges(path, name):
    (graph,) = [g for g in graphs(load_program(path, ProgramOptions())) if g.name == name]
    labels = {node.id: node.label for node in graph.nodes}
    return {(labels[tail], label, labels[head]) for tail, head, label in graph.edges}


def test_lists_tables_and_externs():
    firewall = ROOT / "examples/firewall/firewall.p4"
    lines = command("info", firewall).out.splitlines()
    assert "  key      hdr.ports.dst_port  bit<16>   range" in lines
    assert "  action   Guard.from_inside(bit<9> port)" in lines
    assert "  default  Guard.refuse()  const" in lines
    assert "extern Guard.flows         register<bit<104>>(size=65536)" in lines
    listed = json.loads(command("info", firewall, "--format", "json").out)
    assert [table["name"] for table in listed["tables"]] == ["Guard.sides", "Guard.services"]


def test_the_parsers_graph():
    assert edges(ROUTER, "Parse") == {
        ("start", "ETHER_TYPE_IPV4", "ipv4"),
        ("start", "default", "accept"),
        ("ipv4", "", "accept"),
    }


def test_a_controls_graph(tmp_path):
    body = "if (hdr.h.b == 1) { exit; } switch (u.apply().action_run) { a: { a(); } }"
    (tmp_path / "x.p4").write_text(v1model(body, declarations=TABLES))
    assert edges(tmp_path / "x.p4", "I") == {
        ("start", "", "hdr.h.b == 1"),
        ("hdr.h.b == 1", "true", "end"),
        ("hdr.h.b == 1", "false", "u"),
        ("u", "a", "a()"),
        ("u", "default", "end"),
        ("a()", "", "end"),
    }


def test_a_trace_names_the_nodes_that_it_passes():
    drawn = graphs(load_program(ROUTER, ProgramOptions()))
    kinds = {node.id: node.kind for graph in drawn for node in graph.nodes}
    trace = Switch.load(ROUTER, ROUTES).send(read_packet("Ether()/IP()"), trace=True).trace
    passed = dict.fromkeys(step.details["node"] for step in trace if "node" in step.details)
    assert " ".join(map(kinds.get, passed)) == "state state accept branch branch table"


def test_graphviz_draws_it_and_names_stay_text(tmp_path):
    (tmp_path / "x.p4").write_text(v1model("if (t.apply().miss) { u.apply(); }", "", TABLES))
    dot = command("info", tmp_path / "x.p4", "--dot").out
    svg = subprocess.check_output([tool("dot"), "-Tsvg"], input=dot, text=True)
    assert "&lt;hi&gt;" in svg and ">miss</text>" in svg


def test_python_is_printed_and_views_exclude_each_other():
    source = command("info", ROUTER, "--python").out
    assert "def " in source and compile(source, "router", "exec")
    assert command("info", ROUTER, "--python", "--dot").status == 2
