import pytest
from helpers.rules import ENGINES, run_on

from p4interp import P4Error
from p4interp.semantics.architecture.registry import load_module

pytestmark = pytest.mark.parametrize("engine", ENGINES)

PLUGIN = """
from random import random
from p4interp.plugin import Callback, Header, Ref, give, inline

def swap(x, y):
    x.value, y.value = y.value, x.value + 0x100
    return x.value

def make(header):
    header.value = Header(True, {"a": 1, "b": -1})

def broken():
    return 1 // 0

def wrong():
    return "text"

def maybe(x):
    return 9 if x is None else x

@inline(guard=0)
def guarded(site, condition, x, result):
    return result.set(x + 1)

@inline()
def width(site, x):
    return give(x.cast(site.method.result) * 0 + x.type.width)

class Total:
    def __init__(self, start):
        self.total = start

    def add(self, n):
        self.total += n
        return self.total

class Twice:
    def run(self, n):
        value = Ref(n)
        first = yield Callback("step", value)
        second = yield Callback("step", value)
        return first + second + value.value
"""
TOP = """
extern bit<8> swap(inout bit<8> x, inout bit<8> y);
extern void make(out H h);
extern void broken();
extern bit<8> wrong();
extern void random();
extern bit<8> maybe(@optional in bit<8> x);
extern void guarded(in bool condition, in bit<8> x, inout bit<8> result);
extern bit<8> width<T>(in T x);
extern Total { Total(bit<8> start); bit<8> add(in bit<8> n); }
extern Twice { Twice(); bit<8> run(in bit<8> n); abstract bit<8> step(inout bit<8> n); }
void add_one(Total total) { show(total.add(1)); }
"""


@pytest.fixture
def run(engine, tmp_path):
    (tmp_path / "plugin.py").write_text(PLUGIN)
    plugins = [load_module(tmp_path / "plugin.py")]
    return lambda code, **more: run_on(engine, code, top=TOP, plugins=plugins, **more)


def test_outputs_are_copied_back_and_wrap(run):
    assert run("hdr.h = {1, 2}; show(swap(hdr.h.a, hdr.h.b));")[::2] == ([2], "0201")
    assert run("make(hdr.h);").output == "01ff"


def test_an_omitted_argument_is_none(run):
    assert run("show(maybe()); show(maybe(3));").shown == [9, 3]


def test_each_instance_has_its_own_state_even_through_a_parameter(run):
    code = "show(a.add(2)); add_one(a); add_one(b);"
    assert run(code, members="Total(10) a; Total(20) b;").shown == [12, 13, 21]


def test_an_array_of_instances_is_indexed_for_each_packet(run):
    code = "for (bit<8> i in hdr.h.a .. hdr.h.b) { show(all[i % 2].add(i)); }"
    ran = run(code, members="Total(10) all[2];", parse="packet.extract(hdr.h);", packet="0104")
    assert ran.shown == [11, 12, 14, 16]


def test_python_calls_back_into_an_abstract_method(run):
    members = "Twice() t = { bit<8> step(inout bit<8> n) { n = n * 2; return n + 1; } };"
    assert run("show(t.run(3));", members=members).shown == [7 + 13 + 12]


def test_an_inline_extern_sees_the_types_of_each_call(run):
    assert run("show(width(12w1)); show(width(true));").shown == [12, 1]


def test_a_false_guard_reads_no_other_argument(run):
    code = "bit<8> n = 0; guarded(hdr.h.isValid(), hdr.h.a, n); guarded(true, 4, n); show(n);"
    assert run(code, havoc="trap").shown == [5]


@pytest.mark.parametrize(
    ("call", "code", "words"),
    [
        ("broken()", "extern-failed", "ZeroDivisionError.*plugin.py:13"),
        ("wrong()", "extern-failed", "'text' is not a value of type bit<8>"),
        ("random()", "missing-extern", "--plugin"),
    ],
)
def test_a_failure_is_reported_at_the_call(run, call, code, words):
    with pytest.raises(P4Error, match=words) as raised:
        run(f"{call};")
    (diagnostic,) = raised.value.diagnostics
    assert (diagnostic.code, diagnostic.span.text) == (code, call)
