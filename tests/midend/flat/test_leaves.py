from helpers.typed import elaborated

from p4interp import ir
from p4interp.midend.flat.layout import Layout
from p4interp.midend.flat.leaves import from_leaves, to_leaves

TYPES = """header H { int<4> a; bool b; varbit<16> c; }
struct S { H[2] stack; tuple<bit<3>, error> pair; }"""


def test_a_value_goes_to_its_leaves_and_back():
    type_ = elaborated(TYPES).types["S"]
    first = ir.Header(True, {"a": -1, "b": True, "c": ir.Varbit(8, 0xAB)})
    second = ir.Header(False, {"a": 2, "b": False, "c": ir.Varbit(0, 0)})
    value = ir.Struct({"stack": ir.Stack((first, second), next_index=1), "pair": (5, 2)})
    leaves = [1, 1, 15, 1, 0xAB, 8, 0, 2, 0, 0, 0, 5, 2]
    assert to_leaves(value, type_) == leaves
    assert len(Layout().slots(type_)) == len(leaves)
    assert repr(from_leaves(leaves, type_)) == repr(value)


def test_a_string_is_its_own_leaf():
    type_ = ir.TupleType((ir.STRING, ir.BOOL))
    assert to_leaves(("text", True), type_) == ["text", 1]
    assert from_leaves(["text", 1], type_) == ("text", True)
