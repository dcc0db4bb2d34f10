"""The identifiers of generated code, and the objects that they stand for.

Nothing from the program reaches the source but through here: a name is reduced to letters and
digits and made unique, and any other text stays an object or is escaped.
"""

import builtins
import keyword
from collections.abc import Callable, Hashable
from struct import Struct
from typing import Any

from p4interp.backends.identifiers import Identifiers
from p4interp.backends.python import support
from p4interp.midend.flat.expressions import Var

_OWN = ("process", "arrival", "queue", "goto", "copy", "key", "shift", "get", "_")


def comment(text: str) -> str:
    return f"# {ascii(text)[1:-1]}"


class Names(Identifiers):
    def __init__(self) -> None:
        self.namespace: dict[str, Any] = {name: getattr(support, name) for name in support.__all__}
        super().__init__([*keyword.kwlist, *dir(builtins), *self.namespace, *_OWN])
        self._definitions: list[str] = []

    def variable(self, variable: Var) -> str:
        return self._known.get(variable) or self.of(variable, variable.name)

    def stage(self, stage: str) -> str:
        return self.of(("stage", stage), f"stage {stage}")

    def bind(self, value: object, hint: str) -> str:
        """A global name for an object that has no literal."""
        name = self.of(("object", id(value)), hint)
        if name not in self.namespace:
            self.namespace[name] = value
            self._definitions.append(comment(f"{name}: {type(value).__name__}"))
        return name

    def made(self, identity: Hashable, hint: str, make: Callable[[], object]) -> str:
        """`bind`, for an object that is worth making only once."""
        if identity not in self._known:
            self._known[identity] = self.bind(make(), hint)
        return self._known[identity]

    def struct(self, method: str, layout: str) -> str:
        """`pack` or `unpack_from`, in network byte order."""
        name = self.of((method, layout), f"{method.partition('_')[0]} {layout}")
        if name not in self.namespace:
            self.namespace[name] = getattr(Struct(f"!{layout}"), method)
            self._definitions.append(comment(f'{name} = Struct("!{layout}").{method}'))
        return name

    def preamble(self) -> str:
        heading = (
            "# Compiled from P4. It runs with p4interp.backends.python.support and these names:"
        )
        return "\n".join([heading, *sorted(self._definitions), ""])
