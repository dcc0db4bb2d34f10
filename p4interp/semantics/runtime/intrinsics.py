"""What each intrinsic does: a Python function of its arguments, on the switch's state."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NoReturn, assert_never

from p4interp import ir
from p4interp.ir import intrinsics
from p4interp.semantics.runtime.hashes import pack
from p4interp.semantics.runtime.log import format_message
from p4interp.semantics.runtime.replication import Replica, candidates
from p4interp.semantics.runtime.state import Runtime
from p4interp.semantics.runtime.table import LAST_ENTRY
from p4interp.support.diagnostics import P4Error


def meaning(operation: intrinsics.Operation, runtime: Runtime) -> Callable[..., Any]:
    match operation:
        case intrinsics.ReadRegister(name):
            return runtime.registers[name].read
        case intrinsics.WriteRegister(name):
            return runtime.registers[name].write
        case intrinsics.FillRegister(name):
            return runtime.registers[name].fill
        case intrinsics.Count(name):
            return runtime.counters[name].count
        case intrinsics.ExecuteMeter():
            return partial(_execute_meter, operation, runtime)
        case intrinsics.LastEntry(declaration):
            table = runtime.tables[declaration]
            return lambda: table.statistics[LAST_ENTRY]
        case intrinsics.AddEntry():
            return partial(_add_entry, operation, runtime)
        case intrinsics.RestartTimer(declaration):
            return runtime.learner(declaration).restart
        case intrinsics.DeleteExpired(declaration):
            return runtime.learner(declaration).delete_expired
        case intrinsics.Hash(algorithm):
            return partial(_hash, operation, runtime.hash_function(algorithm))
        case intrinsics.ClearBuffer(number):
            return runtime.buffers[number].clear
        case intrinsics.AppendToBuffer(number, widths):
            return lambda *pieces: runtime.buffers[number].extend(_fields(pieces, widths))
        case intrinsics.HashBuffer(number, algorithm):
            function = runtime.hash_function(algorithm)
            return lambda: function(pack(runtime.buffers[number]))
        case intrinsics.ReadClock():
            return lambda: ir.unsigned(runtime.clock.now, 64)
        case intrinsics.ReadBacklog(measure):
            return lambda port, priority: getattr(runtime.queues.backlog(port, priority), measure)
        case intrinsics.JoinQueue():
            return runtime.queues.join
        case intrinsics.DrawRandom():
            return lambda greatest: runtime.random.randint(0, greatest)
        case intrinsics.ListReplicas():
            return partial(list_replicas, operation, runtime)
        case intrinsics.SendDigest(name):
            return partial(runtime.send_digest, runtime.digests[name])
        case intrinsics.Log():
            return lambda *arguments: runtime.log(format_message(*arguments))
        case intrinsics.Violate():
            return partial(_violate, operation)
        case intrinsics.HostCall(function):
            return function
        case _:
            assert_never(operation)


def list_replicas(
    operation: intrinsics.ListReplicas, runtime: Runtime, id_: int
) -> list[tuple[int, ...]]:
    session = None
    match operation.of:
        case "multicast group":
            replicas = runtime.multicast_groups.get(id_, ())
        case "clone session":
            replicas, session = runtime.clone_replicas(id_), runtime.clone_sessions.get(id_)
        case "packet":
            replicas = (Replica(0),)
        case _:
            assert_never(operation.of)

    def value(replica: object, wanted: str | int) -> int:
        if isinstance(wanted, int):
            return wanted
        return int(getattr(replica if hasattr(replica, wanted) else session, wanted))

    copies = candidates(replicas, operation.values)
    return [tuple([value(copy, wanted) for wanted in operation.values]) for copy in copies]


def _add_entry(operation: intrinsics.AddEntry, runtime: Runtime, timeout: int, *rest: Any) -> bool:
    key_count = len(runtime.tables[operation.table].schema.keys)
    choice = ir.ActionChoice(operation.action, rest[key_count:])
    return runtime.learner(operation.table).add(
        rest[:key_count], choice, timeout, operation.capacity
    )


def _execute_meter(
    operation: intrinsics.ExecuteMeter, runtime: Runtime, index: int, length: int, colour: int
) -> int:
    marked = runtime.meters[operation.meter].execute(index, length, colour)
    if marked is not None:
        return marked
    return colour if operation.unconfigured is None else operation.unconfigured


def _hash(operation: intrinsics.Hash, function: Callable[[bytes], int], *arguments: Any) -> int:
    if not operation.takes_payload:
        return function(pack(_fields(arguments, operation.widths)))
    *pieces, payload, max_bytes = arguments
    return function(pack(_fields(pieces, operation.widths)) + payload[:max_bytes])


def _fields(pieces: Sequence[Any], widths: Sequence[int]) -> list[tuple[int, int]]:
    """The bits and the width of each piece that is present."""
    return [
        (piece.bits, piece.width) if isinstance(piece, ir.Varbit) else (piece, width)
        for is_present, piece, width in zip(pieces[::2], pieces[1::2], widths, strict=True)
        if is_present
    ]


def _violate(operation: intrinsics.Violate) -> NoReturn:
    kind = operation.kind
    raise P4Error.of(f"{kind}-failed", f"this {kind} does not hold", operation.span)
