"""All that a switch remembers between packets."""

import collections
from collections.abc import Callable
from random import Random
from typing import TypeVar

from p4interp import ir
from p4interp.ir import walk
from p4interp.semantics.runtime.clock import Clock
from p4interp.semantics.runtime.counter import Counter, DirectCounter
from p4interp.semantics.runtime.crc import CustomCrc
from p4interp.semantics.runtime.digest import Digest, DigestMessage, DigestQueue
from p4interp.semantics.runtime.meter import DirectMeter, Meter
from p4interp.semantics.runtime.profile import ActionProfile
from p4interp.semantics.runtime.register import Register
from p4interp.semantics.runtime.replication import CloneSession, Replica
from p4interp.semantics.runtime.table import Table
from p4interp.semantics.runtime.value_set import ValueSet
from p4interp.support.diagnostics import Span

Resource = Counter | DirectCounter | Meter | DirectMeter | Register | ActionProfile | Digest
_Resource = TypeVar("_Resource", bound=Resource)

MAX_KEPT_LOG_MESSAGES = 1_000


class Runtime:
    """Its containers are changed in place, so an engine may hold on to them."""

    def __init__(self, program: ir.Program, seed: int = 0) -> None:
        self.clock = Clock()
        self.random = Random(seed)
        declarations = walk.declarations(program)
        self.tables = {d: Table(d, self.clock) for d in declarations if isinstance(d, ir.Table)}
        self.value_sets = {d: ValueSet(d) for d in declarations if isinstance(d, ir.ValueSet)}
        self.externs: dict[ir.ExternInstance, object] = {}
        self.drops: collections.Counter[tuple[str, Span | None]] = collections.Counter()
        self.multicast_groups: dict[int, tuple[Replica, ...]] = {}
        self.clone_sessions: dict[int, CloneSession] = {}
        self.crcs: dict[str, CustomCrc] = {}
        self.digest_queue = DigestQueue()
        self.log_messages: collections.deque[str] = collections.deque(maxlen=MAX_KEPT_LOG_MESSAGES)
        self.log: Callable[[str], None] = self.log_messages.append  # A front end may replace it.
        # The packets that wait at a port, and for how many nanoseconds. Only a live link has any.
        self.backlog: Callable[[int], tuple[int, int]] = lambda port: (0, 0)

        # By control-plane name. The target fills them through `add`.
        self.counters: dict[str, Counter | DirectCounter] = {}
        self.meters: dict[str, Meter | DirectMeter] = {}
        self.registers: dict[str, Register] = {}
        self.profiles: dict[str, ActionProfile] = {}
        self.digests: dict[str, Digest] = {}

    def add(self, resource: _Resource) -> _Resource:
        """Shows a resource to the control plane."""
        match resource:
            case Counter() | DirectCounter():
                self.counters[resource.name] = resource
            case Meter() | DirectMeter():
                self.meters[resource.name] = resource
            case Register():
                self.registers[resource.name] = resource
            case ActionProfile():
                self.profiles[resource.name] = resource
            case Digest():
                self.digests[resource.name] = resource
        return resource

    def send_digest(self, digest: Digest, value: ir.Value) -> None:
        self.digest_queue.push(DigestMessage(digest, value, self.clock.now))

    def clone_replicas(self, session_id: int) -> tuple[Replica, ...]:
        """A session that does not exist has none."""
        session = self.clone_sessions.get(session_id)
        if session is None:
            return ()
        if session.group is None:
            return session.replicas
        return session.replicas + self.multicast_groups.get(session.group, ())
