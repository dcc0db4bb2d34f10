"""Code that the checker cannot follow, which it reports rather than pass."""

from collections.abc import Iterator

from p4interp import ir
from p4interp.ir import walk
from p4interp.semantics.architecture.pipeline import Pipeline
from p4interp.support.diagnostics import Diagnostic


def callbacks(pipeline: Pipeline) -> Iterator[Diagnostic]:
    """Only an extern's implementation says when its abstract methods run."""
    for instance in walk.declarations(pipeline.program):
        if isinstance(instance, ir.ExternInstance) and instance not in pipeline.runtime.externs:
            for method in filter(_touches_headers, instance.abstract_methods):
                message = f"`{method.name}` uses headers, and was not checked"
                hint = f"nothing implements `{instance.type.name}`, so when it runs is unknown"
                yield Diagnostic("safep4-unchecked", message, method.span, hint)


def _touches_headers(routine: ir.Routine) -> bool:
    for node in walk.nodes(routine):
        if isinstance(node, ir.Call) and _touches_headers(node.callee):
            return True
        if isinstance(node, ir.Expression) and _holds_header(node.type):
            return True
    return False


def _holds_header(type_: ir.Type) -> bool:
    parts = dict.fromkeys(ir.component_types(type_))
    return isinstance(type_, ir.HeaderType) or any(map(_holds_header, parts))
