"""Random programs with one access: the checker flags it just if some packet makes it trap."""

import os
from itertools import product
from random import Random

import pytest
from helpers.validity import program

from p4interp.analysis import safep4
from p4interp.loading import ProgramOptions, RunOptions, link, load_program
from p4interp.semantics.evaluator import Evaluator
from p4interp.support.diagnostics import P4Error

PROGRAMS = int(os.environ.get("SAFEP4_PROGRAMS", "30"))
CHOICES = 3  # Each is one bit of the ingress port, which a program tests at most once.

PARSER = """
    state start {
        packet.extract(hdr.eth);
        transition select(hdr.eth.f) { 1: tag; 2: four; 3: a; default: accept; }
    }
    state tag {
        packet.extract(hdr.stack.next);
        transition select(hdr.stack.last.f) { 1: tag; 2: four; default: accept; }
    }
    state four { packet.extract(hdr.ipv4); transition select(hdr.ipv4.f) { 3: a; _: accept; } }
    state a { packet.extract(hdr.u.a); transition accept; }"""
PATHS = [[1] * tags + rest for tags in range(4) for rest in ([0], [2, 0], [2, 3, 0], [3, 0])]
PACKETS = sorted(
    {
        bytes(byte for first in path[:cut] for byte in (first, 0))
        for path in PATHS
        for cut in range(7)
    }
)
HEADERS = [f"hdr.{name}" for name in ("eth", "ipv4", "u.a", "u.b", "stack[0]", "stack[1]")]
HEADERS += ["hdr.stack[2]", "hdr.stack[meta.x & 1]", "local"]
TOP = """
    void swap(inout h_t a, inout h_t b) { h_t kept = a; a = b; b = kept; }
    void fill(out h_t h, in bool wanted) { if (!wanted) { return; } h = { 0, 0 }; }"""


class Generator:
    def __init__(self, seed):
        self.random = Random(seed)
        self.choices = list(range(CHOICES))

    def header(self):
        return self.random.choice(HEADERS)

    def condition(self, depth=2):
        match self.random.randrange(9 if depth else 5):
            case 0 if self.choices:
                bit = self.choices.pop()
                return f"std.ingress_port[{bit}:{bit}] == 1"
            case 1:
                return self.random.choice(["flag", "meta.x == 1", "meta.x > 1", "hdr.u.isValid()"])
            case 5 | 6:
                return f"!({self.condition(depth - 1)})"
            case 7 | 8:
                operator = self.random.choice(["&&", "||", "==", "!="])
                return f"({self.condition(depth - 1)}) {operator} ({self.condition(depth - 1)})"
        return f"{self.header()}.isValid()"

    def statement(self, depth):
        match self.random.randrange(13 if depth else 10):
            case 0 | 1:
                return f"{self.header()} = {{ 0, 0 }};"
            case 2:
                return f"{self.header()}.setInvalid();"
            case 3:
                return f"{self.header()} = {self.header()};"
            case 4:
                return f"flag = {self.condition()};"
            case 5:
                return f"hdr.stack.{self.random.choice(['push', 'pop'])}_front(1);"
            case 6:
                return f"swap({self.header()}, {self.header()});"
            case 7:
                return f"fill({self.header()}, {self.condition()});"
            case 8:
                return f"meta.x = {self.random.randrange(3)};"
            case 9:
                return f"if ({self.condition()}) {{ exit; }}"
        return f"if ({self.condition()}) {self.block(depth - 1)} else {self.block(depth - 1)}"

    def block(self, depth):
        return f"{{ {' '.join(self.statement(depth) for _ in range(self.random.randrange(4)))} }}"

    def source(self):
        body = " ".join(self.block(2) for _ in range(3))
        access = f"if ({self.condition()}) {{ {self.header()}.g = 1; }}"
        start = "h_t local; bool flag = false; meta.x = 0;"
        return program(f"{start}\n{body}\n{access}", parser=PARSER, top=TOP)


def traps(pipeline):
    evaluator = Evaluator(pipeline)
    for packet, port in product(PACKETS, range(1 << CHOICES)):
        try:
            evaluator.process(packet, port)
        except P4Error as error:
            assert error.diagnostics[0].code == "havoc-invalid-header"
            return True
    return False


@pytest.mark.parametrize("seed", range(PROGRAMS))
def test_the_verdict_is_exact(seed):
    source = Generator(seed).source()
    options = ProgramOptions()
    pipeline = link(load_program(source, options), options, RunOptions(havoc="trap"))
    assert bool(safep4.check(pipeline, strict=True)) == traps(pipeline), source.text
