"""What the kinds of entity share."""

from collections.abc import Iterable, Iterator
from typing import Generic, Protocol, TypeVar

from p4interp.servers.p4runtime import messages
from p4interp.servers.p4runtime.messages import Message
from p4interp.servers.p4runtime.status import Code, Refusal, invalid

T = TypeVar("T")

INSERT: int = messages.Update.INSERT
MODIFY: int = messages.Update.MODIFY
DELETE: int = messages.Update.DELETE


class Entities(Protocol):
    def write(self, change: int, message: Message, /) -> None: ...

    def read(self, query: Message, /) -> Iterator[Message]:
        """Gives `Entity` messages. Packets may pass between one and the next."""


class ById(Generic[T]):
    def __init__(self, noun: str, objects: Iterable[tuple[int, T]]) -> None:
        self._noun, self._objects = noun, dict(objects)

    def __getitem__(self, id_: int) -> T:
        if id_ not in self._objects:
            raise invalid(f"the P4Info has no {self._noun} with the id {id_}")
        return self._objects[id_]

    def select(self, id_: int = 0) -> list[tuple[int, T]]:
        """Zero stands for all."""
        return [(id_, self[id_])] if id_ else list(self._objects.items())


def require_presence(change: int, exists: bool, what: str) -> None:
    if change == INSERT and exists:
        raise Refusal(Code.ALREADY_EXISTS, f"{what} exists already")
    if change != INSERT and not exists:
        raise Refusal(Code.NOT_FOUND, f"{what} does not exist")


def require_modify(change: int, noun: str) -> None:
    if change != MODIFY:
        raise invalid(f"{noun} can only be modified, not inserted or deleted")
