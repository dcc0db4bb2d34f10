"""Names in the translation. P4_16 has one name space where P4_14 has many, and other keywords.

What is renamed keeps its old name in a `@name`, by which traces and the control plane go.
"""

from collections.abc import Collection, Iterable
from itertools import chain, count

from p4interp import ir
from p4interp.frontend.p4_14 import tree
from p4interp.frontend.p4_14.translation.symbols import Symbols
from p4interp.frontend.syntax.parser.cursor import RESERVED

PACKET = "packet"
STANDARD = "standard_metadata"

_KEYWORDS_UNLESS_FIELDS = (
    "actions",
    "apply",
    "entries",
    "key",
    "list",
    "priority",
    "state",
    "type",
)
_LIBRARY_TYPES_IN_ACTIONS = ("CloneType", "HashAlgorithm")
# Earlier kinds keep their names. Nothing can give a state or a control another for people.
_BEFORE_PARAMETERS = {tree.Control: "control", tree.Table: "table"}
_AFTER_PARAMETERS = {
    tree.Action: "action",
    tree.Counter: "counter",
    tree.Meter: "meter",
    tree.Register: "register",
    tree.Profile: "profile",
    tree.ValueSet: "set",
    tree.ExternType: "t",
    tree.Extern: "extern",
    tree.HeaderType: "t",
}


class Names:
    def __init__(self, symbols: Symbols, library: Collection[str], *, is_printed: bool) -> None:
        self._is_printed = is_printed
        self._keywords: Collection[str] = RESERVED if is_printed else ()  # Only text has any.
        self.headers, self.metadata = ("hdr", "meta") if is_printed else ir.P4_14_STRUCTS
        self._given: dict[object, str] = {}
        self._taken = {*self._keywords, self.headers, self.metadata, PACKET, STANDARD, "main"}
        self._taken |= {"accept", "reject", "verify"}
        self._name_all(symbols, {tree.ParserFunction: "state"})
        self._taken |= {*library, *_KEYWORDS_UNLESS_FIELDS}
        self._name_all(symbols, _BEFORE_PARAMETERS)

        hidden_from_parameters = {*self._keywords, self.headers, self.metadata, STANDARD}
        hidden_from_parameters |= set(library if is_printed else _LIBRARY_TYPES_IN_ACTIONS)
        hidden_from_parameters |= {self.of(control) for control in symbols.all(tree.Control)}
        self._parameters = {
            action: _distinct((name.text for name in action.parameters), hidden_from_parameters)
            for action in symbols.all(tree.Action)
        }
        self._taken.update(name for names in self._parameters.values() for name in names.values())
        self._name_all(symbols, _AFTER_PARAMETERS)

    def _name_all(self, symbols: Symbols, suffixes: dict[type[tree.Declaration], str]) -> None:
        for kind, suffix in suffixes.items():
            for declaration in symbols.all(kind):
                self.new(declaration.name.text, suffix, declaration)

    def of(self, declaration: tree.Declaration) -> str:
        return self._given[declaration]

    def new(self, wanted: str, suffix: str, owner: object = None) -> str:
        """A name that nothing else has. It is the same each time for the same owner."""
        key = owner or (wanted, suffix)
        if key not in self._given:
            numbered = (f"{wanted}_{suffix}{number}" for number in count(2))
            candidates = chain([wanted, f"{wanted}_{suffix}"], numbered)
            self._given[key] = next(name for name in candidates if name not in self._taken)
            self._taken.add(self._given[key])
        return self._given[key]

    def block(self, role: str) -> str:
        """For a parser or a control of ours. Printed names follow the P4 tutorials."""
        camel_case = role.title().replace("_", "")
        return self.new(f"My{camel_case}" if self._is_printed else role, "block")

    def parameters(self, action: tree.Action) -> dict[str, str]:
        return self._parameters[action]

    def members(self, names: Iterable[str]) -> dict[str, str]:
        """For the fields of one header or struct."""
        return _distinct(names, self._keywords)


def _distinct(names: Iterable[str], forbidden: Collection[str]) -> dict[str, str]:
    renamed = {name: name for name in names}
    for name in [name for name in renamed if name in forbidden]:
        while renamed[name] in forbidden or renamed[name] in renamed:
            renamed[name] += "_"
    return renamed
