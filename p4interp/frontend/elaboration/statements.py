"""Statements, and the declarations that may stand among them."""

from collections.abc import Iterable
from typing import assert_never

from p4interp import ir
from p4interp.frontend.elaboration import (
    annotations,
    constants,
    conversions,
    expressions,
    instances,
    operators,
    resolution,
    switches,
)
from p4interp.frontend.elaboration.folding import constant
from p4interp.frontend.elaboration.interim import Effect, TableResult, describe_value
from p4interp.frontend.elaboration.problems import problem
from p4interp.frontend.elaboration.scope import BROKEN, Entity, Scope
from p4interp.frontend.elaboration.types import (
    DONT_CARE,
    UNTYPED,
    describe,
    is_object,
    is_storable,
    mentioned,
)
from p4interp.frontend.syntax import ast
from p4interp.support.diagnostics import P4Error, Span


def block(node: ast.Block, scope: Scope) -> ir.Block:
    # TS-Block; "Block statement"
    notes = annotations.convert(node.annotations, scope)
    return ir.Block(sequence(node.statements, scope.covering(node.span)), notes, span=node.span)


def sequence(nodes: Iterable[ast.Statement], scope: Scope) -> tuple[ir.Statement, ...]:
    """Statements whose declarations go into `scope`. One with an error is left out."""
    checked = []
    for node in nodes:
        try:
            if result := _statement(node, scope):
                checked.append(result)
        except P4Error as error:
            scope.report.add(error)
    return tuple(checked)


def _branch(node: ast.Statement, scope: Scope) -> ir.Statement:
    if isinstance(node, ast.Block):
        return block(node, scope)
    checked = sequence((node,), scope)
    return checked[0] if checked else ir.Block(span=node.span)


def _statement(node: ast.Statement, scope: Scope) -> ir.Statement | None:
    if scope.context.copy_depth:
        scope.run.copied_nodes += 1
    if scope.run.extension:
        node = scope.run.extension.translate(node, scope)
    span = node.span
    match node:
        case ast.Assignment():
            return _assignment(node, scope)
        case ast.CallStatement(call):
            return _call(expressions.infer(call, scope), span)
        case ast.If():
            return _if(node, scope)
        case ast.Block():
            return block(node, scope)
        case ast.Variable():
            return variable(node, scope)
        case ast.Constant():
            return declare_constant(node, scope)
        case ast.Switch():
            return switches.switch(node, scope)
        case ast.For():
            return _annotated(_for(node, scope), node, scope)
        case ast.ForIn():
            return _annotated(_for_in(node, scope), node, scope)
        case ast.Return():
            return _return(node, scope)
        case ast.Exit():  # TS-Exit; "Exit statement"
            if scope.context.routine == "function":
                raise problem("not-allowed-here", "`exit` cannot be used in a function", span)
            return ir.Exit(span=span)
        case ast.Break() | ast.Continue():  # "For statement"
            if not scope.context.in_loop:
                raise problem("not-allowed-here", "this statement must be inside a `for`", span)
            return ir.Break(span=span) if isinstance(node, ast.Break) else ir.Continue(span=span)
        case ast.Instantiation():
            scope.declare(node.name, BROKEN)
            hint = "declare it at the top level, or among the declarations of a parser or control"
            message = "an instance cannot be declared among statements"
            raise problem("not-allowed-here", message, node.name.span, hint)
        case ast.Empty():  # TS-Empty; "Empty statement"
            return None
        case _:
            assert_never(node)


def _assignment(node: ast.Assignment, scope: Scope) -> ir.Statement:
    # TS-Assign; "Assignment statement"
    target = expressions.infer(node.target, scope)
    expressions.require_lvalue(node.target, target, scope)
    if node.operator is None:
        return ir.Assign(target, expressions.check(node.value, target.type, scope), span=node.span)
    value = expressions.infer(node.value, scope)
    result = operators.binary(node.operator, target, value, node.span, scope)
    if not isinstance(result, ir.Binary) or result.type != target.type:
        raise conversions.mismatch(result, target.type)
    return ir.CompoundAssign(target, result.operator, result.right, span=node.span)


def _call(call: ir.Expression, span: Span) -> ir.Statement | None:
    # TS-Call; "Method invocations and function calls"
    match call:
        case Effect(statement):
            return statement
        case TableResult(table):
            return ir.Evaluate(ir.ApplyTable(table, type=ir.BOOL, span=call.span), span=span)
        case ir.Constant():
            return None
    return ir.Evaluate(call, span=span)


def _condition(node: ast.Expression, scope: Scope) -> ir.Expression:
    """A condition with an error becomes `false`, so that what it guards is still checked."""
    with scope.report:
        return expressions.check(node, ir.BOOL, scope)
    return constant(False, ir.BOOL, node.span)


def _if(node: ast.If, scope: Scope) -> ir.Statement:
    # TS-If; "Conditional statement"
    condition = _condition(node.condition, scope)
    if scope.context.copy_depth and isinstance(condition, ir.Constant):
        # The other branch was checked with the declaration. With this instance's constants it
        # might index out of range, which is just what the condition is there to prevent.
        taken = node.then if condition.value else node.otherwise
        return ir.Block(span=node.span) if taken is None else _branch(taken, scope)
    then = _branch(node.then, scope)
    otherwise = None if node.otherwise is None else _branch(node.otherwise, scope)
    return ir.If(condition, then, otherwise, span=node.span)


def _annotated(loop: ir.Statement, node: ast.For | ast.ForIn, scope: Scope) -> ir.Statement:
    """In the IR, only a block carries annotations."""
    converted = annotations.convert(node.annotations, scope)
    return ir.Block((loop,), converted, span=node.span) if converted else loop


def _loop_head(node: ast.For | ast.ForIn, scope: Scope) -> Scope:
    return scope.covering(node.span, scope.context._replace(in_loop_head=True))


def _loop_body(head: Scope) -> Scope:
    return head.nested(head.context._replace(in_loop=True, in_loop_head=False))


def _for(node: ast.For, scope: Scope) -> ir.For:
    # "For statement"
    head = _loop_head(node, scope)
    initial = ir.Block(sequence(node.initializers, head), span=node.span)
    condition = _condition(node.condition, head)
    update = ir.Block(sequence(node.updates, head), span=node.span)
    return ir.For(initial, condition, update, _branch(node.body, _loop_body(head)), span=node.span)


def _for_in(node: ast.ForIn, scope: Scope) -> ir.Statement:
    """The collection is checked in the outer scope, where the variable does not exist yet."""
    # "For statement"
    head = _loop_head(node, scope)
    counter = variable(node.variable, head).variable
    inner = _loop_body(head)
    if isinstance(node.collection, ast.Range):
        if not isinstance(counter.type, ir.BitsType):
            message = f"a range cannot count in {describe(counter.type)}"
            raise problem("type-mismatch", message, counter.span)
        low = expressions.check(node.collection.low, counter.type, scope)
        high = expressions.check(node.collection.high, counter.type, scope)
        return ir.ForRange(counter, low, high, _branch(node.body, inner), span=node.span)
    collection = expressions.infer(node.collection, scope)
    if collection.type is UNTYPED:
        collection = conversions.coerce(collection, ir.ListType(counter.type), scope)
    if not isinstance(collection.type, ir.StackType | ir.ListType):
        message = f"`for` takes a range, a stack or a list, not {describe_value(collection)}"
        raise problem("type-mismatch", message, collection.span)
    body = _branch(node.body, inner)
    if collection.type.element != counter.type:
        element = ir.Variable(counter.name, collection.type.element, span=counter.span)
        read = ir.Read(element, type=element.type, span=collection.span)
        converted = conversions.cast(read, counter.type, collection.span, scope)
        declaration = ir.Declare(counter, converted, span=counter.span)
        counter, body = element, ir.Block((declaration, body), span=body.span)
    return ir.ForEach(counter, collection, body, span=node.span)


def _return(node: ast.Return, scope: Scope) -> ir.Return:
    # TS-Ret; "Return statement"
    result = scope.context.result
    if node.value is None:
        if result is not ir.VOID:
            raise problem("missing-return", f"this must return {describe(result)}", node.span)
        return ir.Return(span=node.span)
    if result is ir.VOID:
        message = "only a function with a result type can return a value"
        raise problem("not-allowed-here", message, node.span)
    value = expressions.check(node.value, result, scope)
    if result is ir.INTEGER and not isinstance(value, ir.Call):  # The callee has checked its own.
        constants.require_known(value, scope, "a value of type `int`")
    return ir.Return(value, span=node.span)


def variable(node: ast.Variable, scope: Scope) -> ir.Declare:
    # TS-Decl, Type-Var, Type-VarInit; "Variables"
    entity: Entity = BROKEN
    try:
        type_ = resolution.resolve(node.type, scope)
        if not is_storable(type_) and not _is_storable_collection(type_):
            hint = f"an instance is declared as `{type_}(...) name;`" if is_object(type_) else None
            message = f"a variable cannot have type {describe(type_)}"
            raise problem("invalid-type", message, node.name.span, hint)
        notes = annotations.convert(node.annotations, scope)
        entity = declared = ir.Variable(
            node.name.text, type_, span=node.name.span, annotations=notes
        )
        initial = None if node.value is None else expressions.check(node.value, type_, scope)
        return ir.Declare(declared, initial, span=node.span)
    finally:
        scope.declare(node.name, entity)


def _is_storable_collection(type_: ir.Type) -> bool:
    """p4c also allows lists, and tuples that hold an `int`."""
    if isinstance(type_, ir.TupleType):
        return all(is_storable(part) or part is ir.INTEGER for part in type_.elements)
    return isinstance(type_, ir.ListType) and not is_object(type_.element)


def declare_constant(node: ast.Constant, scope: Scope) -> ir.Declare | None:
    """A constant that depends on a parameter without a direction becomes a read-only variable."""
    # Type-Const, E-Const; "Constants"
    entity: Entity = BROKEN
    declaration = None
    with scope.report:
        annotations.convert(node.annotations, scope)
        type_ = resolution.resolve(node.type, scope)
        if is_object(type_) or DONT_CARE in mentioned(type_):
            message = f"a constant cannot have type {describe(type_)}"
            raise problem("invalid-type", message, node.name.span)
        value = expressions.check(node.value, type_, scope)
        if isinstance(value, ir.Constant) or scope.parent is None:
            entity = constants.evaluated(value, scope, "the value of a constant") or BROKEN
        else:
            constants.require_known(value, scope, "the value of a constant")
            entity = holder = ir.Variable(node.name.text, type_, span=node.name.span)
            scope.run.known[holder] = frozenset(constants.parameters_behind(value, scope))
            declaration = ir.Declare(holder, value, span=node.span)
    scope.declare(node.name, entity)
    return declaration


def local_instance(node: ast.Instantiation, scope: Scope) -> None:
    entity: Entity = BROKEN
    with scope.report:
        entity = instances.instantiation(node, scope)
    scope.declare(node.name, entity)
