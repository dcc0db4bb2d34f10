"""The syntax tree of P4_16: what was written, with no name resolved and no type inferred.

The last field of every node is its span. That of a declaration covers all of it, so a message
about a declaration points at `name.span`. Parentheses leave no node.
"""

from p4interp.frontend.syntax.ast.declarations import *  # noqa: F403
from p4interp.frontend.syntax.ast.expressions import *  # noqa: F403
from p4interp.frontend.syntax.ast.statements import *  # noqa: F403
