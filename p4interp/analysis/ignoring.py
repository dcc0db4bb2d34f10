"""The annotations `@safep4_ignore("reason")` and `@pi4_ignore("reason")`."""

from collections.abc import Iterable, Iterator, Sequence

from p4interp import ir
from p4interp.ir import walk
from p4interp.midend.flat import statements as flat
from p4interp.midend.flat import walk as flat_walk
from p4interp.support.diagnostics import Diagnostic


class Ignoring:
    """What one checker is told to pass over in a program."""

    def __init__(self, checker: str, declarations: Sequence[ir.Declaration]) -> None:
        self._checker, self._name = checker, f"{checker}_ignore"
        self._annotations = [
            annotation
            for declaration in declarations
            for annotations in _annotations_in(declaration)
            if (annotation := ir.find_annotation(annotations, self._name))
        ]
        # The places in the initial values of annotated variables, which have no scope to carry it.
        self._initialisers = {
            inner.span
            for declaration in (declarations if self._annotations else ())
            for node in walk.nodes(declaration)
            if isinstance(node, ir.Declare) and self._is_in(node.variable.annotations)
            for inner in walk.nodes(node)
        }

    def missing_reasons(self) -> Iterator[Diagnostic]:
        for annotation in self._annotations:
            strings = (text for text, _ in annotation.tokens if text.startswith('"'))
            if not any(text.strip('" ') for text in strings):
                code = f"{self._checker}-ignore-without-reason"
                hint = f'write `@{self._name}("why this is safe")`'
                yield Diagnostic(code, f"`@{self._name}` needs a reason", annotation.span, hint)

    def statements(self, bodies: Iterable[flat.Body]) -> set[flat.Statement]:
        """Those that run inside something that is annotated."""
        ignored: set[flat.Statement] = set()
        for body in bodies if self._annotations else ():
            for statement in flat_walk.statements(body):
                if statement.span in self._initialisers:
                    ignored.add(statement)
                for annotations, inner in _annotated_parts(statement):
                    if self._is_in(annotations):
                        ignored.update(flat_walk.statements(inner))
        return ignored

    def _is_in(self, annotations: ir.Annotations) -> bool:
        return ir.find_annotation(annotations, self._name) is not None


def _annotated_parts(statement: flat.Statement) -> Iterator[tuple[ir.Annotations, flat.Body]]:
    match statement:
        case flat.Scope(_, body, routine, _, annotations):
            yield annotations + (routine.annotations if routine else ()), body
        case flat.StateMachine(states):
            yield from ((origin.annotations, body) for _, body, origin in states if origin)
        case flat.Apply(arms=arms, on_hit=on_hit):
            yield statement.table.annotations, on_hit
            for listed, arm in zip(statement.table.actions, arms, strict=True):
                yield statement.table.annotations + listed.annotations, arm.body
        case flat.Access(key=(table, position)):
            yield table.annotations + table.keys[position].annotations, (statement,)


def _annotations_in(declaration: ir.Declaration) -> Iterator[ir.Annotations]:
    yield declaration.annotations
    match declaration:
        case ir.Table(keys=keys, actions=actions):
            yield from (key.annotations for key in keys)
            yield from (listed.annotations for listed in actions)
        case ir.Parser(states=states):
            yield from (state.annotations for state in states.values())
    for node in walk.nodes(declaration):
        match node:
            case ir.Block(annotations=annotations) | ir.Declare(
                ir.Variable(annotations=annotations)
            ):
                yield annotations
