"""The limit on how deep code nests through its calls, which the engines follow by recursion."""

from collections.abc import Iterable

from p4interp import ir
from p4interp.frontend.elaboration import limits
from p4interp.frontend.elaboration.problems import problem
from p4interp.ir import walk


def require_shallow_calls(callees_first: Iterable[ir.Declaration]) -> None:
    heights: dict[ir.Declaration, int] = {}
    for routine in callees_first:
        if isinstance(routine, ir.Routine):
            heights[routine] = _height(routine, heights)


def _height(routine: ir.Routine, heights: dict[ir.Declaration, int]) -> int:
    height = 0
    for depth, level in enumerate(walk.levels(routine), 1):
        height = max(height, depth)
        for node in level:
            for callee in _callees(node):
                height = max(height, through := depth + heights.get(callee, 0))
                if through > limits.MAX_CALL_DEPTH:
                    message = f"this call nests too deeply (the limit is {limits.MAX_CALL_DEPTH:,})"
                    raise problem("limit-exceeded", message, node.span)
    return height


def _callees(node: ir.Statement | ir.Expression) -> Iterable[ir.Routine]:
    if type(node) is ir.Call:
        return (node.callee,)
    if type(node) is ir.ApplyTable or type(node) is ir.SwitchAction:
        return (listed.action for listed in node.table.actions)
    return ()
