"""An action with its arguments, as the control plane names one."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from p4interp import ir
from p4interp.control.errors import refusal
from p4interp.control.names import Names
from p4interp.control.values import Plain, in_order, plain, read_value

Values = Mapping[str, object] | Sequence[object]  # By name, or all of them in order.


@dataclass(frozen=True)
class ProfileMember:
    """Stands in for the action, in a table that has an action profile."""

    id: int


@dataclass(frozen=True)
class ProfileGroup:
    """Stands in for the action, in a table that has an action selector."""

    id: int


class ActionReader:
    def __init__(self, action: ir.Action, position: int) -> None:
        self.action, self.position = action, position  # Among the actions of a table.
        self.parameters = action.data
        names = [(name, at) for at, name in enumerate(ir.parameter_names(action))]
        self.positions = Names("parameter", names, action.name)

    def read(self, arguments: object) -> tuple[ir.Value, ...]:
        """From a mapping or a sequence."""
        values = in_order(arguments, self.positions, "parameter", self.action.name)
        pairs = zip(values, self.parameters, strict=True)
        return tuple([read_value(value, each.type, each.name) for value, each in pairs])


def show_arguments(action: ir.Action, data: tuple[ir.Value, ...]) -> dict[str, Plain]:
    return dict(zip(ir.parameter_names(action), map(plain, data), strict=True))


def one_of(arguments: Values, named: Mapping[str, object]) -> Values:
    if arguments and named:
        raise refusal("bad-action", "give an action's arguments as keywords or together, not both")
    return arguments or named
