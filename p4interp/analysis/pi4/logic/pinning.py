"""The one-point rule: where an equation fixes a packet of a substituted heap, none is guessed."""

from collections.abc import Iterator

from p4interp.analysis.pi4.language import ast
from p4interp.analysis.pi4.logic import formulas
from p4interp.analysis.pi4.logic.formulas import Environment
from p4interp.analysis.pi4.logic.heaps import Heap
from p4interp.analysis.symbolic.bits import Bits
from p4interp.analysis.symbolic.terms import at_most
from p4interp.midend.flat.expressions import Expr


def pinned_packets(
    type_: ast.Substitution, heap: Heap, sought: Heap, env: Environment
) -> dict[str, tuple[Bits, Expr]]:
    """From `prefix @ sought.packet == whole`: the rest of `whole`, and whether there is one."""
    open_ = {"pkt_in": Bits.unknown(), "pkt_out": Bits.unknown()}
    sought = sought._replace(pkt_in=open_["pkt_in"], pkt_out=open_["pkt_out"])
    sources = {bits.segments[0].source for bits in open_.values()}
    equations = [
        *_equations(type_.bound, sought, env),
        *_equations(type_.body, heap, env.bind(type_.binder, sought)),
    ]
    pinned: dict[str, tuple[Bits, Expr]] = {}
    for parts, whole in (*equations, *(pair[::-1] for pair in equations)):
        prefix = Bits(parts.segments[:-1])
        if prefix.width is None or any(source in sources for source, _ in whole.sources()):
            continue
        for packet, bits in open_.items():
            if parts.segments[-1:] == bits.segments:
                has_rest = at_most(prefix.length, whole.length)
                pinned.setdefault(packet, (whole.window(prefix.length), has_rest))
    return pinned


def _equations(type_: ast.HeapType, heap: Heap, env: Environment) -> Iterator[tuple[Bits, Bits]]:
    """Pairs of strings that are equal in every heap of the type."""
    while isinstance(type_, ast.Refinement):
        yield from formulas.equal_strings(type_.formula, env.bind(type_.binder, heap))
        type_ = type_.base
