"""What the stand-ins' command lines share. They use argparse, which can read C-style flags."""

import sys
from argparse import SUPPRESS, Action, ArgumentParser, Namespace
from collections.abc import Iterable
from typing import Any, NoReturn

from p4interp.support.diagnostics import Diagnostic, InputError
from p4interp.support.diagnostics.render import report


class Parser(ArgumentParser):
    def __init__(self, name: str, description: str) -> None:
        super().__init__(name, description=f"p4interp's stand-in. {description}")
        self.add_argument("--version", action=_Version, nargs=0, help="Say what this is.")
        self.set_defaults(ignored=[])

    def ignore(self, *flags: str, values: int | str = 0) -> None:
        """Accepts flags of the real command that have no meaning here."""
        self.add_argument(*flags, action=_Ignored, nargs=values, dest="ignored", help=SUPPRESS)

    def error(self, message: str) -> NoReturn:
        hint = f"`{self.prog} --help` lists the flags"
        raise InputError.of("bad-option", f"{self.prog}: {message}", hint=hint)


class _Version(Action):
    def __call__(self, parser: ArgumentParser, *_: Any, **__: Any) -> None:
        from importlib.metadata import version

        print(f"{parser.prog}: a stand-in, from p4interp {version('p4interp')}")
        sys.exit(0)


class _Ignored(Action):
    def __call__(
        self, _: ArgumentParser, given: Namespace, __: object, flag: str | None = None
    ) -> None:
        given.ignored = [*given.ignored, flag]


def warn_of_ignored(name: str, flags: Iterable[str]) -> None:
    if listed := ", ".join(f"`{flag}`" for flag in dict.fromkeys(flags)):
        message = f"p4interp's {name} has no use for {listed}"
        report([Diagnostic("ignored-flag", message, severity="warning")])
