"""Identifiers for generated code. A name from the program is reduced to letters and digits."""

import re
from collections.abc import Hashable, Iterable

MAX_LENGTH = 60


class Identifiers:
    def __init__(self, reserved: Iterable[str] = ()) -> None:
        self._uses = dict.fromkeys(reserved, 1)
        self._known: dict[Hashable, str] = {}

    def fresh(self, hint: str) -> str:
        stem = "_".join(re.findall("[A-Za-z0-9]+", hint))[-MAX_LENGTH:].lstrip("_")
        name = stem = stem if stem[:1].isalpha() else f"v{stem}"
        while name in self._uses:
            self._uses[stem] += 1
            name = f"{stem}_{self._uses[stem]}"
        self._uses[name] = 1
        return name

    def of(self, identity: Hashable, hint: str) -> str:
        """The same name each time for the same thing."""
        if identity not in self._known:
            self._known[identity] = self.fresh(hint)
        return self._known[identity]
