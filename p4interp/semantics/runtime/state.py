"""All that a switch remembers between packets."""

import collections
from collections.abc import Callable, Mapping
from random import Random
from typing import Any, TypeVar, assert_never

from p4interp import ir
from p4interp.ir import walk
from p4interp.ir.hashes import Crc, HashAlgorithm
from p4interp.semantics.runtime.changes import ObservableDict
from p4interp.semantics.runtime.clock import Clock
from p4interp.semantics.runtime.counter import Counter, DirectCounter
from p4interp.semantics.runtime.digest import Digest, DigestMessage, DigestQueue
from p4interp.semantics.runtime.hashes import hash_function
from p4interp.semantics.runtime.learning import Learner
from p4interp.semantics.runtime.meter import DirectMeter, Meter
from p4interp.semantics.runtime.profile import ActionProfile
from p4interp.semantics.runtime.queues import Queues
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

    def __init__(
        self, program: ir.Program, seed: int = 0, target_settings: Mapping[str, int] | None = None
    ) -> None:
        self.target_settings = target_settings or {}  # Fixed at the start, and read by the target.
        self.clock = Clock()
        self.random = Random(seed)
        declarations = walk.declarations(program)
        self.tables = {
            d: Table(ir.TableSchema(d), self.clock) for d in declarations if isinstance(d, ir.Table)
        }
        self._learners: dict[ir.Table, Learner] = {}
        self.value_sets = {d: ValueSet(d) for d in declarations if isinstance(d, ir.ValueSet)}
        self.externs: dict[ir.ExternInstance, object] = {}
        self.drops: collections.Counter[tuple[str, Span | None]] = collections.Counter()
        self.multicast_groups: ObservableDict[int, tuple[Replica, ...]] = ObservableDict()
        self.clone_sessions: ObservableDict[int, CloneSession] = ObservableDict()
        self.crcs: ObservableDict[str, Crc] = ObservableDict()  # The configurable ones.
        self.buffers: list[list[tuple[int, int]]] = []  # Each has fields, as bits and a width.
        self.digest_queue = DigestQueue()
        self.log_messages: collections.deque[str] = collections.deque(maxlen=MAX_KEPT_LOG_MESSAGES)
        self.log: Callable[[str], None] = self.log_messages.append  # A front end may replace it.
        self.queues = Queues(self.clock, lambda reason: self.drops.update([(reason, None)]))

        # By control-plane name. The target fills them through `add`.
        self.counters: dict[str, Counter | DirectCounter] = {}
        self.meters: dict[str, Meter | DirectMeter] = {}
        self.registers: dict[str, Register] = {}
        self.profiles: dict[str, ActionProfile] = {}
        self.digests: dict[str, Digest] = {}

    def add(self, resource: _Resource) -> _Resource:
        """Shows a resource to the control plane. If its name is taken, it gets a number."""
        section, stem = self._section_for(resource), resource.name
        number = 0
        while resource.name in section:
            number += 1
            resource.name = f"{stem}_{number}"
        section[resource.name] = resource
        return resource

    def _section_for(self, resource: Resource) -> dict[str, Any]:
        match resource:
            case Counter() | DirectCounter():
                return self.counters
            case Meter() | DirectMeter():
                return self.meters
            case Register():
                return self.registers
            case ActionProfile():
                return self.profiles
            case Digest():
                return self.digests
            case _:
                assert_never(resource)

    def learner(self, table: ir.Table) -> Learner:
        if table not in self._learners:
            self._learners[table] = Learner(self.tables[table])
        return self._learners[table]

    def hash_function(self, algorithm: HashAlgorithm) -> Callable[[bytes], int]:
        return hash_function(algorithm, self.crcs, self.random)

    def send_digest(self, digest: Digest, value: ir.Value) -> None:
        if digest.receiver:
            digest.receiver(value, self.clock.now)
        else:
            self.digest_queue.push(DigestMessage(digest, value, self.clock.now))

    def clone_replicas(self, session_id: int) -> tuple[Replica, ...]:
        """A session that does not exist has none."""
        session = self.clone_sessions.get(session_id)
        if session is None:
            return ()
        if session.group is None:
            return session.replicas
        return session.replicas + self.multicast_groups.get(session.group, ())
