"""Declaring the kinds of a tree's nodes. There are hundreds, so it must be quick."""

from dataclasses import dataclass, fields
from typing import Any, TypeVar, dataclass_transform

_Class = TypeVar("_Class")


@dataclass_transform(eq_default=False)
def node(cls: type[_Class]) -> type[_Class]:
    """A dataclass that compares by identity, without the parts that are slow to generate."""
    cls.__doc__ = cls.__doc__ or cls.__name__
    if cls.__repr__ is object.__repr__:
        setattr(cls, "__repr__", _show)  # noqa: B010
    return dataclass(slots=True, eq=False, repr=False)(cls)


def _show(self: Any) -> str:
    shown = (f"{each.name}={getattr(self, each.name)!r}" for each in fields(self) if each.repr)
    return f"{type(self).__name__}({', '.join(shown)})"
