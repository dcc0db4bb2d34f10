"""What a switch offers every target: a clock, randomness, replicas, digests, a log and checks."""

from collections.abc import Callable
from typing import Any, Literal

from p4interp import ir
from p4interp.ir import intrinsics
from p4interp.semantics.architecture.externs import Extern, Site
from p4interp.semantics.architecture.steps import Steps, drop, evaluate, local, when
from p4interp.semantics.architecture.target import Target
from p4interp.semantics.architecture.terms import Term, concatenate, constant, perform
from p4interp.semantics.runtime.digest import Digest
from p4interp.semantics.runtime.replication import Candidate, CloneSession

_NUMBER = ir.BitsType(64)
_LOWEST_PRIORITY = _NO_ID = constant(0, ir.BitsType(1))


def clock() -> Term:
    """The run's time in nanoseconds, in 64 bits."""
    return perform(intrinsics.ReadClock(), result=_NUMBER)


def backlog(
    port: Term, measure: Literal["packets", "nanoseconds"], priority: Term = _LOWEST_PRIORITY
) -> Term:
    """What lies ahead of a packet that joins the port's queue now, in 64 bits."""
    return perform(intrinsics.ReadBacklog(measure), port, priority, result=_NUMBER)


def join_queue(port: Term, priority: Term = _LOWEST_PRIORITY) -> Steps:
    """Drops the packet if its queue has no room. What it later sends to `port` waits its turn."""
    joining = perform(intrinsics.JoinQueue(), port, priority, result=ir.BitsType(2))
    declare, outcome = local("queue", joining)
    refuse = when(
        outcome == intrinsics.QUEUE_FULL,
        drop("the port's queue is full"),
        otherwise=drop("the port has no queue of that priority"),
    )
    return declare, when(outcome != intrinsics.JOINED, refuse)


def random_between(low: Term, high: Term) -> Term:
    """A value from `low` to `high`, which must not be less. `low` is evaluated twice."""
    span = concatenate(high - low)
    return low + perform(intrinsics.DrawRandom(), span, result=span.type)


def multicast_replicas(group: Term, *values: str | Term) -> Term:
    """For `replicate`. Each value is a constant, or the name of a field of `Candidate`."""
    operation = intrinsics.ListReplicas("multicast group", _wanted(values, Candidate._fields))
    return perform(operation, concatenate(group))


def clone_replicas(session: Term, *values: str | Term) -> Term:
    """As `multicast_replicas`. A value may also name a number of the `CloneSession`."""
    numbers = [name for name in CloneSession._fields if name not in ("replicas", "group")]
    wanted = _wanted(values, (*Candidate._fields, *numbers))
    return perform(intrinsics.ListReplicas("clone session", wanted), concatenate(session))


def one_copy(*values: Term) -> Term:
    """For `replicate`: a single copy, with these constants."""
    return perform(intrinsics.ListReplicas("packet", _wanted(values, ())), _NO_ID)


def _wanted(values: tuple[str | Term, ...], names: tuple[str, ...]) -> tuple[str | int, ...]:
    def wanted(value: str | Term) -> str | int:
        if isinstance(value, str):
            if value in names:
                return value
        elif isinstance(number := concatenate(value).constant, int):
            return number
        raise ValueError(f"a replica's value is a constant term, or one of {', '.join(names)}")

    return tuple(map(wanted, values))


class DigestStream:
    """Messages of one type for the control plane.

    Those of an extern have its name. Those of a target are named as p4c names V1Model's: after
    their struct, or else by a number. With a `receiver` they go there instead, each with its time.
    """

    def __init__(
        self,
        owner: Extern[Any] | Target,
        type_: ir.Type,
        *,
        receiver: Callable[[ir.Value, int], None] | None = None,
    ) -> None:
        runtime = owner.runtime
        if receiver:
            self._state = runtime.add(Digest("internal", type_, receiver=receiver))
        elif isinstance(owner, Extern):
            self._state = runtime.add(Digest(owner.declaration.name, type_, owner.declaration))
        elif isinstance(type_, ir.RecordType):
            name = ir.external_name(type_.name, type_.annotations)
            self._state = runtime.digests.get(name) or runtime.add(Digest(name, type_))
        else:
            types = [each.type for each in runtime.digests.values() if not each.declaration]
            number = len([each for each in types if not isinstance(each, ir.RecordType)])
            self._state = runtime.add(Digest(f"digest_{number}", type_))

    def send(self, value: Term) -> Steps:
        return evaluate(perform(intrinsics.SendDigest(self._state.name), value))


def log(template: Term, data: Term | None = None) -> Steps:
    """Each `{}` of the template stands for the next part of the data."""
    arguments = (template,) if data is None else (template, data)
    return evaluate(perform(intrinsics.Log(), *arguments))


def require(condition: Term, site: Site[Any], kind: Literal["assertion", "assumption"]) -> Steps:
    """Stops the run with a diagnostic at the call, unless the condition holds."""
    return when(~condition, evaluate(perform(intrinsics.Violate(kind, site.span))))
