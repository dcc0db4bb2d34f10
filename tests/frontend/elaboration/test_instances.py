"""The tree of instances: specialised bodies, arguments, tables and control-plane names."""

from helpers.typed import elaborated, errors_of, named

from p4interp import ir
from p4interp.ir.walk import declarations, nodes

FRAME = "control Shape(inout bit<8> x); package Top(Shape first, @optional Shape second);"
CELL = "extern Cell<T> { Cell(T initial); T read(); }"


def names(program, kind):
    return sorted(each.name for each in declarations(program) if isinstance(each, kind))


def found(declaration, kind):
    return [node for node in nodes(declaration) if isinstance(node, kind)]


def test_control_plane_names():
    program = elaborated(f"""{FRAME} {CELL}
        Cell(8w0) shared[2];
        control Inner(inout bit<8> x) {{
            action set() {{}}
            @name("renamed") table t {{ actions = {{ set; }} }}
            apply {{ t.apply(); }}
        }}
        control Wrap(inout bit<8> x)(Shape wrapped) {{ apply {{ wrapped.apply(x); }} }}
        control Outer(inout bit<8> x) {{
            Inner() one;
            @name(".free") Inner() two;
            Wrap(Inner()) three;
            @name(".root") table t {{ actions = {{}} @name("made") implementation = Cell(true); }}
            apply {{ Inner.apply(x); }}
        }}
        Top(Outer()) main;""")
    assert names(program, ir.Table) == [
        "Outer.Inner.renamed",
        "Outer.one.renamed",
        "Outer.three.wrapped.renamed",
        "free.renamed",
        "root",
    ]
    assert {"NoAction", "Outer.one.set", "free.set"} <= set(names(program, ir.Action))
    assert names(program, ir.ExternInstance) == ["made", "shared[0]", "shared[1]"]


def test_key_names():
    program = elaborated("""
        header H { bit<8> f; @name("other") bit<8> g; }
        struct S { H h; H[2] s; }
        const int ONE = 1;
        control C(in S hdr) {
            table t {
                key = {
                    hdr.s[ONE].f: exact; hdr.h.isValid(): exact; hdr.h.g: exact;
                    hdr.h.f[3:0]: exact; hdr.h.f & 0xf0: exact; hdr.h.f: exact @name("given");
                }
                actions = {}
            }
            apply {}
        }""")
    [table] = program.unused_blocks[0].members
    assert [key.name for key in table.keys] == [
        "hdr.s[1].f",
        "hdr.h.$valid$",
        "hdr.h.other",
        "hdr.h.f[3:0]",
        "hdr.h.f & 0xf0",
        "given",
    ]


def test_copies_of_an_action_may_share_an_absolute_name_unless_their_data_differs():
    def program(data):
        return f"""{FRAME}
            control A(inout bit<8> x) {{ @name(".set") action set(bit<8> d) {{}} apply {{}} }}
            control B(inout bit<8> x) {{ @name(".set") action set({data} d) {{}} apply {{}} }}
            Top(A(), B()) main;"""

    assert names(elaborated(program("bit<8>")), ir.Action) == ["set", "set"]
    assert [each.code for each in errors_of(program("bool"))] == ["duplicate-name"]


def test_each_instance_has_its_own_body_with_its_arguments_folded_in():
    program = elaborated(f"""{FRAME}
        control Add(inout bit<8> x)(bit<8> step) {{
            const bit<8> twice = step * 2;
            apply {{ x = twice + 1; }}
        }}
        Top(Add(1), Add(step = 5)) main;""")
    first, second = program.main.arguments.values()
    assert [found(each, ir.Assign)[0].value.value for each in (first, second)] == [3, 11]
    assert first.parameters[0] is not second.parameters[0]


def test_a_branch_that_the_arguments_rule_out_is_not_held_against_them():
    program = elaborated(f"""{FRAME}
        control Divide(inout bit<8> x)(bit<8> by) {{ apply {{ if (by != 0) x = x / by; }} }}
        Top(Divide(0), Divide(2)) main;""")
    assert [len(found(each, ir.Assign)) for each in program.main.arguments.values()] == [0, 1]


def test_type_arguments_of_a_control_follow_from_the_package():
    program = elaborated(f"""{FRAME}
        control Keep<T>(inout T value) {{ apply {{ T copy = value; }} }}
        Top(Keep()) main;""")
    [declared] = found(program.main.arguments["first"], ir.Declare)
    assert declared.variable.type == ir.BitsType(8)


def test_a_generic_function_has_one_body_for_each_way_it_is_called():
    program = elaborated(f"""{FRAME}
        T same<T>(in T value) {{ return value; }}
        control C(inout bit<8> x) {{ apply {{ if (same(true)) x = same(x) + same(8w1); }} }}
        Top(C()) main;""")
    flag, left, right = (call.callee for call in found(named(program, "C"), ir.Call))
    assert left is right
    assert (flag.result, left.result) == (ir.BOOL, ir.BitsType(8))


def test_a_body_that_is_checked_again_does_not_see_later_overloads():
    program = elaborated(f"""{FRAME}
        extern void log(in bit<8> early);
        control C(inout bit<8> x)(bit unused) {{ apply {{ log(x); }} }}
        extern void log(in bit<8> late);
        Top(C(0)) main;""")
    [call] = found(named(program, "C"), ir.ExternCall)
    assert call.method.parameters[0].name == "early"


def test_arguments_are_positional_with_defaults_and_remember_their_order():
    program = elaborated(f"""{FRAME}
        extern void f(in bit<8> a, in bit<8> b = 7, @optional in bit<8> c, in bit<8> d);
        control C(inout bit<8> x) {{ apply {{ f(d = 1, a = x); }} }}
        Top(C()) main;""")
    [call] = found(named(program, "C"), ir.ExternCall)
    assert list(map(type, call.arguments)) == [ir.Read, ir.Constant, ir.Omitted, ir.Constant]
    assert (call.arguments[1].value, call.order) == (7, (3, 0, 1, 2))


def test_a_table_has_its_default_entries_and_priorities():
    program = elaborated(f"""{FRAME}
        control C(inout bit<8> x) {{
            action set(inout bit<8> target, bit<8> value) {{}}
            table t {{
                key = {{ x: ternary; x: exact @name("again"); }}
                actions = {{ set(x); }}
                priority_delta = 10;
                entries = {{
                    priority = 100: (1 &&& 3, 2): set(x, 5);
                    const (_, 3): set(x, 6);
                }}
            }}
            apply {{}}
        }}
        Top(C()) main;""")
    table = named(program, "C.t")
    assert [each.action.name for each in table.actions] == ["C.set", "NoAction"]
    assert table.default == ir.ActionChoice(1)
    assert [(each.priority, each.choice.data, each.is_constant) for each in table.entries] == [
        (100, (5,), False),
        (90, (6,), True),
    ]
    assert [[type(p) for p in each.patterns] for each in table.entries] == [
        [ir.Masked, ir.Equals],
        [ir.Equals],
    ]


def test_select_keys_are_flattened_and_a_value_set_spans_them():
    program = elaborated("""
        struct Pair { @match(ternary) bit<8> a; bool b; }
        parser P(in tuple<bit<8>, bool> both) {
            value_set<Pair>(4) pairs;
            state start { transition select(both) { pairs: accept; (_, true): reject; } }
        }""")
    transition = program.unused_blocks[0].states["start"].transition
    (member,), (equals,) = (case.patterns for case in transition.cases)
    assert [key.type for key in transition.keys] == [ir.BitsType(8), ir.BOOL]
    assert (member.keys, member.value_set.name, equals.key) == ((0, 1), "P.pairs", 1)
    assert [field.match_kind for field in member.value_set.fields] == ["ternary", "exact"]


def test_labels_that_fall_through_gather_on_their_body():
    program = elaborated(
        "control C(in bit<8> x) { apply { switch (x) { 1: 2: {} 3: default: {} } } }"
    )
    [switch] = found(program.unused_blocks[0], ir.Switch)
    assert [case.labels for case in switch.cases] == [(1, 2)]
    assert switch.default is not None


def test_annotations_carry_their_values():
    program = elaborated("""
        const int N = 2;
        @list(N + 1, "two") @free(not ; P4) @pairs[key = true] action a() {}""")
    listed, free, pairs = program.members[-1].annotations
    assert (listed.values, free.values, pairs.keys, pairs.values) == (
        (3, "two"),
        None,
        ("key",),
        (True,),
    )
    assert [token.text for token in free.tokens] == ["not", ";", "P4"]


def test_an_argument_without_a_direction_is_a_constant_in_the_function():
    program = elaborated(f"""{FRAME}
        header H {{ bit<8> a; }}
        void push(inout H[4] stack, bit<32> count) {{ stack.push_front(count); }}
        control C(inout bit<8> x) {{ apply {{ H[4] stack; push(stack, 1); push(stack, 3); }} }}
        Top(C()) main;""")
    calls = found(named(program, "C"), ir.Call)
    assert [found(call.callee, ir.PushFront)[0].count for call in calls] == [1, 3]
