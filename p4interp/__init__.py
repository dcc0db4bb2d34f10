"""A definitional interpreter and software switch for P4. See docs/python.md."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from p4interp.explain.trace import Step, Trace
    from p4interp.support.diagnostics import P4Error
    from p4interp.switch import Output, Result, Switch

__all__ = ["Output", "P4Error", "Result", "Step", "Switch", "Trace"]

# Every command imports this file, so it imports nothing until a name is used.
_HOMES = {
    "Output": "switch",
    "P4Error": "support.diagnostics",
    "Result": "switch",
    "Step": "explain.trace",
    "Switch": "switch",
    "Trace": "explain.trace",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'p4interp' has no attribute {name!r}")
    return getattr(import_module(f"p4interp.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
