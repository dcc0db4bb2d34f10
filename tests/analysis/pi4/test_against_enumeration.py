"""Random programs and types, judged by the checker and by trying every small heap."""

import itertools
from random import Random
from typing import NamedTuple

import pytest

from p4interp.analysis import pi4
from p4interp.support.reading import text_source

DECLARATIONS = (
    "header_type a_t { f: 1; g: 1; } header_type b_t { f: 1; } header a:a_t header b:b_t\n"
)
WIDTHS = {"a": 2, "b": 1}


class Heap(NamedTuple):
    a: str | None
    b: str | None
    pkt_in: str
    pkt_out: str


class Stuck(Exception):
    pass


def strings(*lengths):
    return ["".join(bits) for length in lengths for bits in itertools.product("01", repeat=length)]


SMALL = list(
    itertools.starmap(
        Heap,
        itertools.product(
            [None, *strings(2)], [None, *strings(1)], strings(0, 1, 2, 3), strings(0, 1)
        ),
    )
)


def small(text):
    return f"{{s: {text} | s.pkt_in.length < 4 && s.pkt_out.length < 2}}"


def cut(bits, start, end):
    return bits[start:end] if bits is not None and end <= len(bits) else None


def joined(left, right):
    return None if left is None or right is None else left + right


def a_bit(rng, names):
    name, part = rng.choice(names), rng.choice(Heap._fields)
    at = rng.randrange(WIDTHS.get(part, 3))
    if rng.random() < 0.25:
        return f"0b{at % 2}", lambda env: str(at % 2)
    return f"{name}.{part}[{at}:{at + 1}]", lambda env: cut(getattr(env[name], part), at, at + 1)


def a_string(rng, names):
    name, part = rng.choice(names), rng.choice(["pkt_in", "pkt_out"])
    text, value = f"{name}.{part}", lambda env: getattr(env[name], part)
    if rng.random() < 0.6:
        return text, value
    other_text, other = rng.choice([a_bit, a_string])(rng, names)
    if rng.random() < 0.5:
        return f"{text} @ {other_text}", lambda env: joined(value(env), other(env))
    return f"{other_text} @ {text}", lambda env: joined(other(env), value(env))


def a_formula(rng, names, depth=2):
    name, other = rng.choice(names), rng.choice(names)
    match rng.randrange(9 if depth else 5):
        case 0:
            header = rng.choice("ab")
            return f"{name}.{header}.valid", lambda env: getattr(env[name], header) is not None
        case 1 | 2 as kind:
            make = a_bit if kind == 1 else a_string
            (first, left), (second, right) = make(rng, names), make(rng, names)
            return f"{first} == {second}", lambda env: None is not left(env) == right(env)
        case 3:
            part, least = rng.choice(["pkt_in", "pkt_out"]), rng.randrange(3)
            if rng.random() < 0.3:
                text = f"{name}.{part}.length == {least}"
                return text, lambda env: len(getattr(env[name], part)) == least
            return f"|{name}.{part}| > {least}", lambda env: len(getattr(env[name], part)) > least
        case 4:
            return f"{name} === {other}", lambda env: env[name] == env[other]
        case 5:
            text, holds = a_formula(rng, names, depth - 1)
            return f"(!({text}))", lambda env: not holds(env)
    (first, left), (second, right) = (a_formula(rng, names, depth - 1) for _ in range(2))
    symbol, combine = rng.choice(
        [("&&", min), ("||", max), ("=>", bool.__le__), ("<=>", bool.__eq__)]
    )
    return f"({first} {symbol} {second})", lambda env: combine(left(env), right(env))


def splits(heap):
    def shares(value):
        return [(value, None), (None, value)]

    def cuts(bits):
        return [(bits[:at], bits[at:]) for at in range(len(bits) + 1)]

    ways = itertools.product(shares(heap.a), shares(heap.b), cuts(heap.pkt_in), cuts(heap.pkt_out))
    return [[Heap(*half) for half in zip(*way, strict=True)] for way in ways]


def a_type(rng, names, depth=2, may_substitute=True):
    if depth == 0:
        return rng.choice(
            [
                ("⊤", lambda heap, env: True),
                ("⊤", lambda heap, env: True),
                ("ε", lambda heap, env: (heap.a, heap.b) == (None, None)),
                ("a", lambda heap, env: heap.a is not None and heap.b is None),
                ("a~", lambda heap, env: heap.a is not None),
                ("(a.b)", lambda heap, env: None not in heap),
            ]
        )
    new, kind = f"v{len(names)}", rng.randrange(8)
    text, first = a_type(rng, names, depth - 1, False)
    if kind < 4 or (kind == 7 and not may_substitute):
        formula, holds = a_formula(rng, [*names, new, new])
        return (
            f"{{{new}: {text} | {formula}}}",
            lambda heap, env: first(heap, env) and holds({**env, new: heap}),
        )
    other, second = a_type(rng, names if kind < 6 else [*names, new], depth - 1, False)
    if kind < 6:
        return f"({text} + {other})", lambda heap, env: first(heap, env) or second(heap, env)
    if kind == 6:
        return f"(Σ{new}:({text}).({other}))", lambda heap, env: any(
            first(front, env) and second(back, {**env, new: front}) for front, back in splits(heap)
        )
    return f"({other})[{new} ↦ {small(text)}]", lambda heap, env: any(
        first(some, env) and second(heap, {**env, new: some}) for some in SMALL
    )


def needing(condition, heap):
    if not condition:
        raise Stuck
    return heap


def a_command(rng, depth=2):
    header = rng.choice("ab")
    width = WIDTHS[header]

    def with_(heap, value, **others):
        return heap._replace(**{header: value}, **others)

    def extract(heap):
        bits = needing(len(heap.pkt_in) >= width, heap).pkt_in
        return with_(heap, bits[:width], pkt_in=bits[width:])

    def if_valid(text, change):
        def run(heap):
            return change(heap, getattr(heap, header)) if getattr(heap, header) else heap

        return f"if ({header}.valid) {{ {text} }}", run

    match rng.randrange(10 if depth else 6):
        case 0:
            return f"extract({header})", extract
        case 1:
            return if_valid(
                f"remit({header})", lambda h, bits: h._replace(pkt_out=h.pkt_out + bits)
            )
        case 2:
            return if_valid(f"{header}.f := 0b1", lambda h, bits: with_(h, "1" + bits[1:]))
        case 3:
            return if_valid(f"remove({header})", lambda h, _: with_(h, None))
        case 4:
            return "reset", lambda h: Heap(None, None, h.pkt_out + h.pkt_in, "")
        case 5:
            return f"add({header})", lambda h: needing(
                not getattr(h, header), with_(h, "0" * width)
            )
    (first, left), (second, right) = a_command(rng, depth - 1), a_command(rng, depth - 1)
    if rng.random() < 0.5:
        return f"{first}; {second}", lambda heap: right(left(heap))
    text = f"if (pkt_in[1:2] == 0b1) {{ {first} }} else {{ {second} }}"
    return text, lambda heap: (left if heap.pkt_in[1:2] == "1" else right)(heap)


def judgements(seed):
    rng = Random(seed)
    (program, run), (given, in_input) = a_command(rng), a_type(rng, [], may_substitute=False)
    promised, in_output = a_type(rng, ["x"])
    try:
        expected = all(in_output(run(x), {"x": x}) for x in SMALL if in_input(x, {}))
    except Stuck:
        expected = False
    type_ = f"(x: {small(given)}) -> {promised}"
    sources = text_source("p.pi4", DECLARATIONS + program), text_source("t", type_)
    findings = pi4.check_calculus(*sources, pi4.Limits(timeout=120)).findings
    errors = {each.diagnostic.code for each in findings if each.diagnostic.severity == "error"}
    return expected, errors, f"{program}\n{type_}"


@pytest.mark.parametrize("seed", range(60))
def test_the_verdict_is_that_of_the_definition(seed):
    expected, errors, text = judgements(seed)
    if expected:
        assert not errors, text
    else:
        assert errors, text
        assert errors <= {
            *("pi4-output-type", "pi4-short-packet", "pi4-valid-header"),
            *["pi4-unknown"] * ("↦" in text),
        }
