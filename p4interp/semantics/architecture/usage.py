"""What a program asks of its target, so that the target can leave out the rest."""

from __future__ import annotations

from collections import defaultdict
from typing import TYPE_CHECKING, Any

from p4interp import ir
from p4interp.ir import walk
from p4interp.semantics.architecture.externs import Extern, Site, site_of
from p4interp.semantics.architecture.inlining import Inlining
from p4interp.semantics.architecture.terms import Term

if TYPE_CHECKING:
    from p4interp.semantics.architecture.target import Target


class Usage:
    """Headers and fields are known by their types, under whatever name a block has them."""

    def __init__(self, target: Target, *blocks: ir.Routine) -> None:
        """With `blocks`, it is of those and of what they use, and not of the whole program."""
        declarations = walk.used_by(blocks) if blocks else walk.declarations(target.program)
        self._target = target
        self._declarations = set(declarations)
        self._calls: dict[str, list[Site[Any]]] = defaultdict(list)
        self._fields: set[tuple[ir.Type, str]] = set()
        self._validated: set[ir.Type] = set()
        self._invalidated: set[ir.Type] = set()
        for declaration in declarations:
            for node in walk.nodes(declaration):
                match node:
                    case ir.ExternCall(None, method):
                        self._calls[method.name].append(site_of(node, target, declaration))
                    case ir.Field(base, name):
                        self._fields.add((base.type, name))
                    case ir.SetValidity(header, valid):
                        (self._validated if valid else self._invalidated).add(header.type)
                    case ir.Assign(place, ir.Aggregate() | ir.Constant(ir.Header(valid=True))):
                        self._validated.add(place.type)

    def calls(self, *names: str) -> list[Site[Any]]:
        """Of the extern functions with these names."""
        return [site for name in names for site in self._calls.get(name, ())]

    def inlined_calls(self, name: str, control: ir.Routine) -> list[Site[Any]]:
        """Those that p4c leaves in the control, in its order. A call that it copies recurs."""
        calls = Inlining(name).calls(control)
        return [site_of(call, self._target, caller) for call, caller in calls]

    def mentions(self, field: Term) -> bool:
        assert isinstance(field.expression, ir.Field)
        return (field.expression.base.type, field.expression.name) in self._fields

    def uses(self, extern: Extern[Any]) -> bool:
        return extern.declaration in self._declarations

    def validates(self, header: Term) -> bool:
        """By `setValid`, or by assigning a list."""
        return header.type in self._validated

    def invalidates(self, header: Term) -> bool:
        """By `setInvalid`."""
        return header.type in self._invalidated

    def is_idle(self, control: ir.Routine) -> bool:
        """Whether it has no statement at all."""
        return all(isinstance(node, ir.Block) for node in walk.nodes(control.body))

    def emitted_by(self, block: ir.Routine) -> list[Term]:
        """The arguments of the block's own calls of `emit`, as they were written."""
        return [Term(node.value) for node in walk.nodes(block) if isinstance(node, ir.Emit)]
