from p4interp import ir


def test_an_argument_is_copied_in_before_later_ones_are_evaluated(run):
    top = """bit<8> g(inout bit<8> z) { z = 50; return 2; }
        void f(inout bit<8> x, in bit<8> y) { x = x + y; }"""
    assert run("bit<8> a = 1; f(a, g(a)); show(a);", top=top).shown == [3]


def test_copy_out_goes_from_left_to_right(run):
    top = "void f(inout bit<8> x, inout bit<8> y) { y = 2; x = 1; show(y); }"
    assert run("bit<8> a = 0; f(a, a); show(a);", top=top).shown == [2, 2]


def test_a_parameter_is_not_its_argument(run):
    members = """bit<8> outer = 1;
        action f(inout bit<8> x) { x = 5; show(outer); outer = 7; }
        action g(in bit<8> x) { outer = 9; show(x); }"""
    assert run("f(outer); show(outer); g(outer);", members=members).shown == [1, 5, 5]


def test_an_in_parameter_keeps_its_value_beside_an_inout_one(run):
    top = "void f(inout H p, in H q) { p.a = 9; show(q.a); }"
    assert run("hdr.h = {1, 2}; f(hdr.h, hdr.h);", top=top)[::2] == ([1], "0902")


def test_an_out_header_starts_invalid(run):
    top = "void f(out H p) { show(p.isValid()); }"
    assert run("hdr.h = {1, 2}; f(hdr.h);", top=top)[::2] == ([False], "")


def test_the_place_of_an_out_argument_is_fixed_at_the_call(run):
    top = "void f(inout bit<8> i, out H p) { i = 2; p = {7, 7}; }"
    assert run("bit<8> i = 0; f(i, hdr.s[i]); show(hdr.s[0].isValid());", top=top).shown == [True]


def test_a_slice_is_copied_in_and_out(run):
    top = "void f(inout bit<4> x) { x = x + 1; }"
    assert run("hdr.h = {0x1f, 0}; f(hdr.h.a[3:0]);", top=top).output == "1000"


def test_exit_copies_out_of_every_running_call(run):
    top = """control Inner(inout bit<8> x) {
        action stop(inout bit<8> y) { y = y + 1; exit; }
        apply { x = x * 2; stop(x); x = 0; } }"""
    assert run("hdr.h = {3, 0}; Inner.apply(hdr.h.a); hdr.h.b = 1;", top=top).output == "0700"


def test_a_call_may_be_its_own_argument(run):
    top = "bit<8> minus(in bit<8> x, in bit<8> y) { return x - y; }"
    assert run("bit<8> n = 9; show(minus(n, minus(5, 1)));", top=top).shown == [5]


def test_named_arguments_are_evaluated_as_written(run):
    top = """bit<8> bump(inout bit<8> n) { n = n + 1; return n; }
        void f(in bit<8> x, in bit<8> y, in bit<8> z = 7) { show(x); show(y); show(z); }"""
    assert run("bit<8> n = 0; f(y = bump(n), x = bump(n));", top=top).shown == [2, 1, 7]


def test_a_discarded_output(run):
    top = "void f(out bit<8> x, out bit<8> y) { x = 1; y = x + 1; }"
    assert run("bit<8> n; f(_, n); show(n);", top=top).shown == [2]


def test_each_instance_has_its_own_constructor_arguments(run):
    top = "control Add(inout bit<8> x)(bit<8> n) { apply { x = x + n; } }"
    code = "bit<8> x = 0; one.apply(x); ten.apply(x); ten.apply(x); show(x);"
    assert run(code, top=top, members="Add(1) one; Add(10) ten;").shown == [21]


def test_a_generic_function_works_at_each_type(run):
    top = "T same<T>(in T x) { return x; }"
    ran = run("hdr.g = {5}; show(same(hdr.g)); show(same(true));", top=top)
    assert ran.shown == [ir.Header(True, {"c": 5}), True]


def test_an_abstract_method_runs_the_instances_code(run):
    top = "extern Virtual { Virtual(); abstract bit<8> f(inout bit<8> x); }"
    members = "Virtual() v = { bit<8> f(inout bit<8> x) { x = x + 1; return x * 2; } };"
    assert run("bit<8> n = 3; show(v.f(n)); show(n);", top=top, members=members).shown == [8, 4]


def test_a_function_may_return_a_value_that_has_no_bits(run):
    top = """
        list<bit<8>> pair(in bit<8> x) { return (list<bit<8>>) { x, 2 }; }
        string name() { return "a"; }"""
    code = 'for (bit<8> x in pair(1)) show(x); show(name() == "a");'
    assert run(code, top=top).shown == [1, 2, True]
