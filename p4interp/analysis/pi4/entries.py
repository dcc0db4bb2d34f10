"""What the control plane must do for an execution to happen, as STF commands."""

from collections.abc import Iterator
from functools import reduce

from p4interp import ir
from p4interp.analysis.pi4.execution.record import Call, Lookup, Record
from p4interp.analysis.pi4.logic.solver import Model
from p4interp.ir import intrinsics
from p4interp.midend.flat.expressions import Expr, Value
from p4interp.semantics.architecture.pipeline import Pipeline
from p4interp.semantics.runtime.register import Register

_WINNING_PRIORITY = 1_000_000


def commands(record: Record, model: Model, pipeline: Pipeline) -> list[str]:
    return list(dict.fromkeys(_commands(record, model, pipeline)))


def register_read_by(call: Call, pipeline: Pipeline) -> Register | None:
    if isinstance(call.operation, intrinsics.ReadRegister):
        return pipeline.runtime.registers[call.operation.register]
    return None


def _commands(record: Record, model: Model, pipeline: Pipeline) -> Iterator[str]:
    for lookup in record.lookups:
        if model[lookup.needs_entry]:
            yield _add(lookup, model, pipeline)
        elif model[lookup.needs_default]:
            yield f"setdefault {lookup.table.name} {_action(lookup, model)}"
    for value_set, keys, is_member in record.memberships:
        if model[is_member]:
            yield f"pvs_add {value_set.name} {_packed(keys, model):#x}"
    for call in record.calls:
        register = register_read_by(call, pipeline)
        if register and model[call.is_made] and (value := _packed(call.results, model)):
            yield f"register_write {register.name} {_first_argument(call, model)} {value:#x}"
    followed = [call for call in record.copies if model[call.is_made]]
    yield from _replication(followed, model)


def _add(lookup: Lookup, model: Model, pipeline: Pipeline) -> str:
    table = pipeline.runtime.tables[lookup.table]
    words = ["add", table.name, *[str(_WINNING_PRIORITY)] * table.schema.has_priorities]
    named = set()
    for position, (key, term) in enumerate(zip(table.schema.keys, lookup.keys, strict=True)):
        is_plain = key.name not in named and not set(key.name) & set(' ":,=()[#')
        named.add(key.name)
        name = key.name if is_plain else f"key.field{position}"
        words.append(f"{name}:0x{model[term]:0{(term.width + 3) // 4}x}")
    return " ".join([*words, _action(lookup, model)])


def _action(lookup: Lookup, model: Model) -> str:
    position = model[lookup.action]
    action = lookup.table.actions[position].action
    arguments = [
        f"{parameter.name}:{_packed(tree.leaves, model):#x}"
        for parameter, tree in zip(action.data, lookup.data[position], strict=True)
    ]
    return f"{action.name}({', '.join(arguments)})"


def _replication(calls: list[Call], model: Model) -> Iterator[str]:
    handle = 0
    for call in calls:
        group, results = _first_argument(call, model), [model[each] for each in call.results]
        if not isinstance(call.operation, intrinsics.ListReplicas):
            continue
        if call.operation.of == "clone session":
            yield f"mirroring_add {group} {results[0]}"
        else:
            yield f"mc_mgrp_create {group}"
            yield f"mc_node_create {results[1]} {results[0]}"
            yield f"mc_node_associate {group} {handle}"
            handle += 1


def _first_argument(call: Call, model: Model) -> int:
    trees = [each for each in call.arguments if isinstance(each, Value)]
    is_scalar = trees and isinstance(trees[0].type, ir.ScalarType)
    return model[trees[0].leaves[0]] if is_scalar else 0


def _packed(terms: tuple[Expr, ...], model: Model) -> int:
    return reduce(lambda packed, term: packed << term.width | model[term], terms, 0)
