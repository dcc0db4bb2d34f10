"""Random programs, for the mixtures of operators and control flow that no corpus has."""

from random import Random

import pytest
from support.differential import POLICIES, compare_engines

from p4interp.diagnostics import Source
from p4interp.loading import ProgramOptions, load_program

PROGRAM = """#include <v1model.p4>
header A {{ {fields} }}
struct H {{ A a; A b; A[2] s; }}
struct M {{ bit<8> turns; }}
parser P(packet_in p, out H h, inout M m, inout standard_metadata_t std) {{ {states} }}
control I(inout H h, inout M m, inout standard_metadata_t std) {{
    register<bit<8>>(4) cells;
    action first({data} x) {{ {first} h.a.f0 = x; }}
    action second() {{ {second} }}
    table t {{ key = {{ {keys} }} actions = {{ first; second; }} }}
    apply {{ {ingress} }}
}}
control E(inout H h, inout M m, inout standard_metadata_t std) {{ apply {{ {egress} }} }}
control V(inout H h, inout M m) {{ apply {{}} }}
control D(packet_out p, in H h) {{ apply {{ p.emit(h.{0}); p.emit(h.{1}); p.emit(h.{2}); }} }}
V1Switch(P(), V(), I(), E(), V(), D()) main;
"""
HEADERS = ["h.a", "h.a", "h.b", "h.s[0]", "h.s[1]"]
OPERATORS = ["+", "-", "*", "&", "|", "^", "|+|", "|-|"]
COMPARISONS = ["==", "!=", "<", "<=", ">", ">="]


class Writer:
    def __init__(self, seed):
        self.rng = rng = Random(seed)
        self.widths = rng.choices([1, 3, 4, 8, 8, 12, 16, 16, 24, 32, 48, 70], k=rng.randint(2, 6))
        if seed % 5:
            self.widths.append(-sum(self.widths) % 8 or 8)
        self.loops = 0

    def field(self, header=None):
        position = self.rng.randrange(len(self.widths))
        return f"{header or self.rng.choice(HEADERS)}.f{position}", self.widths[position]

    def number(self, width, depth=2):
        rng, bits, signed = self.rng, f"(bit<{width}>)", f"(int<{width}>)"

        def inner(of=width):
            return self.number(of, depth - 1)

        name, own = self.field()
        low, split = rng.randrange(own), rng.randrange(width)
        leaves = [
            f"{bits}{name}",
            f"{bits}{name}",
            f"{bits}{name}[{rng.randrange(low, own)}:{low}]",
        ]
        forms = [
            lambda: rng.choice(leaves),
            lambda: f"{width}w{rng.getrandbits(width)}",
            lambda: f"({inner()} {rng.choice(OPERATORS)} {inner()})",
            lambda: f"({inner()} {rng.choice(OPERATORS)} {inner()})",
            lambda: f"({rng.choice('~-')}{inner()})",
            lambda: f"({inner()} {rng.choice('/%')} {leaves[0]})",
            lambda: f"({inner()} {rng.choice(['<<', '>>'])} {rng.choice([name, inner(3)])})",
            lambda: f"{bits}({signed}{inner()} >> {inner(3)})",
            lambda: f"{bits}({signed}{inner()} {rng.choice(OPERATORS)} {signed}{inner()})",
            lambda: f"{bits}{signed}(int<{own}>){inner(own)}",
            lambda: f"({inner(width - split)} ++ {inner(split)})" if split else inner(),
            lambda: f"{bits}(({name} ++ {inner(16)} ++ {self.field()[0]}) % 0xffff)",
            lambda: f"({self.condition(depth - 1)} ? {inner()} : {inner()})",
            lambda: f"{bits}(bit<1>)({self.condition(depth - 1)})",
        ]
        return rng.choice(forms if depth > 0 else forms[:1])()

    def condition(self, depth=1):
        rng, (name, width) = self.rng, self.field()
        cast = rng.choice(["", f"(int<{width}>)"])
        forms = [
            lambda: f"{rng.choice(HEADERS)}.isValid()",
            lambda: f"({name} == {rng.getrandbits(1)})",
            lambda: f"({cast}{name} {rng.choice(COMPARISONS)} {cast}{self.number(width, depth)})",
            lambda: f"!{self.condition(depth - 1)}",
            lambda: f"({self.condition(depth - 1)} {rng.choice(['&&', '||'])} {self.condition(0)})",
        ]
        return rng.choice(forms if depth > 0 else forms[:3])()

    def body(self, depth, *extras):
        return " ".join(self.statement(depth, extras) for _ in range(self.rng.randint(1, 4)))

    def statement(self, depth, extras):
        rng, (name, width), header = self.rng, self.field(), self.rng.choice(HEADERS)

        def loop():
            self.loops += 1
            turn, inner = f"i{self.loops}", self.body(depth - 1, *extras, "break;", "continue;")
            return (
                f"for (bit<2> {turn} = 0; {turn} < {self.number(2, 0)}; {turn} += 1) {{ {inner} }}"
            )

        forms = [
            lambda: f"{name} = {self.number(width)};",
            lambda: f"{name} = {self.number(width, 0)};",
            lambda: f"{name}[0:0] = {self.number(1)};",
            lambda: rng.choice([f"{header}.setValid();", f"{header}.setInvalid();"]),
            lambda: rng.choice([f"{header} = {rng.choice(HEADERS)};", "h.s.push_front(1);"]),
            lambda: f"if ({self.condition()}) {{ {rng.choice(extras)} }}",
            lambda: f"if ({self.condition()}) {{ {self.body(depth - 1, *extras)} }}",
            lambda: (
                f"if ({self.condition()}) {{ {self.body(depth - 1, *extras)} }}"
                f" else {{ {self.body(depth - 1, *extras)} }}"
            ),
            loop,
        ]
        return rng.choice(forms if depth > 0 else forms[:6])()

    def state(self, name, names):
        """Every state consumes bits, so loops of any shape end."""
        rng, (field, width) = self.rng, self.field()
        header = rng.choice(["h.a", "h.b", "h.s.next"])
        more = [
            "",
            f"{field} = {self.number(width, 1)};",
            f"{field} = p.lookahead<bit<{width}>>();",
            f"p.advance((bit<32>){self.number(2, 0)} * 8);",
        ]
        key = self.field("h.s.last" if "next" in header else header)[0]
        cases = [f"{value}: {rng.choice(names)};" for value in range(rng.randint(0, 3))]
        return (
            f"state {name} {{ p.extract({header}); m.turns = m.turns + 1; {rng.choice(more)}"
            f" transition select((bit<2>){key}) {{ {' '.join(cases)} default: accept; }} }}"
        )

    def program(self):
        rng, names = self.rng, ["start", "one", "two", "three"]
        has_loops = rng.random() < 0.4
        states = [
            self.state(name, [*names[0 if has_loops else position + 1 :], "accept"])
            for position, name in enumerate(names)
        ]
        kinds = ["exact", "ternary", "range"]
        leaving = "exit;", "return;", "mark_to_drop(std);"
        effects = (
            "t.apply();",
            f"if (t.apply().hit) {{ {self.body(0, 'exit;')} }}",
            f"cells.write((bit<32>){self.number(2, 0)}, m.turns);",
            "std.mcast_grp = 2;",
            "clone(CloneType.I2E, 3);",
        )
        return PROGRAM.format(
            *rng.sample("abs", 3),
            fields=" ".join(f"bit<{width}> f{at};" for at, width in enumerate(self.widths)),
            states="\n".join(states),
            data=f"bit<{self.widths[0]}>",
            first=self.body(0, "exit;"),
            second=self.body(0, "return;"),
            keys=" ".join(f"{self.field(each)[0]}: {rng.choice(kinds)};" for each in HEADERS[1:3]),
            ingress=f"{rng.choice(effects)} {self.body(3, *leaving, *effects)}",
            egress=self.body(1, *leaving),
        )


@pytest.mark.parametrize("seed", range(40))
def test_the_engines_agree(seed):
    program = load_program(Source("random.p4", Writer(seed).program()), ProgramOptions())
    assert len(compare_engines(program, POLICIES[seed // 5 % 5], count=25, seed=seed)) == 25
