"""Z3, asked about terms. Only what a question depends on is translated."""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import Any

import z3  # type: ignore[import-untyped]

from p4interp.analysis.pi4.budget import Deadline, OutOfTime
from p4interp.analysis.pi4.logic.bits import Unknown
from p4interp.analysis.pi4.logic.terms import Byte, Deferred, Exists
from p4interp.midend.flat import build
from p4interp.midend.flat.expressions import (
    Binary,
    Concat,
    Const,
    Expr,
    Ite,
    Not,
    SignExtend,
    Slice,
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
_LONGEST_WAIT_MS = 2**31
_FEW_CONFLICTS = 5_000
_WISH_CONFLICTS = 500
_TIDYING_ROUNDS = 8
_ANY_CONFLICTS = 2**32 - 1


class _Translation:
    """A term of one bit becomes a Boolean, and any other a bit vector."""

    def __init__(self) -> None:
        self.context = z3.Context()
        # Released before the context, which takes quadratic time to free terms that are left.
        self._owned = z3.AstVector(ctx=self.context)
        self._done: dict[Expr, _Ast] = {}
        self._sorts: dict[int, Any] = {1: z3.BoolSort(self.context)}
        self._functions: dict[object, Any] = {}
        self._one, self._zero = self._number(1, 1), self._number(0, 1)

    def wrapped(self, term: Expr) -> Any:
        return (z3.BoolRef if term.width == 1 else z3.BitVecRef)(self._ast(term), self.context)

    def _ast(self, root: Expr) -> _Ast:
        pending = [root]
        while pending:
            term = pending[-1]
            if term in self._done:
                pending.pop()
            elif missing := [each for each in _operands(term) if each not in self._done]:
                pending += missing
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
                return make(z3.Z3_mk_app, function.ast, 1, (z3.Ast * 1)(done[index]))
            case Deferred(value):
                return done[value]
            case Exists(variables, body):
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
        operands = self._done[term.left], self._done[term.right]
        if operator == "eq":
            return make(z3.Z3_mk_eq, *operands)
        if term.width == 1 and operator in _CONNECTIVES:
            return make(_CONNECTIVES[operator], 2, (z3.Ast * 2)(*operands))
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


def _operands(term: Expr) -> tuple[Expr, ...]:
    match term:
        case Byte(_, operand) | Deferred(operand):
            return (operand,)
        case Exists(variables, body):
            return (*variables, body)
    return build.operands(term)


class Model:
    def __init__(self, model: Any, translation: _Translation) -> None:
        self._model, self._translation = model, translation

    def __getitem__(self, term: Expr) -> int:
        """A condition that a quantifier leaves open counts as false."""
        if isinstance(term, Const):
            return term.value
        value = self._model.eval(self._translation.wrapped(term), model_completion=True)
        return int(z3.is_true(value)) if term.width == 1 else int(value.as_binary_string(), 2)


class Solver:
    """`is_lazy` suits a whole pipeline, where most of a formula has no bearing on the answer."""

    def __init__(self, facts: Iterable[Expr], deadline: Deadline, is_lazy: bool) -> None:
        self._is_lazy = is_lazy
        self._translation = _Translation()
        self._deadline = deadline
        self._facts = [self._translation.wrapped(fact) for fact in facts]
        self._literals: dict[Expr, Any] = {}

    def solve(self, *conditions: Expr, wishes: Sequence[Expr] = ()) -> Model | None:
        """Values that meet the conditions, and most wishes. The first wishes are given up first.

        Raises `OutOfTime` unless it is sure.
        """
        self._deadline.check()
        if build.FALSE in conditions:
            return None
        answer = z3.unknown
        if self._is_lazy:
            solver = self._incremental
            answer = self._check(solver, [*map(self._literal, conditions)], _FEW_CONFLICTS)
        if answer == z3.unknown:
            # A solver that is asked only once simplifies first, and is far better at arithmetic.
            solver = z3.Solver(ctx=self._translation.context)
            solver.add(*self._facts, *map(self._translation.wrapped, conditions))
            answer = self._check(solver, [], _ANY_CONFLICTS)
        if answer == z3.unknown:
            raise OutOfTime
        if answer == z3.unsat:
            return None
        model = solver.model()
        granted = self._grant(conditions, wishes) if wishes else None
        return Model(model if granted is None else granted, self._translation)

    def tidy(self, model: Model, kept: Sequence[Expr], niceties: Sequence[Expr]) -> Model:
        """A model that keeps what `model` meets of `kept`, and as many niceties as come cheap."""
        needed = [self._literal(each) for each in kept if model[each]]
        wished = {literal.get_id(): literal for literal in map(self._literal, niceties)}
        for _ in range(_TIDYING_ROUNDS):
            answer = self._check(self._incremental, [*needed, *wished.values()], _WISH_CONFLICTS)
            if answer != z3.unsat:
                break
            for literal in self._incremental.unsat_core():
                wished.pop(literal.get_id(), None)
        return Model(self._incremental.model(), self._translation) if answer == z3.sat else model

    def _grant(self, conditions: Sequence[Expr], wishes: Sequence[Expr]) -> Any:
        """A model, or None if wishing is more work than it is worth."""
        needed = [self._literal(condition) for condition in conditions]
        literals = [self._literal(wish) for wish in wishes if wish not in conditions]
        wished = {literal.get_id(): literal for literal in literals}
        while wished:
            answer = self._check(self._incremental, [*needed, *wished.values()], _WISH_CONFLICTS)
            if answer == z3.sat:
                return self._incremental.model()
            if answer == z3.unknown:
                wished = dict(list(wished.items())[len(wished) // 2 + 1 :])
                continue
            core = {literal.get_id() for literal in self._incremental.unsat_core()}
            del wished[next(key for key in wished if key in core)]
        return None

    @cached_property
    def _incremental(self) -> Any:
        solver = z3.SimpleSolver(ctx=self._translation.context)
        solver.add(self._facts)
        return solver

    def _literal(self, condition: Expr) -> Any:
        if condition not in self._literals:
            name = Var("assumed", 1)
            definition = build.binary("or", build.not_(name), condition)
            self._incremental.assert_exprs(self._translation.wrapped(definition))
            self._literals[condition] = self._translation.wrapped(name)
        return self._literals[condition]

    def _check(self, solver: Any, literals: list[Any], conflicts: int) -> Any:
        self._deadline.check()
        wait = min(self._deadline.seconds_left * 1000, _LONGEST_WAIT_MS)
        solver.set(timeout=max(1, int(wait)), max_conflicts=conflicts)
        array = (z3.Ast * len(literals))(*(literal.ast for literal in literals))
        context = self._translation.context.ref()
        result = z3.Z3_solver_check_assumptions(context, solver.solver, len(literals), array)
        answer = z3.CheckSatResult(result)
        if answer == z3.unknown and solver.reason_unknown() == "interrupted from keyboard":
            raise KeyboardInterrupt
        return answer
