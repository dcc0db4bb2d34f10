"""Every operator, at the widths where C holds a number differently, against the evaluator."""

from random import Random

import pytest
from helpers import proofs, rules
from helpers.differential import compare_engines

from p4interp.loading import ProgramOptions, load_program, start_engine

WIDTHS = [1, 7, 32, 63, 64, 65, 127, 128, 129, 192, 333]


def program(width, is_signed):
    type_, low = f"{'int' if is_signed else 'bit'}<{width}>", width // 3
    top = f"header N {{ bit<{3 + -(2 * width + 11) % 8}> pad; {type_} x; {type_} y; bit<8> n; }}"
    values = [
        f"x {operator} y"
        for operator in [
            "+",
            "-",
            "*",
            "&",
            "|",
            "^",
            "|+|",
            "|-|",
            "==",
            "!=",
            "<",
            "<=",
            ">",
            ">=",
            "++",
        ]
    ]
    values += ["~x", "-x", "x << n", "x >> n", "x << 5", "x >> 5", "x < y ? x : y + x"]
    values += [f"x << (bit<{width}>) y", f"x >> (bit<{width}>) y", f"x[{width - 1}:{low}]"]
    values += [f"x[{low}:0]", "(x + y + x)[0:0]", f"x ^ {(1 << width - 1) - 1}"]
    values += [f"({type_[:3]}<{other}>) x" for other in (5, 64, 100, 128, 260, 400)]
    if not is_signed:
        values += ["x / y", "x % y", f"x / {min(7, 2**width - 1)}", "x % (y >> n)"]
    shown = "".join(f"show({value}); " for value in values)
    parse = f"N i; packet.extract(i); {type_} x = i.x; {type_} y = i.y; bit<8> n = i.n; {shown}"
    return {"top": top, "parse": parse}


def operands(rng, width):
    edges = [
        0,
        1,
        2,
        1 << width - 1,
        (1 << width - 1) - 1,
        (1 << width) - 1,
        (1 << 64) - 1,
        1 << 64,
    ]
    return (
        rng.choice([*edges, *(rng.getrandbits(rng.randint(1, width)) for _ in range(8))]) % 2**width
    )


@pytest.mark.parametrize("is_signed", [False, True])
@pytest.mark.parametrize("width", WIDTHS)
def test_the_operators_give_the_evaluators_values(width, is_signed):
    pipelines = [rules.link(**program(width, is_signed)) for _ in range(2)]
    engines = list(map(start_engine, pipelines, ["reference", "native"]))
    rng = Random(width)
    for _ in range(40):
        bits = (
            (operands(rng, width) << width + 8) | (operands(rng, width) << 8) | rng.getrandbits(8)
        )
        for engine in engines:
            engine.process(bits.to_bytes((2 * width + 18) // 8), 0)
    expected, actual = (pipeline.target.shown for pipeline in pipelines)
    assert len(expected) > 1_000
    assert actual == expected


def test_the_widest_number_needs_no_stack():
    parts = "".join(f"bit<524288> x{n} = (bit<524288>) hdr.h.a << {n}; " for n in range(150))
    total = " + ".join(f"x{n}" for n in range(150))
    ran = rules.run_on(
        "native", f"{parts} show(({total})[159:0]);", parse="packet.extract(hdr.h);", packet="0100"
    )
    assert ran.shown == [2**150 - 1]


def test_a_comparison_that_a_truth_value_cannot_meet_compiles_without_a_warning():
    both = "(bit<8>) (bit<1>) (hdr.eth.f > hdr.eth.g && std.ingress_port > 1)"
    source = proofs.program(f"if ({both} == 5) {{ std.egress_spec = 1; }}")
    results = compare_engines(load_program(source, ProgramOptions()), "zero", count=8)
    assert {port for outputs in results for port, _ in outputs} == {0}
