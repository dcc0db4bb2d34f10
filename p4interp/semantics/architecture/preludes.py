"""The steps that a target has the engines take before statements of the program."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from p4interp import ir
from p4interp.ir import walk
from p4interp.semantics.architecture.externs import Extern
from p4interp.semantics.architecture.steps import Steps, block
from p4interp.semantics.architecture.terms import Term


def identity_of(place: ir.Expression) -> object:
    """A field is known by its struct's type, so that it is recognised under any parameter name."""
    match place:
        case ir.Field(base, name):
            return base.type, name
        case ir.Read(variable):
            return variable
    return place


def on_entry(
    members: Sequence[ir.Declaration], externs: Mapping[ir.ExternInstance, object]
) -> Steps:
    """What the externs among these members do whenever their parser, control or stage starts."""
    objects = (externs.get(each) for each in members if isinstance(each, ir.ExternInstance))
    return [each.on_entry() for each in objects if isinstance(each, Extern)]


def preludes(
    program: ir.Program,
    externs: Mapping[ir.ExternInstance, object],
    flags: Mapping[object, Term],
) -> dict[ir.Statement, ir.Statement]:
    """`flags` has, by `identity_of`, the variable that records each tracked field's assignment."""
    declarations = walk.declarations(program)
    found: dict[ir.Statement, ir.Statement] = {}
    for declaration in declarations:
        if isinstance(declaration, ir.Parser | ir.Control):
            steps = block(on_entry(declaration.members, externs))
            if steps.statements:
                found[declaration.body] = steps
    if flags:
        nodes = [node for each in declarations for node in walk.nodes(each)]
        tracked = _TrackedFields(flags, nodes, declarations)
        for node in nodes:
            if isinstance(node, ir.Assign | ir.CompoundAssign | ir.Evaluate | ir.Declare):
                fields = {key: None for place in _written_by(node) for key in tracked.within(place)}
                if fields:
                    found[node] = block(flags[key].set(True) for key in fields)
    return found


class _TrackedFields:
    """An `out` or `inout` parameter stands for its argument, as it does once a compiler inlines."""

    def __init__(
        self,
        flags: Mapping[object, Term],
        nodes: Sequence[ir.Statement | ir.Expression],
        declarations: Sequence[ir.Declaration],
    ) -> None:
        self._flags = flags
        self._aliases: dict[object, list[object]] = defaultdict(list)  # What each is bound to.
        calls = [(node.callee, node.arguments) for node in nodes if isinstance(node, ir.Call)]
        for table in declarations:
            if isinstance(table, ir.Table):
                calls += [(listed.action, listed.arguments) for listed in table.actions]
        for callee, arguments in calls:
            for parameter, argument in zip(callee.parameters, arguments, strict=False):
                if parameter.direction in ("out", "inout"):
                    self._aliases[parameter].append(identity_of(_unsliced(argument)))

    def within(self, place: ir.Expression) -> Iterator[object]:
        """The tracked fields that an assignment to this place writes."""
        if isinstance(place.type, ir.RecordType):
            fields = ((place.type, name) for name in place.type.fields)
            return (key for key in fields if key in self._flags)
        return self._named_by(identity_of(_unsliced(place)))

    def _named_by(self, key: object) -> Iterator[object]:
        if key in self._flags:
            yield key
        for argument in self._aliases.get(key, ()):
            yield from self._named_by(argument)


def _written_by(statement: ir.Statement) -> Iterator[ir.Expression]:
    if isinstance(statement, ir.Assign | ir.CompoundAssign):
        yield statement.target
    for node in walk.nodes(statement):
        if isinstance(node, ir.ExternCall):
            for parameter, argument in zip(node.method.parameters, node.arguments, strict=True):
                if parameter.direction in ("out", "inout"):
                    yield argument


def _unsliced(place: ir.Expression) -> ir.Expression:
    return _unsliced(place.base) if isinstance(place, ir.Slice) else place
