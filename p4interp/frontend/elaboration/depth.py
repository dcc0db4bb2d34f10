"""The limit on how deep code nests through its calls, which the engines follow by recursion."""

from collections.abc import Iterable, Iterator

from p4interp import ir
from p4interp.frontend.elaboration import limits
from p4interp.frontend.elaboration.problems import problem

_NODES = (ir.Statement, ir.Expression)


def require_shallow_calls(callees_first: Iterable[ir.Declaration]) -> None:
    heights: dict[ir.Declaration, int] = {}
    for routine in callees_first:
        if isinstance(routine, ir.Routine):
            heights[routine] = _height(routine, heights)


def _height(routine: ir.Routine, heights: dict[ir.Declaration, int]) -> int:
    height = 0
    for depth, level in enumerate(_levels(routine), 1):
        height = max(height, depth)
        for node in level:
            for callee in _callees(node):
                height = max(height, through := depth + heights.get(callee, 0))
                if through > limits.MAX_CALL_DEPTH:
                    message = f"this call nests too deeply (the limit is {limits.MAX_CALL_DEPTH:,})"
                    raise problem("limit-exceeded", message, node.span)
    return height


def _callees(node: ir.Statement | ir.Expression) -> Iterable[ir.Routine]:
    match node:
        case ir.Call(callee):
            return (callee,)
        case ir.ApplyTable(table) | ir.SwitchAction(table):
            return (listed.action for listed in table.actions)
    return ()


def _levels(routine: ir.Routine) -> Iterator[list[ir.Statement | ir.Expression]]:
    """The nodes at each depth, from the outside in."""
    states = routine.states.values() if isinstance(routine, ir.Parser) else ()
    parts: list[object] = [routine.body, *((state.body, state.transition) for state in states)]
    while parts:
        level: list[ir.Statement | ir.Expression] = []
        while parts:
            part = parts.pop()
            if isinstance(part, tuple):
                parts += part
            elif isinstance(part, _NODES) and not isinstance(part, ir.Constant):
                level.append(part)
        yield level
        parts = [getattr(node, name) for node in level for name in _field_names(node)]


def _field_names(node: ir.Statement | ir.Expression) -> tuple[str, ...]:
    return type(node).__match_args__
