"""Which text the `#if` directives of one file leave in."""

from collections.abc import Callable
from dataclasses import dataclass

from p4interp.support.diagnostics import P4Error, Span

_OPENERS = ("if", "ifdef", "ifndef")
CONDITIONAL_DIRECTIVES = (*_OPENERS, "elif", "elifdef", "elifndef", "else", "endif")


@dataclass(slots=True, eq=False)
class _Conditional:
    span: Span
    is_active: bool
    is_decided: bool  # No later branch may be taken.
    has_else: bool = False


class Conditionals:
    def __init__(self) -> None:
        self._open: list[_Conditional] = []

    @property
    def is_active(self) -> bool:
        return not self._open or self._open[-1].is_active

    def obey(self, name: str, test: Callable[[], bool], span: Span) -> None:
        """`test` evaluates the directive's condition, and is called only if that matters."""
        if name in _OPENERS:
            is_taken = self.is_active and test()
            self._open.append(_Conditional(span, is_taken, is_taken or not self.is_active))
        elif not self._open:
            raise bad_directive(f"`#{name}` without `#if`", span)
        elif name == "endif":
            self._open.pop()
        else:
            conditional = self._open[-1]
            if conditional.has_else:
                raise bad_directive(f"`#{name}` after `#else`", span)
            conditional.has_else = name == "else"
            conditional.is_active = not conditional.is_decided and (name == "else" or test())
            conditional.is_decided |= conditional.is_active

    def require_closed(self) -> None:
        if self._open:
            raise bad_directive("this conditional has no `#endif`", self._open[-1].span)


def bad_directive(message: str, span: Span) -> P4Error:
    return P4Error.of("bad-directive", message, span)
