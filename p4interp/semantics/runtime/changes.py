"""How whoever keeps a copy of some state, as native code does, hears of each change to it."""

from collections.abc import Callable, Iterator, MutableMapping
from typing import Generic, TypeVar

Change = TypeVar("Change")
Key = TypeVar("Key")
Value = TypeVar("Value")


class Observable(Generic[Change]):
    def __init__(self) -> None:
        self._listeners: list[Callable[[Change], None]] = []

    def subscribe(self, listener: Callable[[Change], None]) -> None:
        self._listeners.append(listener)

    def announce(self, change: Change) -> None:
        for listener in self._listeners:
            listener(change)


class ObservableDict(Observable[Key], MutableMapping[Key, Value]):
    """Announces each key that is set or deleted. Its values are never changed in place."""

    def __init__(self) -> None:
        super().__init__()
        self._values: dict[Key, Value] = {}

    def __getitem__(self, key: Key) -> Value:
        return self._values[key]

    def __setitem__(self, key: Key, value: Value) -> None:
        self._values[key] = value
        self.announce(key)

    def __delitem__(self, key: Key) -> None:
        del self._values[key]
        self.announce(key)

    def __iter__(self) -> Iterator[Key]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)
