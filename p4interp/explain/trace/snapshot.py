"""Looking at a packet's variables without reading them as the program would."""

from collections.abc import Iterator
from typing import NamedTuple

from p4interp import ir
from p4interp.explain.trace import values
from p4interp.ir import walk
from p4interp.semantics.evaluator.frame import Frame


class Snapshot(NamedTuple):
    variables: tuple[tuple[ir.Variable, ir.Value], ...] = ()
    scalars: tuple[tuple[ir.Variable, ir.Value], ...] = ()  # The running action's or function's.

    def arguments(self) -> dict[str, str]:
        return {each.name: values.show(each.name, each.type, value) for each, value in self.scalars}

    def headers(self) -> dict[str, dict[str, str]]:
        return {
            name: values.fields(name, type_, value)
            for name, type_, value in self._items()
            if isinstance(value, ir.Header) and value.valid
        }

    def metadata(self) -> dict[str, str]:
        return {
            name: values.show(name, type_, value)
            for name, type_, value in self._items()
            if isinstance(type_, ir.ScalarType)
        }

    def _items(self) -> Iterator[tuple[str, ir.Type, ir.Value]]:
        pending = [(each.name, each.type, value) for each, value in reversed(self.variables)]
        while pending:
            _, type_, _ = item = pending.pop()
            yield item
            if not isinstance(type_, ir.HeaderType):
                pending += reversed(list(values.parts(*item)))


def take_snapshot(frame: Frame) -> Snapshot:
    """The parameters of the running calls. An inner one hides the outer that it is a copy of."""
    running = [routine for routine, _ in frame.calls if not routine.span.source.is_library]
    scalars = [p for r in running[-1:] for p in r.parameters if _is_scalar_argument(p, r)]
    scopes = [[p for p in r.parameters if not _is_scalar_argument(p, r)] for r in running]
    if not scopes:
        scopes = [[v for v in frame.pipeline.variables if isinstance(v.type, ir.RecordType)]]
    visible: list[ir.Variable] = []
    for scope in scopes:
        names = {variable.name for variable in scope}
        structs = {variable.type for variable in scope if isinstance(variable.type, ir.StructType)}
        visible = [v for v in visible if v.name not in names and v.type not in structs]
        visible += scope
    return Snapshot(
        tuple((variable, frame.variables[variable]) for variable in visible),
        tuple((variable, frame.variables[variable]) for variable in scalars),
    )


def _is_scalar_argument(parameter: ir.Variable, routine: ir.Routine) -> bool:
    """Those of an action or a function are no metadata, as a parser's or a control's are."""
    is_block = isinstance(routine, ir.Parser | ir.Control)
    return not is_block and isinstance(parameter.type, ir.ScalarType)


def operands(condition: ir.Expression, frame: Frame) -> dict[str, str]:
    """What decided a condition: the variables and fields in it, and the headers found invalid."""
    found: dict[str, str] = {}
    for node in walk.nodes(condition):
        match node:
            case ir.IsValid(header) if node is not condition:
                if isinstance(value := _peek(header, frame), ir.Header) and not value.valid:
                    found[ir.describe(header)] = "invalid"
            case ir.Read() | ir.Field() | ir.Index() if node is not condition:
                if isinstance(value := _peek(node, frame), int):
                    name = ir.describe(node)
                    found[name] = values.show(name, node.type, value)
    return found


def _peek(place: ir.Expression, frame: Frame) -> ir.Value:
    """None for anything but a plain place outside invalid headers."""
    match place:
        case ir.Read(variable):
            return frame.variables.get(variable)
        case ir.Field(base, name):
            match _peek(base, frame):
                case ir.Struct(fields) | ir.Header(True, fields) | ir.HeaderUnion(fields):
                    return fields[name]
        case ir.Index(base, ir.Constant(int(index))):
            return dict(enumerate(ir.components(_peek(base, frame)))).get(index)
    return None
