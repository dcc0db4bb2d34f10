"""The copies that a multicast group or a clone session may make of a packet."""

from collections.abc import Sequence

from p4interp.analysis.symbolic import registers
from p4interp.analysis.symbolic.environment import Environment
from p4interp.analysis.symbolic.intrinsics import Call
from p4interp.analysis.symbolic.record import Record, Replication
from p4interp.analysis.symbolic.terms import all_same, both, implies, unknown
from p4interp.ir.intrinsics import ListReplicas
from p4interp.midend.flat.build import any_of, const, equals
from p4interp.midend.flat.expressions import Expr
from p4interp.semantics.runtime.intrinsics import list_replicas


def any_copy(
    call: Call, targets: Sequence[Expr], environment: Environment, record: Record
) -> tuple[Expr, list[Expr]]:
    """Whether there are copies, and what the targets receive in one of them."""
    operation = call.operation
    has_copies = unknown("has_copies")
    values = [unknown("replica", target.width) for target in targets]
    if isinstance(operation, ListReplicas) and environment.is_fixed:
        has_copies = _among_known(operation, call.number(0), values, environment, record)
    elif isinstance(operation, ListReplicas):
        replica = {}
        for position, wanted in enumerate(operation.values):
            if isinstance(wanted, str):
                replica[wanted] = values[position]
            else:
                values[position] = const(wanted, targets[position].width)
        has_replica = both(call.is_made, has_copies)
        record.replications.append(Replication(operation, call.number(0), replica, has_replica))
    # Only one copy is followed, and the others may run before it.
    registers.forget(record.allow(record.may_interfere, both(call.is_made, has_copies)), record)
    return has_copies, values


def _among_known(
    operation: ListReplicas, id_: Expr, values: list[Expr], environment: Environment, record: Record
) -> Expr:
    runtime = environment.pipeline.runtime
    ids = runtime.multicast_groups if operation.of == "multicast group" else runtime.clone_sessions
    is_asked_for = []
    for known in ids:
        replicas = [
            [const(number, value.width) for number, value in zip(numbers, values, strict=True)]
            for numbers in list_replicas(operation, runtime, known)
        ]
        if replicas:
            is_asked_for.append(equals(id_, known))
            is_replica = any_of(all_same(values, replica) for replica in replicas)
            record.facts.append(implies(is_asked_for[-1], is_replica))
    return any_of(is_asked_for)
