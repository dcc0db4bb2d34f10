"""The meaning of heap types (the paper's figure 4): whether a heap belongs to one.

`Σ` and substitution say that other heaps exist. Where a type is assumed, those are plain unknowns.
Where it is to be proved, they stand under a quantifier.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from p4interp.analysis.pi4.language import ast
from p4interp.analysis.pi4.limits import MAX_MTU
from p4interp.analysis.pi4.logic import formulas, paths
from p4interp.analysis.pi4.logic.formulas import Environment, Number, String
from p4interp.analysis.pi4.logic.heaps import Heap
from p4interp.analysis.pi4.logic.pinning import pinned_packets
from p4interp.analysis.pi4.logic.strings import Guess, Strings, settle
from p4interp.analysis.symbolic.bits import Bits, Segment
from p4interp.analysis.symbolic.terms import ZERO, Exists, both, least, length_variable, offset
from p4interp.midend.flat.build import FALSE, TRUE, all_of, any_of, not_
from p4interp.midend.flat.expressions import Const, Expr, Var
from p4interp.support.diagnostics import Span


class Claim(NamedTuple):
    """One conjunct of a type that is to be proved."""

    span: Span
    holds: Expr
    values: Mapping[str, String | Number]  # What it speaks of.
    equations: tuple[tuple[str, Expr], ...] = ()  # Of `x === y`: each part by name.
    is_exact: bool = True  # If not, it may be true even where `holds` is false.


@dataclass
class _Witnesses:
    """The unknowns that describe the heaps which a type says exist."""

    variables: list[Var] = field(default_factory=list)
    guesses: list[Guess] = field(default_factory=list)

    def new(self, name: str, width: int = 1) -> Expr:
        return self.add(Var(name, width)) if width else Const(0, 0)

    def add(self, variable: Var) -> Var:
        self.variables.append(variable)
        return variable

    def string(self, env: Environment) -> Bits:
        if not env.is_quantified:
            return Bits.unknown()
        self.guesses.append(Guess())
        return Bits([Segment(self.guesses[-1], ZERO, offset(self.add(length_variable())))])


def assume(type_: ast.HeapType, heap: Heap, heaps: Mapping[str, Heap], strings: Strings) -> Expr:
    """A condition that can be made true exactly when the heap has the type."""
    return _contains(type_, heap, Environment(strings, heaps, polarity=1), _Witnesses())


def claims(
    type_: ast.HeapType, heap: Heap, heaps: Mapping[str, Heap], strings: Strings
) -> list[Claim]:
    """Conditions of which one can be made false exactly when the heap does not have the type."""
    return list(_claims(type_, heap, Environment(strings, heaps, polarity=-1)))


def any_packet(type_: ast.HeapType, packet: str) -> Bits:
    """An unknown string, of constant length if the type plainly says so: that keeps offsets so."""
    while isinstance(type_, ast.Refinement):
        formula = type_.formula
        for conjunct in formula.operands if isinstance(formula, ast.And) else (formula,):
            if (length := _stated_length(conjunct, [type_.binder, packet])) is not None:
                return Bits.unknown(min(length, 8 * MAX_MTU + 1))
        type_ = type_.base
    return Bits.unknown()


def _stated_length(formula: ast.Expression, packet: list[str]) -> int | None:
    match formula:
        case ast.Binary(_, "==", ast.Path(_, steps), ast.Literal(_, value, width)):
            names = [step.text for step in steps]
            return value if names == [*packet, "length"] else width if names == packet else None
        case ast.Binary(_, "==", ast.Length(_, ast.Path(_, steps)), ast.Literal(_, value)):
            return value if [step.text for step in steps] == packet else None
    return None


def _claims(type_: ast.HeapType, heap: Heap, env: Environment) -> Iterator[Claim]:
    if isinstance(type_, ast.Refinement):
        yield from _claims(type_.base, heap, env)
        yield from _conjuncts(type_.formula, env.bind(type_.binder, heap))
        return
    env = replace(env, is_quantified=_has_witnesses(type_), seen={})
    witnesses = _Witnesses()
    holds = _contains(type_, heap, env, witnesses)
    if env.is_quantified:
        variables = (*witnesses.variables, *settle(witnesses.guesses, env.strings.cases))
        holds = Exists(variables, holds) if variables and not isinstance(holds, Const) else holds
    is_exact = all(guess.is_exhaustive for guess in witnesses.guesses)
    yield Claim(type_.span, holds, env.seen, is_exact=is_exact)


def _conjuncts(formula: ast.Expression, env: Environment) -> Iterator[Claim]:
    match formula:
        case ast.And(_, operands):
            for operand in operands:
                yield from _conjuncts(operand, env)
        case ast.Binary(_, "===" | "=i="):
            equations = formulas.heap_equations(formula, env)
            yield Claim(formula.span, all_of(equal for _, equal in equations), {}, equations)
        case _:
            env = replace(env, seen={})
            yield Claim(formula.span, formulas.truth(formula, env), env.seen)


def _has_witnesses(type_: ast.HeapType) -> bool:
    match type_:
        case ast.Choice(_, alternatives):
            return any(map(_has_witnesses, alternatives))
        case ast.Refinement(base=base):
            return _has_witnesses(base)
    return isinstance(type_, ast.Sigma | ast.Substitution)


def _contains(type_: ast.HeapType, heap: Heap, env: Environment, witnesses: _Witnesses) -> Expr:
    match type_:
        case ast.Nothing():
            return FALSE
        case ast.Top():
            return TRUE
        case ast.AtLeast(_, name):
            return heap.is_valid(paths.resolve_instances([name], heap.shape)[0])
        case ast.Exactly(_, names):
            listed = paths.resolve_instances(names, heap.shape)
            return all_of(
                heap.is_valid(header) if header in listed else not_(heap.is_valid(header))
                for header in heap.shape.headers
            )
        case ast.Choice(_, alternatives):
            return any_of([_contains(each, heap, env, witnesses) for each in alternatives])
        case ast.Refinement(_, binder, base, formula):
            in_base = _contains(base, heap, env, witnesses)
            return both(in_base, formulas.truth(formula, env.bind(binder, heap)))
        case ast.Sigma(_, binder, first, second):
            front, back = _split(heap, witnesses)
            in_first = _contains(first, front, env, witnesses)
            return both(in_first, _contains(second, back, env.bind(binder, front), witnesses))
        case ast.Substitution(_, body, binder, bound):
            other, exists = _some_heap(type_, heap, env, witnesses)
            in_bound = both(exists, _contains(bound, other, env, witnesses))
            return both(in_bound, _contains(body, heap, env.bind(binder, other), witnesses))
    raise AssertionError(f"no rule for {type_}")


def _split(heap: Heap, witnesses: _Witnesses) -> tuple[Heap, Heap]:
    """Two heaps whose concatenation is `heap`. Both have its metadata."""
    front, back = list(heap.leaves), list(heap.leaves)
    for header in heap.shape.headers:
        assert header.validity is not None
        is_valid, is_in_front = heap.is_valid(header), witnesses.new("in_front")
        front[header.validity] = both(is_valid, is_in_front)
        back[header.validity] = both(is_valid, not_(is_in_front))

    def halves(bits: Bits) -> tuple[Bits, Bits]:
        cut = least(offset(witnesses.add(length_variable())), bits.length)
        return bits.window(ZERO, cut), bits.window(cut)

    (in_front, in_back), (out_front, out_back) = halves(heap.pkt_in), halves(heap.pkt_out)
    return (
        heap._replace(leaves=tuple(front), pkt_in=in_front, pkt_out=out_front),
        heap._replace(leaves=tuple(back), pkt_in=in_back, pkt_out=out_back),
    )


def _some_heap(
    type_: ast.Substitution, heap: Heap, env: Environment, witnesses: _Witnesses
) -> tuple[Heap, Expr]:
    """The one that is substituted, and what makes it a heap."""
    other = heap._replace(leaves=tuple(witnesses.new("field", leaf.width) for leaf in heap.leaves))
    pinned = pinned_packets(type_, heap, other, env) if env.is_quantified else {}
    (pkt_in, has_input), (pkt_out, has_output) = (
        pinned.get(packet) or (witnesses.string(env), TRUE) for packet in paths.PACKETS
    )
    exists = all_of([other.is_well_formed, has_input, has_output])
    return other._replace(pkt_in=pkt_in, pkt_out=pkt_out), exists
