"""From terms to Z3's. Only what a question depends on is translated."""

from collections.abc import Callable
from typing import Any

import z3  # type: ignore[import-untyped]

from p4interp.analysis.symbolic.bits import Unknown
from p4interp.analysis.symbolic.division import is_dear, without_division
from p4interp.analysis.symbolic.terms import Byte, Decided, Deferred, Exists, operands
from p4interp.midend.flat.expressions import (
    Binary,
    Concat,
    Const,
    Expr,
    Ite,
    Not,
    SignExtend,
    Slice,
    Static,
    Var,
)

# Terms are made through the C interface, which is ten times as fast as z3's operators.
_Ast = Any

_ON_BITS = {
    "add": z3.Z3_mk_bvadd, "sub": z3.Z3_mk_bvsub, "mul": z3.Z3_mk_bvmul,
    "udiv": z3.Z3_mk_bvudiv, "urem": z3.Z3_mk_bvurem, "sdiv": z3.Z3_mk_bvsdiv,
    "srem": z3.Z3_mk_bvsrem, "and": z3.Z3_mk_bvand, "or": z3.Z3_mk_bvor, "xor": z3.Z3_mk_bvxor,
}  # fmt: skip
_SHIFTS = {"shl": z3.Z3_mk_bvshl, "lshr": z3.Z3_mk_bvlshr, "ashr": z3.Z3_mk_bvashr}
_ORDERS = {"ult": z3.Z3_mk_bvult, "slt": z3.Z3_mk_bvslt}
_CONNECTIVES = {"and": z3.Z3_mk_and, "or": z3.Z3_mk_or}


class Translation:
    """A term of one bit becomes a Boolean, and any other a bit vector.

    If it `abstracts`, a dear term becomes an unknown, of which nothing is said until `define`.
    """

    def __init__(self, abstracts: bool) -> None:
        self._abstracts = abstracts
        self.abstracted: dict[Binary, None] = {}
        self.context = z3.Context()
        # Released before the context, which takes quadratic time to free terms that are left.
        self._owned = z3.AstVector(ctx=self.context)
        self.is_propositional = True  # No term so far has a function or a quantifier.
        self._done: dict[Expr, _Ast] = {}
        self._sorts: dict[int, Any] = {1: z3.BoolSort(self.context)}
        self._functions: dict[object, Any] = {}
        self._one, self._zero = self._number(1, 1), self._number(0, 1)

    @property
    def size(self) -> int:
        return len(self._done)

    def wrapped(self, term: Expr) -> Any:
        return (z3.BoolRef if term.width == 1 else z3.BitVecRef)(self._ast(term), self.context)

    def define(self, term: Binary) -> Any:
        """The fact that makes an abstracted term exact."""
        del self.abstracted[term]
        self._abstracts = False
        cheaper = without_division(term)
        exact = self._translate(term) if cheaper is None else self._ast(cheaper)
        self._abstracts = True
        return z3.BoolRef(self._make(z3.Z3_mk_eq, self._done[term], exact), self.context)

    def may_constrain(self, unknown: Expr) -> bool:
        """Whether anything that was translated so far bears on the unknown."""
        if isinstance(unknown, Byte) and self._functions.get(unknown.string) is not None:
            return True
        return unknown in self._done

    def _ast(self, root: Expr) -> _Ast:
        pending = [root]
        while pending:
            term = pending[-1]
            if term in self._done:
                pending.pop()
            elif missing := [each for each in operands(term) if each not in self._done]:
                pending += missing
            elif self._abstracts and isinstance(term, Binary) and is_dear(term):
                self.abstracted[term] = None
                self._done[term] = self._translate(Var(term.operator, term.width))
            elif (cheaper := without_division(term)) is not None:
                self._done[term] = self._ast(cheaper)
            else:
                self._done[term] = self._translate(term)
        return self._done[root]

    def _translate(self, term: Expr) -> _Ast:
        make, done = self._make, self._done
        match term:
            case Binary():
                return self._binary(term)
            case Const(value, 1):
                return make(z3.Z3_mk_true if value else z3.Z3_mk_false)
            case Const(value, width):
                return self._number(value, max(width, 1))
            case Static():
                return self._number(0, 1)
            case Var(name, width):
                return make(z3.Z3_mk_fresh_const, name, self._sort(width).ast)
            case Not(operand, width):
                return make(z3.Z3_mk_not if width == 1 else z3.Z3_mk_bvnot, done[operand])
            case Ite(condition, then, otherwise):
                return make(z3.Z3_mk_ite, done[condition], done[then], done[otherwise])
            case Slice(operand, low, width):
                return self._plain(self._extract(self._bits(operand), low, width), width)
            case Concat(parts):
                whole = self._bits(parts[0])
                for part in parts[1:]:
                    whole = make(z3.Z3_mk_concat, whole, self._bits(part))
                return whole
            case SignExtend(operand, width):
                return make(z3.Z3_mk_sign_ext, width - operand.width, self._bits(operand))
            case Byte(string, index):
                if (function := self._function(string, index.width)) is None:
                    return make(z3.Z3_mk_fresh_const, "byte", self._sort(8).ast)
                self.is_propositional = False
                return make(z3.Z3_mk_app, function.ast, 1, (z3.Ast * 1)(done[index]))
            case Deferred(value) | Decided(value):
                return done[value]
            case Exists(variables, body):
                self.is_propositional = False
                bound = (z3.Ast * len(variables))(*(done[each] for each in variables))
                return make(z3.Z3_mk_exists_const, 0, len(bound), bound, 0, None, done[body])
        raise AssertionError(f"{type(term).__name__} is not symbolic")

    def _function(self, string: object, index_width: int) -> Any:
        """None for a string that is read only at constant places: its bytes are plain unknowns."""
        if string not in self._functions:
            assert isinstance(string, Unknown)
            is_plain = all(isinstance(index, Const) for index in string.bytes)
            name, sorts = f"bytes{len(self._functions)}", map(self._sort, (index_width, 8))
            self._functions[string] = None if is_plain else z3.Function(name, *sorts)
        return self._functions[string]

    def _binary(self, term: Binary) -> _Ast:
        make, operator = self._make, term.operator
        sides = self._done[term.left], self._done[term.right]
        if operator == "eq":
            return make(z3.Z3_mk_eq, *sides)
        if term.width == 1 and operator in _CONNECTIVES:
            return make(_CONNECTIVES[operator], 2, (z3.Ast * 2)(*sides))
        left, right = self._bits(term.left), self._bits(term.right)
        if operator in _ORDERS:
            return make(_ORDERS[operator], left, right)
        if operator in _ON_BITS:
            return self._plain(make(_ON_BITS[operator], left, right), term.width)
        width = max(term.width, term.right.width)
        extend = z3.Z3_mk_sign_ext if operator == "ashr" else z3.Z3_mk_zero_ext
        left = make(extend, width - term.width, left)
        right = make(z3.Z3_mk_zero_ext, width - term.right.width, right)
        shifted = self._extract(make(_SHIFTS[operator], left, right), 0, term.width)
        return self._plain(shifted, term.width)

    def _make(self, constructor: Callable[..., _Ast], *arguments: object) -> _Ast:
        made = constructor(self.context.ref(), *arguments)
        z3.Z3_ast_vector_push(self.context.ref(), self._owned.vector, made)
        return made

    def _sort(self, width: int) -> Any:
        if width not in self._sorts:
            self._sorts[width] = z3.BitVecSort(width, self.context)
        return self._sorts[width]

    def _number(self, value: int, width: int) -> _Ast:
        if width > 4096:  # Python refuses to print very long numbers.
            high, low = value >> 4096, value & ((1 << 4096) - 1)
            parts = self._number(high, width - 4096), self._number(low, 4096)
            return self._make(z3.Z3_mk_concat, *parts)
        sort = self._sort(width) if width > 1 else z3.BitVecSort(1, self.context)
        return self._make(z3.Z3_mk_numeral, str(int(value)), sort.ast)

    def _extract(self, bits: _Ast, low: int, width: int) -> _Ast:
        return self._make(z3.Z3_mk_extract, low + width - 1, low, bits)

    def _bits(self, term: Expr) -> _Ast:
        if term.width != 1:
            return self._done[term]
        return self._make(z3.Z3_mk_ite, self._done[term], self._one, self._zero)

    def _plain(self, bits: _Ast, width: int) -> _Ast:
        return self._make(z3.Z3_mk_eq, bits, self._one) if width == 1 else bits
