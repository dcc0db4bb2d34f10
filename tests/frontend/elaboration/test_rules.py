"""Each rule refuses a program that breaks it, with one error, and accepts its nearest neighbour."""

import pytest
from helpers.typed import elaborated, errors_of

PRELUDE = """
header H { bit<8> a; bit<8> b; }
header V { varbit<16> v; }
header_union U { H h; V v; }
struct S { bit<8> a; bool b; }
struct Same { bit<8> a; bool b; }
struct Box<T> { T item; }
enum Plain { A, B }
enum bit<8> Coded { A = 1, B = 2 }
type bit<8> Port;
extern Cell<T> { Cell(bit<32> size); T read(); void write(in T value); }
extern Hook { Hook(); abstract bit<8> run(in bit<8> x); }
extern void consume<T>(in T value);
extern void fill(out bit<8> value);
extern void fixed(bit<8> value);
extern void pick(bit<8> left);
extern void pick(bit<8> right);
control Shape(inout bit<8> x);
"""
OPTIONAL = "match_kind { optional }"
PURE = "@pure extern bit<8> pure(in bit<8> value);"
PUSH = "void push(inout H[2] hs, bit<8> count) { hs.push_front(count); }"
OVERLOADED = "extern E { E(); abstract void f(); abstract void f(in bit a); }"
PARAMETERS = "inout H h, inout H[2] hs, inout S s, inout bit<8> x, in bit<8> y, inout int<8> n"


def top(text):
    return text


def control(text):
    return f"control C({PARAMETERS}) {{ action a(bit<8> d) {{}} action b() {{}} {text} }}"


def apply(text):
    return control(f"table t {{ actions = {{ a; }} }} apply {{ {text} }}")


def table(text):
    return (
        control(f"table t {{ {text} }} apply {{ t.apply(); }}")
        + f"control T({PARAMETERS}); package Top(T t); Top(C()) main;"
    )


def entries(kind, text):
    return table(
        f"key = {{ x: {kind}; }} actions = {{ a; @defaultonly b; }} entries = {{ {text} }}"
    )


def copies(text):
    actions = '@name("copy") action c() {} @name("copy") action d() {}'
    return table(f"actions = {{ {text} }}").replace("table t", f"{actions} table t")


def parser(text):
    return f"parser P(packet_in p, out V v, {PARAMETERS}) {{ {text} }}"


def state(text):
    return parser(f"state start {{ {text} }}")


# The code, the context, and the text, in which «wrong¦right» marks the difference.
RULES = [
    ("unknown-name", apply, "x = «z¦y»;"),
    ("unknown-name", apply, "{ bit<8> z; «} z = 1;¦z = 1; }»"),
    ("unknown-name", top, "void f() { «f();¦» }"),
    ("unknown-name", state, "transition «lost¦accept»;"),
    ("unknown-name", table, "key = { x: «fuzzy¦exact»; } actions = { a; }"),
    ("unknown-type", top, "struct R { «R¦S» inner; }"),
    ("unknown-member", apply, "x = h.«c¦b»;"),
    ("unknown-member", apply, "x = (bit<8>) Coded.«C¦B»;"),
    ("unknown-member", apply, "«s¦h».setValid();"),
    ("duplicate-name", top, "struct R { bit a; bit «a¦b»; }"),
    ("duplicate-name", top, "error { «NoMatch¦Mine» }"),
    ("duplicate-name", top, "control D(in bit a)(bit «a¦b») { apply {} }"),
    ("duplicate-name", top, "extern E { void f(bit a); void f(bit «a¦b»); }"),
    ("shadowed-parameter", apply, "bit<8> «x¦z»;"),
    ("type-mismatch", apply, "x = «n¦(bit<8>) n»;"),
    ("type-mismatch", apply, "x = x + «16w1¦8w1»;"),
    ("type-mismatch", apply, "if («x¦x != 0») {}"),
    ("type-mismatch", apply, "«Same¦S» other = s;"),
    ("type-mismatch", apply, "Coded c = «1¦(Coded) 1»; x = c;"),
    ("type-mismatch", apply, "Port p = «x¦(Port) x»;"),
    ("type-mismatch", apply, "Box<«bool¦bit<8>»> box = { x };"),
    ("type-mismatch", apply, "Coded c; fill(«c¦x»);"),
    ("type-mismatch", apply, "switch («s.b¦x») { default: {} }"),
    ("type-mismatch", state, "transition select(«h¦h.a») { default: accept; }"),
    ("type-mismatch", table, "key = { «h¦h.isValid()»: exact; } actions = { a; }"),
    (
        "type-mismatch",
        top,
        "control D(«in¦inout» bit<8> x) { apply {} } package K(Shape s); K(D()) k;",
    ),
    ("invalid-operand", apply, "s.b = s.b «&¦&&» true;"),
    ("invalid-operand", apply, "x = x << «n¦y»;"),
    ("invalid-operand", apply, "x = ~«1¦8w1»;"),
    ("invalid-operand", apply, "«n = n¦x = x» / 2;"),
    ("invalid-operand", apply, "Port p = 1; s.b = p «<¦==» p;"),
    ("division-by-zero", apply, "x = x % «0¦2»;"),
    ("invalid-cast", apply, "int<16> wide = (int<16>) «x¦n»;"),
    ("invalid-cast", apply, "s.b = (bool) «2¦1»;"),
    ("invalid-cast", apply, "x = (bit<8>) «Plain¦Coded».A;"),
    ("component-count", apply, "h = { 1«¦, ...» };"),
    ("component-count", apply, "s = { a = 1«¦, b = true» };"),
    ("component-count", state, "transition select(x, y) { «1¦(1, _)»: accept; }"),
    ("cannot-infer", apply, "consume(«1¦8w1»);"),
    ("cannot-infer", apply, "x = s.b ? «1¦8w1» : 2;"),
    ("cannot-infer", apply, "x = «1¦8w1» << y;"),
    ("cannot-infer", top, "Cell«¦<bit<8>>»(1) cell;"),
    ("not-constant", apply, "fixed(«x¦1»);"),
    ("not-constant", apply, "bit<1> z = x[«y¦0»:0];"),
    ("not-constant", apply, "hs.push_front(«y¦1»);"),
    ("not-constant", table, "actions = { a; } default_action = a(«x¦1»);"),
    ("not-constant", top, "control D()(int w) { apply { bit<(«w¦8»)> z; } }"),
    ("not-writable", apply, "«y¦x» = 1;"),
    ("not-writable", apply, "fill(«1¦_»);"),
    ("not-writable", top, "action f(«¦inout» bit<8> d) { d = 1; }"),
    ("not-a-value", apply, "consume(«t¦x»);"),
    ("not-callable", apply, "t«¦.apply»();"),
    ("out-of-range", apply, "h = hs[«2¦1»];"),
    ("out-of-range", apply, "x[«8:1¦7:0»] = 0;"),
    ("out-of-range", top, "enum bit<2> E { A = «4¦3» }"),
    ("argument-count", apply, "a(«¦1»);"),
    ("argument-count", apply, "b(«1¦»);"),
    ("ambiguous-call", apply, "pick(«¦left = »1);"),
    ("invalid-argument", apply, "a(«e¦d» = 1);"),
    ("invalid-argument", apply, "consume<bit<8>>(«_¦x»);"),
    ("invalid-argument", state, "p.extract(«s¦h»); transition accept;"),
    ("invalid-argument", state, "p.extract(v«¦, 8»); transition accept;"),
    ("invalid-argument", table, "actions = { a(«1¦»); }"),
    ("invalid-argument", top, "void f(packet_out p, in S s, in U u) { p.emit(«s¦u»); }"),
    ("type-argument-count", top, "typedef Box«¦<bit>» B;"),
    ("invalid-type-argument", top, "typedef Box<«Box<bit>¦bit»> B;"),
    ("invalid-type-argument", state, "h = p.lookahead<H>(); p.lookahead<«V¦H»>();"),
    ("invalid-type", apply, "«int¦int<8>» z;"),
    ("invalid-type", top, "«type¦typedef» S T;"),
    ("invalid-field-type", top, "header G { «Plain¦Coded» e; }"),
    ("invalid-field-type", top, "header G<T> { T t; } typedef G<«H¦S»> K;"),
    ("invalid-width", top, "typedef «int¦bit»<0> Z;"),
    ("invalid-size", top, "typedef H[«-1¦1»] Z;"),
    ("invalid-parameter", top, "action f(bit d, «in¦» bit e) {}"),
    ("invalid-parameter", top, "void f(«out¦in» bit d = 0) {}"),
    ("invalid-parameter", top, "void f(«in¦» string s) {}"),
    ("invalid-constructor", top, "extern E { «void¦» E(); }"),
    ("invalid-instantiation", top, "«S¦Cell<S>»(«¦1») z;"),
    ("abstract-method", top, "Hook() k «¦= { bit<8> run(in bit<8> x) { return x; } }»;"),
    ("abstract-method", top, "Hook() k = { bit<8> run(«inout¦in» bit<8> x) { return x; } };"),
    ("missing-return", top, "bit f(in bool c) { if (c) { return 1; } «¦else { return 0; }» }"),
    ("not-allowed-here", apply, "h = hs«.last¦[0]»;"),
    ("not-allowed-here", apply, "«¦for (bit<8> i in 0 .. 1)» break;"),
    ("not-allowed-here", apply, '«verify¦static_assert»(true, «error.NoMatch¦""»);'),
    ("not-allowed-here", top, "«void¦action» f() { exit; }"),
    ("not-allowed-here", top, "«void¦action» f() { NoAction(); }"),
    ("not-allowed-here", control, "table t { actions = {} } «action c() { t.apply(); }¦» apply {}"),
    ("invalid-label", apply, "switch (t.apply().action_run) { «b¦a»: {} }"),
    ("invalid-label", apply, "switch (x) { «default¦0»: {} 1: {} }"),
    ("duplicate-label", apply, "switch (x) { 1: {} «Coded.A¦Coded.B»: {} }"),
    ("invalid-state", parser, "state «begin¦start» { transition accept; }"),
    ("endless-parser", state, "transition «start¦reject»;"),
    ("invalid-table", table, "actions = { @tableonly NoAction; b; } «¦default_action = b;»"),
    ("invalid-table", table, "size = 1; «¦actions = {}»"),
    ("invalid-table", table, "actions = { a; } default_action = «b()¦a(1)»;"),
    ("invalid-table", lambda text: entries("exact", text), "1: «b()¦a(1)»;"),
    ("invalid-entry", lambda text: entries("exact", text), "1: a(1); «1¦2»: a(2);"),
    ("invalid-entry", lambda text: entries("lpm", text), "0 &&& «0x0f¦0xf0»: a(1);"),
    ("invalid-entry", lambda text: entries("ternary", text), "1 «..¦&&&» 3: a(1);"),
    ("invalid-priority", lambda text: entries("lpm", text), "«priority = 1:¦» 1: a(1);"),
    (
        "invalid-priority",
        lambda text: entries("ternary", text),
        "priority=«0¦1»: 1: a(1); 2: a(1);",
    ),
    ("unnamed-key", table, 'key = { x + y: exact «¦@name("sum")»; } actions = { a; }'),
    ("invalid-annotation", top, '@name(«1¦"a" ++ "b"») action f() {}'),
    ("invalid-annotation", top, "@note[«8w1¦1»] action f() {}"),
    ("invalid-annotation", apply, "if (s.b) @likely«(true)¦» {}"),
    ("invalid-annotation", top, "struct R { @field_list(Coded.«C¦B», 3) bit a; }"),
    ("invalid-annotation", top, '@pkginfo(«¦name = »"router") const bit z = 0;'),
    ("invalid-annotation", top, '@p4runtime_translation("a", «int¦bit»<32>) type bit Z;'),
    ("invalid-entry", lambda text: OPTIONAL + entries("optional", text), "1 «&&& 3¦»: a(1);"),
    ("invalid-entry", lambda text: OPTIONAL + entries("optional", text), "«1 .. 3¦_»: a(1);"),
    ("not-writable", apply, "fill(«(bit<8>)¦» x);"),
    ("not-writable", apply, "fill(«((bit<16>)x)[7:0]¦x[7:0]»);"),
    ("not-writable", apply, "fill(«((bit<8>)x)¦x»[7:0]);"),
    ("not-writable", apply, "fill(«true ? x : y¦x»);"),
    ("not-writable", apply, "fill(«((H)h)¦(h)».a);"),
    ("not-constant", top, "action f(bit<8> d) { const bit<8> k = «d¦1» + 1; }"),
    ("not-constant", top, PURE + "void f() { const bit<8> k = «pure(1)¦1»; fixed(pure(1)); }"),
    ("not-constant", top, "int f(«in¦» bit<8> b) { return b; }"),
    ("not-constant", apply, "switch («(int)x¦x») { 1: {} }"),
    ("not-constant", apply, "const int[2] steps = { 1, 2 }; x = (bit<8>)steps[«x¦1»];"),
    ("not-constant", top, PUSH + "action f(inout H[2] hs, bit<8> d) { push(hs, «d¦1»); }"),
    ("cannot-infer", top, PURE + "bit<8> f() { return «1¦8w1» << pure(1); }"),
    ("cannot-infer", top, "action f(out bit<8> x, bool d) { x = d ? «1¦8w1» : 2; }"),
    ("shadowed-parameter", apply, "for (bit<8> y in 1 .. 2) { «bit<8> x;¦» }"),
    ("shadowed-parameter", apply, "for (bit<8> y = 0; y < 2; y += 1) { «bit<8> x;¦» }"),
    (
        "duplicate-name",
        top,
        "extern E { abstract void f(in bit b); abstract void f(«in bit a¦»); }",
    ),
    ("abstract-method", top, OVERLOADED + "E() e = { void f() {} «¦void f(in bit a) {}» };"),
    ("duplicate-name", copies, "c; «d;¦»"),
    ("static-assertion", top, "const bool ok = static_assert(1 «>¦<» 2);"),
    ("invalid-main", top, "const bit «main¦other» = 0;"),
]


def variant(text, choice):
    head, *rest = text.split("«")
    pieces = (piece.split("»") for piece in rest)
    return head + "".join(both.split("¦")[choice] + tail for both, tail in pieces)


@pytest.mark.parametrize(("code", "context", "text"), RULES, ids=[rule[2] for rule in RULES])
def test_rule(code, context, text):
    assert [each.code for each in errors_of(PRELUDE + context(variant(text, 0)))] == [code]
    elaborated(PRELUDE + context(variant(text, 1)))


def test_a_divisor_that_overflows_to_zero_says_so():
    [error] = errors_of("bit<8> low(in bit<8> x) { return x % 256; }")
    assert "256 does not fit in `bit<8>`, and becomes 0" in error.message
