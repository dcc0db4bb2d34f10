"""Finding an object by its control-plane name, however that is abbreviated or spelt."""

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import TypeVar

from p4interp.control.errors import quoted
from p4interp.ir import name_suffixes
from p4interp.support.diagnostics import P4Error
from p4interp.support.diagnostics.suggest import did_you_mean, valid_choices

T = TypeVar("T")


class UnknownNameError(P4Error, KeyError):
    pass


class Names(Mapping[str, T]):
    """Iterates over full names, and is indexed by any unambiguous suffix of one.

    A target's own `separator` may stand for the dots.
    """

    def __init__(
        self, noun: str, objects: Iterable[tuple[str, T]], owner: str = "", separator: str = "."
    ) -> None:
        self._noun, self._owner, self._separator = noun, owner, separator
        self._objects = dict(objects)
        self._resolved = dict(self._objects)
        self._full_names = list(self._objects)

    def __getitem__(self, name: str) -> T:
        if name not in self._resolved:
            self._resolved[name] = self._objects[self._full_name(str(name))]
        return self._resolved[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._objects)

    def __len__(self) -> int:
        return len(self._objects)

    def __repr__(self) -> str:
        return f"<{self._noun}s: {', '.join(self)}>"

    def are_in_order(self, names: Iterable[str]) -> bool:
        """Whether these are all the full names, in their order. Then none need be looked up."""
        return list(names) == self._full_names

    def _full_name(self, name: str) -> str:
        found = self._candidates(name)
        if len(found) == 1:
            return found[0]
        if found:
            message = f"the {self._noun} name {quoted(name)} is ambiguous"
            raise UnknownNameError.of("ambiguous-name", message, hint=valid_choices(found))
        owner = f"`{self._owner}`" if self._owner else "the program"
        near = did_you_mean(name, [suffix for full in self for suffix in name_suffixes(full)])
        choices = valid_choices(self, f"{self._noun}s")
        raise UnknownNameError.of(
            f"unknown-{self._noun.replace(' ', '-')}",
            f"{owner} has no {self._noun} {quoted(name)}",
            hint=f"{near} {choices}" if near else choices,
        )

    def _candidates(self, name: str) -> list[str]:
        """Those that fit under the strictest rule under which any does."""
        spellings = [_p4_spelling]
        if self._separator != ".":
            spellings.append(self._target_spelling)
        for spell in spellings:
            wanted = spell(name)
            whole = [full for full in self if spell(full) == wanted]
            if found := whole or [
                full for full in self if wanted in map(spell, name_suffixes(full))
            ]:
                return found
        # A header's name alone stands for its validity.
        validity = f"{_p4_spelling(name)}.valid"
        return [full for full in self if validity in map(_p4_spelling, name_suffixes(full))]

    def _target_spelling(self, name: str) -> str:
        """The separator also starts an index, and may come before a top-level name."""
        parts = re.split(r"[.\[]", _p4_spelling(name).replace("]", ""))
        return self._separator.join(parts).removeprefix(self._separator)


def _p4_spelling(name: str) -> str:
    name = re.sub(r"\$(\d+)", r"[\1]", name.lstrip("."))
    return re.sub(r"(\$valid\$?|isValid\(\))$", "valid", name)
