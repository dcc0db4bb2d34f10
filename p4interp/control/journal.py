"""All-or-nothing changes: while a batch is open, each change records how to undo itself."""

from collections.abc import Callable, Iterator, MutableMapping
from contextlib import contextmanager
from typing import Any, TypeVar

K = TypeVar("K")
V = TypeVar("V")


class Journal:
    def __init__(self) -> None:
        self._undo: list[tuple[Any, ...]] = []  # Each is a function and its arguments.
        self._depth = 0

    @contextmanager
    def batch(self) -> Iterator[None]:
        start = len(self._undo)
        self._depth += 1
        try:
            yield
        except BaseException:
            while len(self._undo) > start:
                function, *arguments = self._undo.pop()
                function(*arguments)
            raise
        finally:
            self._depth -= 1
            if not self._depth:
                self._undo.clear()

    def on_failure(self, undo: Callable[..., object], *arguments: object) -> None:
        if self._depth:
            self._undo.append((undo, *arguments))

    def assign(self, mapping: MutableMapping[K, V], key: K, value: V) -> None:
        if key in mapping:
            self.on_failure(mapping.__setitem__, key, mapping[key])
        else:
            self.on_failure(mapping.pop, key, None)  # A cell that is set to zero may stay absent.
        mapping[key] = value

    def delete(self, mapping: MutableMapping[K, V], key: K) -> None:
        self.on_failure(mapping.__setitem__, key, mapping.pop(key))

    def clear(self, mapping: MutableMapping[K, V]) -> None:
        if self._depth:  # A copy of a large register is not made in vain.
            self.on_failure(mapping.update, dict(mapping.items()))
        mapping.clear()

    def set_attribute(self, owner: object, name: str, value: object) -> None:
        self.on_failure(setattr, owner, name, getattr(owner, name))
        setattr(owner, name, value)
