"""What a primitive knows of its call."""

from collections.abc import Iterator
from typing import NamedTuple

from p4interp.frontend.p4_14.translation.copies import Copies, Digests
from p4interp.frontend.p4_14.translation.scope import Scope
from p4interp.frontend.syntax import ast
from p4interp.support.diagnostics import Span

Statements = Iterator[ast.Statement]


class Site(NamedTuple):
    scope: Scope
    copies: Copies
    digests: Digests
    span: Span
