"""What a release offers must keep working, so every change to it is made on purpose.

A line may be added to public-surface.txt, or gain an optional parameter. None may go.
`python tests/test_public_surface.py` prints the surface as it is.
"""

import dataclasses
import enum
import inspect
from pathlib import Path

import click

import p4interp
from p4interp import Switch, plugin
from p4interp.cli.main import p4interp as command_line
from p4interp.control import actions, arrays, plane, profiles, replication, tables, value_sets
from p4interp.semantics.runtime import meter
from p4interp.semantics.runtime import replication as copies
from p4interp.support.diagnostics import Diagnostic

HERE = Path(__file__).parent
# Users get these from a switch. They do not import them.
HANDED_OUT = [
    actions.ProfileMember,
    actions.ProfileGroup,
    arrays.Counts,
    arrays.CounterHandle,
    arrays.MeterHandle,
    arrays.RegisterHandle,
    plane.ReceivedDigest,
    profiles.ProfileHandle,
    replication.MulticastGroups,
    replication.CloneSessions,
    tables.TableEntry,
    tables.TableHandle,
    value_sets.ValueSetHandle,
    meter.Rates,
    copies.Replica,
    copies.CloneSession,
    Diagnostic,
]
OPAQUE = {"Program", "Runtime", "Type"}  # For annotations only.


def parameters(function):
    def shown(parameter):
        default = "" if parameter.default is parameter.empty else "=…"
        return str(parameter.replace(annotation=parameter.empty, default=parameter.empty)) + default

    given = inspect.signature(function).parameters.values()
    return f"({', '.join(shown(each) for each in given if each.name != 'self')})"


def members(cls):
    fields = [f.name for f in dataclasses.fields(cls)] if dataclasses.is_dataclass(cls) else []
    ours = [base for base in cls.__mro__ if base.__module__.startswith("p4interp")]
    for name in sorted({*fields, *(name for base in ours for name in vars(base))}):
        if not name.startswith("_"):
            value = None if issubclass(cls, enum.Enum) else getattr(cls, name, None)
            yield f"{cls.__name__}.{name}{parameters(value) if inspect.isroutine(value) else ''}"


def surface():
    for module in p4interp, plugin:
        for name in sorted(module.__all__):
            value = getattr(module, name)
            called_with = parameters(value) if inspect.isfunction(value) else ""
            yield f"{module.__name__}.{name}{called_with}"
            if inspect.isclass(value) and name not in OPAQUE:
                yield from members(value)
    switch = Switch.load(HERE.parent / "examples/router/router.p4")
    yield from (f"Switch.{name}" for name in sorted(vars(switch)) if not name.startswith("_"))
    for cls in HANDED_OUT:
        yield from members(cls)
    context = click.Context(command_line)
    for name in command_line.list_commands(context):
        for option in command_line.get_command(context, name).params:
            choices = "|".join(getattr(option.type, "choices", ()))
            yield f"p4interp {name} {'/'.join(option.opts)} {choices}".strip()


def test_the_surface_is_the_one_that_is_listed():
    assert list(surface()) == (HERE / "public-surface.txt").read_text().splitlines()


def test_every_command_has_an_example_in_its_help():
    context = click.Context(command_line)
    for name in command_line.list_commands(context):
        assert f"p4interp {name}" in command_line.get_command(context, name).help


if __name__ == "__main__":
    print("\n".join(surface()))
