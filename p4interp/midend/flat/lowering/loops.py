"""`for` loops, as machines of one state."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

from p4interp import ir
from p4interp.ir import walk
from p4interp.midend.flat import build
from p4interp.midend.flat import statements as flat
from p4interp.midend.flat.expressions import Const, Expr, Var
from p4interp.midend.flat.lowering import expressions, operators, statements, values
from p4interp.midend.flat.lowering.context import Context, Loop
from p4interp.semantics.runtime import limits


def lower(loop: ir.For | ir.ForRange | ir.ForEach, context: Context) -> None:
    end, span = flat.Label("loop"), context.span

    def leave_if(condition: Expr) -> None:
        context.branch(condition, [flat.Leave(end, span=span)])

    def iterate() -> None:
        _count_iteration(loop, context)
        context.loops.append(Loop(end, flat.Label("iteration")))
        inner = statements.nested(loop.body, context)
        context.emit(flat.Scope(context.loops.pop().iteration, inner, span=span))

    with context.capture() as body:
        match loop:
            case ir.For():
                _while(loop, leave_if, iterate, context)
            case ir.ForRange():
                _range(loop, leave_if, iterate, context)
            case ir.ForEach(variable, collection):
                elements = context.keep_all(expressions.lower(collection, context))
                for element in context.layout.parts(elements):
                    statements.declare(variable, element, context)
                    iterate()
    context.emit(flat.Scope(end, tuple(body), span=span))


def _while(
    loop: ir.For, leave_if: Callable[[Expr], None], iterate: Callable[[], None], context: Context
) -> None:
    statements.lower(loop.initial, context)
    for node in walk.nodes(loop.update):
        match node:
            case ir.Assign(ir.Read(variable)) | ir.CompoundAssign(ir.Read(variable)):
                _mark_as_counter(variable, context)
    with _repeated(context):
        leave_if(build.not_(expressions.bits(loop.condition, context)))
        iterate()
        statements.lower(loop.update, context)


def _range(
    loop: ir.ForRange,
    leave_if: Callable[[Expr], None],
    iterate: Callable[[], None],
    context: Context,
) -> None:
    type_ = loop.variable.type
    first, last = map(expressions.bits_of, expressions.lower_all([loop.low, loop.high], context))
    position, last = Var("position", first.width, "counter"), context.keep(last, "last", "counter")
    context.assign([position], [first])
    leave_if(operators.binary(">", position, last, operators.is_signed(type_)))
    with _repeated(context):
        statements.declare(loop.variable, values.scalar(type_, position, context), context)
        _mark_as_counter(loop.variable, context)
        iterate()
        leave_if(build.equals(position, last))
        context.assign([position], [build.binary("add", position, build.const(1, position.width))])


@contextmanager
def _repeated(context: Context) -> Iterator[None]:
    head, span = flat.Label("repeat"), context.span
    with context.capture() as body:
        yield
        context.emit(flat.Jump(head, span=span))
    context.emit(flat.StateMachine((flat.State(head, tuple(body)),), span=span))


def _mark_as_counter(variable: ir.Variable, context: Context) -> None:
    if isinstance(variable.type, ir.BitsType):
        leaf = context.variables[variable].leaves[0]
        assert isinstance(leaf, Var)
        leaf.role = "counter"


def _count_iteration(loop: ir.Statement, context: Context) -> None:
    if not context.for_checking:
        count = context.iterations = context.iterations or Var("iterations", 32)
        context.assign([count], [build.binary("add", count, Const(1, 32))])
        too_many = build.binary("ult", Const(limits.MAX_LOOP_ITERATIONS, 32), count)
        context.fail_if(too_many, partial(limits.endless_loop, loop.span))
