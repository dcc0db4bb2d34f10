"""The declarations of a program, by kind and name. Their order in the text does not matter."""

from collections import defaultdict
from collections.abc import Iterable
from typing import TypeVar

from p4interp.frontend.elaboration.problems import Report, problem, quoted
from p4interp.frontend.p4_14 import tree
from p4interp.frontend.syntax.ast import Name
from p4interp.support.diagnostics import NOWHERE, Label, P4Error
from p4interp.support.diagnostics.suggest import suggest

_Kind = TypeVar("_Kind", bound=tree.Declaration)

STANDARD_METADATA = tree.Instance(
    Name("standard_metadata", NOWHERE), (), NOWHERE, Name("standard_metadata_t", NOWHERE), True
)
_BUILT_IN = (STANDARD_METADATA.name.text, STANDARD_METADATA.type.text)


class Symbols:
    def __init__(self, declarations: Iterable[tree.Declaration], report: Report) -> None:
        self._by_kind: defaultdict[type, dict[str, tree.Declaration]] = defaultdict(dict)
        for declaration in declarations:
            with report:
                self._declare(declaration)
        self._by_kind[tree.Instance][STANDARD_METADATA.name.text] = STANDARD_METADATA

    def _declare(self, declaration: tree.Declaration) -> None:
        name = declaration.name
        if name.text in _BUILT_IN:
            message = f"`{name.text}` is built in, so it cannot be declared"
            raise problem("duplicate-name", message, name.span)
        first = self._by_kind[type(declaration)].setdefault(name.text, declaration)
        if first is not declaration:
            message = f"the {declaration.noun} `{name.text}` is declared twice"
            label = Label(first.name.span, "the first is here")
            raise problem("duplicate-name", message, name.span, None, label)
        if name.text == "egress" and not isinstance(declaration, tree.Control):
            message = "only a control function may be called `egress`"
            raise problem("duplicate-name", message, name.span)

    def all(self, kind: type[_Kind]) -> list[_Kind]:
        found = self._by_kind[kind].values()
        return [each for each in found if isinstance(each, kind) and each is not STANDARD_METADATA]

    def find(self, kind: type[_Kind], name: str) -> _Kind | None:
        found = self._by_kind[kind].get(name)
        return found if isinstance(found, kind) else None

    def get(self, kind: type[_Kind], name: tree.Expression) -> _Kind:
        if not isinstance(name, Name):
            message = f"expected the name of {_with_article(kind.noun)}, found {quoted(name.span)}"
            raise problem("type-mismatch", message, name.span)
        if found := self.find(kind, name.text):
            return found
        raise self.unknown(name, kind.noun, self._by_kind[kind])

    def unknown(self, name: Name, noun: str, candidates: Iterable[str]) -> P4Error:
        for declarations in self._by_kind.values():
            if other := declarations.get(name.text):
                found, wanted = _with_article(other.noun), _with_article(noun)
                return problem(
                    "type-mismatch", f"`{name.text}` is {found}, not {wanted}", name.span
                )
        hint = suggest(name.text, candidates, "names")
        return problem("unknown-name", f"there is no {noun} `{name.text}`", name.span, hint)


def _with_article(noun: str) -> str:
    return f"{'an' if noun[0] in 'aeiou' else 'a'} {noun}"
