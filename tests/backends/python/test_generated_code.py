import re
from itertools import pairwise

import pytest
from helpers import rules
from helpers.corpus import corpus_path
from helpers.differential import compare_engines

from p4interp.backends.python import compile_pipeline
from p4interp.loading import ProgramOptions, RunOptions, link, load_program
from p4interp.semantics.runtime.entry import Entry
from p4interp.support.diagnostics import Source

V1MODEL = """#include <v1model.p4>
header A {{ bit<8> a; bit<8> b; }}
header V {{ varbit<64> v; }}
struct H {{ A a; V v; A last; }}
struct M {{}}
parser P(packet_in p, out H h, inout M m, inout standard_metadata_t s) {{ {states} }}
control I(inout H h, inout M m, inout standard_metadata_t s) {{ {members} apply {{ {apply} }} }}
control E(inout H h, inout M m, inout standard_metadata_t s) {{ apply {{}} }}
control C(inout H h, inout M m) {{ apply {{}} }}
control D(packet_out p, in H h) {{ apply {{ p.emit(h); }} }}
V1Switch(P(), C(), I(), E(), C(), D()) main;
"""
START = "state start { p.extract(h.a); transition accept; }"


def load(apply="", members="", states=START, name="test.p4"):
    text = V1MODEL.format(apply=apply, members=members, states=states)
    return load_program(Source(name, text), ProgramOptions())


def compiled(program, **options):
    return compile_pipeline(link(program, ProgramOptions(), RunOptions(**options)))


def statements_of(engine):
    return [
        line.partition("#")[0].strip() for line in engine.source.splitlines() if line[:1] == " "
    ]


def test_an_untouched_packet_is_neither_unpacked_nor_copied():
    engine = compiled(load("s.egress_spec = 3;"))
    assert engine.process(b"abc", 0) == [(3, b"abc")]
    assert set(statements_of(engine)) <= {"size = len(data)", "if size < 2:", "return [(3, data)]"}


def test_the_router_takes_one_unpack_one_pack_and_no_queue():
    engine = compiled(load_program(corpus_path("bench/router.p4"), ProgramOptions()))
    code = "\n".join(statements_of(engine))
    assert (len(re.findall(r"\bunpack_", code)), len(re.findall(r"\bpack_", code))) == (1, 1)
    assert "queue" not in code and "goto" not in code


def test_whole_byte_varbits_keep_the_output_in_bytes():
    states = """state start {
        p.extract(h.a); p.extract(h.v, (bit<32>) h.a.a); p.extract(h.last); transition accept;
    }"""
    engine = compiled(load("h.a.setInvalid(); h.last.b = 7;", states=states))
    assert engine.process(b"\x10.vvabrest", 0) == [(0, b"vva\x07rest")]
    assert "digits" not in engine.source


def test_a_truth_value_leaves_as_a_number():
    [(port, _)] = compiled(load("s.egress_spec = (bit<9>)(bit<1>)(h.a.a == 1);")).process(
        b"\1\0", 0
    )
    assert repr(port) == "1"


def test_random_havoc_repeats_with_its_seed():
    def run(seed):
        engine = compiled(load("bit<8> x; h.a.a = x;"), havoc="random", seed=seed)
        return [engine.process(b"ab", 0)[0][1] for _ in range(8)]

    assert run(1) == run(1) != run(2)
    assert len(set(run(1))) > 1


def test_names_and_strings_cannot_change_the_code():
    names = ["data", "size", "queue", "len", "None", "lambda", "goto", "get", "process", "drops"]
    hostile = r"\"\n; raise SystemExit # é"
    members = f"""
        @name("{hostile}") action set({", ".join(f"bit<8> {name}" for name in names)}) {{
            h.a.b = {" + ".join(names)};
            log_msg("{hostile} {{}}", {{ data }});
        }}
        @name("t{hostile}") table t {{ key = {{ h.a.a: exact; }} actions = {{ set; }} }}
    """
    program = load("t.apply();", members, name="x\nraise SystemExit\r.p4")
    assert any(compare_engines(program, "target", count=20))
    assert compiled(program).source.isascii()


def nested(depth):
    opening = "".join(f"if (h.a.a != {n % 250 + 2}) {{ h.a.b = h.a.b + 1; " for n in range(depth))
    return opening + "} h.a.b = h.a.b * 3; " * depth


def nested_loops(depth):
    loop = "for (bit<8> i$ = 0; i$ < (h.a.a & 1); i$ += 1) { h.a.b = h.a.b + 1; "
    return "".join(loop.replace("$", str(n)) for n in range(depth)) + "}" * depth


@pytest.mark.parametrize(
    "apply",
    [
        "h.a.b = " + " + ".join(["h.a.a"] * 3000) + ";",
        "h.a.b = " + " * ".join(["(h.a.a | 1)"] * 1000) + ";",
        "h.a.b = (" + " ++ ".join(["h.a.a", "h.a.a[3:0]"] * 500) + " % 251)[7:0];",
        "h.a.b = " + "(h.a.a == 0 ? 8w1 : h.a.b / h.a.a + " * 40 + "1" + ")" * 40 + ";",
        " else ".join(f"if (h.a.a ++ h.a.b == {n}) h.a.b = {n % 251};" for n in range(1000)),
        "".join(
            f"h.a.b = h.a.b + 1; if (h.a.b == {n % 256} && h.a.a < 9) exit;" for n in range(300)
        ),
        nested(120),
        nested_loops(25),
        "".join(f"for (bit<8> i{n} in 1..20) " for n in range(3)) + "h.a.b = h.a.b + i0 * i2;",
    ],
    ids=[
        "sum",
        "product",
        "concat",
        "choices",
        "else if",
        "exits",
        "nested ifs",
        "nested loops",
        "long loops",
    ],
)
def test_programs_too_deep_for_cpython_still_run(apply):
    assert all(compare_engines(load(apply), "target", count=4))


def test_a_table_with_many_actions_runs_each():
    actions = "".join(f"action a{n}() {{ h.a.b = {n}; }}" for n in range(200))
    table = f"""table t {{
        key = {{ h.a.a: exact; }}
        actions = {{ {"".join(f"a{n};" for n in range(200))} }}
        const entries = {{ {"".join(f"{n}: a{n}();" for n in range(200))} }}
    }}"""
    engine = compiled(load("t.apply();", actions + table))
    assert all(engine.process(bytes([n, 0]), 0) == [(0, bytes([n, n]))] for n in range(200))


def test_a_loop_with_several_entries():
    names = ["one", "two", "three", "one"]
    states = "".join(
        f"""state {name} {{
            packet.extract(hdr.h); show(8w{number});
            transition select(hdr.h.a) {{ 0: accept; 1: one; default: {following}; }}
        }}"""
        for number, (name, following) in enumerate(pairwise(names), 1)
    )
    states += "state start { transition select(packet.lookahead<bit<8>>()) { 2: two; 3: three; } }"
    assert rules.run_on("compiled", states=states, packet="0200 0900 0100 0000").shown == [
        2,
        3,
        1,
        1,
    ]
    assert rules.run_on("compiled", states=states, packet="0300 0900 0000").shown == [3, 1, 2]


@pytest.mark.parametrize("engine", rules.ENGINES)
@pytest.mark.parametrize("havoc", ["target", "trap"])
def test_an_int_that_is_not_constant_neither_wraps_nor_loses_its_sign(engine, havoc):
    apply = """
        show((bit<16>) ((int) hdr.h.a + 1));
        show((int<64>) ((int) (int<8>) hdr.h.a * 3));
        show((int<16>) -(int) hdr.h.a);
        show((bit<64>) (((int) hdr.h.a << 40) >> 4));
        show((int) hdr.h.a == 255 && (int) hdr.h.b - 3 < 0);
    """
    ran = rules.run_on(engine, apply, parse="packet.extract(hdr.h);", packet="ff02", havoc=havoc)
    assert ran.shown == [256, -3, -255, 255 << 36, True]


@pytest.mark.parametrize("kind", ["exact", "lpm", "ternary", "range"])
def test_entries_and_the_default_change_between_packets(kind):
    members = f"""
        action set(int<8> value) {{ h.a.b = (bit<8>) (value >> 1); }}
        table t {{ key = {{ h.a.a: {kind}; }} actions = {{ set; NoAction; }} }}"""
    pipeline = link(load("t.apply();", members), ProgramOptions(), RunOptions())
    engine, (table,) = compile_pipeline(pipeline), pipeline.runtime.tables.values()
    match = ((7, 7 if kind == "range" else 0xFF),)
    entry = Entry(match, int(table.schema.has_priorities), action=0, data=(-4,))

    def result():
        return engine.process(b"\x07\x01", 0)[0][1][1]

    assert result() == 1
    table.insert(entry)
    assert result() == 0xFE
    entry.data = (6,)
    assert result() == 3
    table.remove(entry)
    assert result() == 1
    table.set_default(Entry((), 0, action=0, data=(10,)))
    assert result() == 5
