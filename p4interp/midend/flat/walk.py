"""What each flat statement reads, writes and contains."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import assert_never

from p4interp.midend.flat import statements as flat
from p4interp.midend.flat.expressions import Expr, Value, Var

# Control never reaches the statement after one of these.
ENDINGS = (flat.Leave, flat.Jump, flat.Fail, flat.Goto, flat.Send, flat.Drop, flat.Finish)


def bodies(statement: flat.Statement) -> tuple[flat.Body, ...]:
    match statement:
        case flat.If(_, then, otherwise):
            return then, otherwise
        case flat.Scope(_, body) | flat.Replicate(if_none=body):
            return (body,)
        case flat.StateMachine(states):
            return tuple(state.body for state in states)
        case flat.Apply(on_hit=on_hit, arms=arms):
            return on_hit, *(arm.body for arm in arms)
        case (
            flat.Assign() | flat.Leave() | flat.Jump() | flat.Fail() | flat.Access()
            | flat.InValueSet() | flat.Perform() | flat.Extract() | flat.ExtractVarbit()
            | flat.Emit() | flat.EmitVarbit() | flat.Rewind() | flat.Reload() | flat.Blame()
            | flat.Goto() | flat.Send() | flat.Drop() | flat.Finish() | flat.ForeignStatement()
            | flat.Bounds() | flat.Reach()
        ):  # fmt: skip
            return ()
        case _:
            assert_never(statement)


def statements(body: flat.Body) -> Iterator[flat.Statement]:
    """All, however deep, in the order of the text."""
    pending = list(reversed(body))
    while pending:
        statement = pending.pop()
        yield statement
        for inner in reversed(bodies(statement)):
            pending.extend(reversed(inner))


def reads(statement: flat.Statement) -> tuple[Expr, ...]:
    """Its own operands, without those in its bodies."""
    found: list[Expr] = []

    def note(operand: Expr) -> Expr:
        found.append(operand)
        return operand

    with_operands(statement, note)
    return tuple(found)


def writes(statement: flat.Statement) -> tuple[Var, ...]:
    """What it assigns itself. `Replicate` assigns only in the copies."""
    match statement:
        case flat.Assign(target) | flat.InValueSet(target):
            return (target,)
        case flat.ExtractVarbit(filled):
            return (filled,) if filled else ()
        case flat.Extract(targets):
            return targets
        case flat.Perform(result=result):
            return _variables([result]) if result else ()
        case flat.Apply(hit=hit, action=action, arms=arms):
            return hit, action, *_variables(value for arm in arms for value in arm.data)
        case (
            flat.If() | flat.Scope() | flat.Leave() | flat.StateMachine() | flat.Jump()
            | flat.Fail() | flat.Access() | flat.Emit() | flat.EmitVarbit() | flat.Rewind()
            | flat.Reload() | flat.Blame() | flat.Replicate() | flat.Goto() | flat.Send()
            | flat.Drop() | flat.Finish() | flat.Bounds() | flat.Reach() | flat.ForeignStatement()
        ):  # fmt: skip
            return ()
        case _:
            assert_never(statement)


def _variables(values: Iterable[Value]) -> tuple[Var, ...]:
    return tuple(leaf for value in values for leaf in value.leaves if isinstance(leaf, Var))


def with_operands(statement: flat.Statement, change: Callable[[Expr], Expr]) -> flat.Statement:
    """The statement with its own operands passed through `change`."""
    span = statement.span
    match statement:
        case flat.Assign(target, value):
            return flat.Assign(target, change(value), span=span)
        case flat.If(condition, then, otherwise):
            return flat.If(change(condition), then, otherwise, span=span)
        case flat.Access(valid=valid):
            return replace(statement, valid=change(valid))
        case flat.Bounds(array, is_in_range):
            return flat.Bounds(array, change(is_in_range), span=span)
        case flat.Fail(arguments=arguments):
            return replace(statement, arguments=tuple(map(change, arguments)))
        case flat.Apply(keys=keys) | flat.InValueSet(keys=keys):
            return replace(statement, keys=tuple(map(change, keys)))
        case flat.Perform():
            return _perform_with(statement, change)
        case flat.Replicate(copies=copies):
            return replace(statement, copies=_perform_with(copies, change))
        case flat.ExtractVarbit(target, bits):
            return flat.ExtractVarbit(target, change(bits), span=span)
        case flat.Emit(values):
            return flat.Emit(tuple(map(change, values)), span=span)
        case flat.EmitVarbit(value, bits):
            return flat.EmitVarbit(change(value), change(bits), span=span)
        case flat.Send(port, max_bytes):
            return flat.Send(change(port), max_bytes and change(max_bytes), span=span)
        case flat.Reload(max_bytes):
            return flat.Reload(max_bytes and change(max_bytes), span=span)
        case (
            flat.Scope() | flat.Leave() | flat.StateMachine() | flat.Jump() | flat.Extract()
            | flat.Rewind() | flat.Blame() | flat.Goto() | flat.Drop()
            | flat.Finish() | flat.Reach() | flat.ForeignStatement()
        ):  # fmt: skip
            return statement
        case _:
            assert_never(statement)


def _perform_with(call: flat.Perform, change: Callable[[Expr], Expr]) -> flat.Perform:
    arguments = tuple(
        Value(given.type, tuple(map(change, given.leaves))) if isinstance(given, Value) else given
        for given in call.arguments
    )
    return replace(call, arguments=arguments)
