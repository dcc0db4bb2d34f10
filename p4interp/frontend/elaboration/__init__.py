"""The type checker: from the syntax tree to the typed IR.

It is bidirectional. `expressions.infer` finds an expression's type from its parts, and
`conversions.coerce` pushes an expected type into what has none of its own, such as `{1, 2}`.

The modules follow the grammar, so they are mutually recursive as it is, and call one another by
qualified name. Those they all rest on are `types`, `interim`, `scope`, `problems` and `limits`.

A comment of the form `T-Cast; "Explicit casts"` names the rule of the Petr4 paper, where there is
one, and the section of the P4_16 specification.
"""

from p4interp.frontend.elaboration.index import Index
from p4interp.frontend.elaboration.program import elaborate

__all__ = ["Index", "elaborate"]
