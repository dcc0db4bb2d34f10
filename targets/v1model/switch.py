"""The paths of a packet through `simple_switch`."""

from collections.abc import Iterator, Sequence
from types import ModuleType

from p4interp import ir
from p4interp.plugin import (
    BOOL,
    INPUT_LENGTH,
    BitsType,
    Cause,
    Stage,
    Steps,
    Target,
    Term,
    clear,
    drop,
    finish,
    goto,
    local,
    native,
    reload,
    replicate,
    rewind,
    run,
    send,
    stage,
    when,
)
from p4interp.semantics.runtime.state import Runtime
from p4interp.semantics.runtime.table import Table

from ..common import assertions
from ..common.headers import headers_in
from ..common.state import attachments, property_value, time
from . import arrays, checksums, packet_externs
from .field_lists import NUMBER, FieldLists
from .packet_externs import DROP_PORT, WHOLE, Digests, Request
from .usage import Usage

# The values of `instance_type`.
NORMAL, INGRESS_CLONE, EGRESS_CLONE, _COALESCED, RECIRCULATED, MULTICAST, RESUBMITTED = range(7)

_MICROSECOND = 1_000


class V1Model(Target):
    package = "V1Switch"
    port_width = 9
    # BMv2 leaves a header's fields, and the result of a call that it refuses, as they were.
    havoc = {Cause.INVALID_HEADER: "stale", Cause.OUT_OF_RANGE: "stale"}  # noqa: RUF012
    no_match_error = "NoError"
    invalidates_whole_unions = False

    def __init__(self, program: ir.Program, runtime: Runtime) -> None:
        super().__init__(program, runtime)
        blocks = [self.block(position) for position in range(6)]
        self.parser, self.verify, self.ingress, self.egress, self.compute, self.deparser = blocks
        self.headers, self.meta, self.standard = self.variables_for(self.parser)

        self.egress_port = self.variable("egress_port", BitsType(32))
        self.length = self.variable("length", BitsType(32))
        self.max_bytes = self.variable("max_bytes", BitsType(32))
        self.checksum_error = self.variable("checksum_error", BitsType(1))
        # For the deprecated `mark_to_drop()`, which cannot reach the standard metadata.
        self.marked_to_drop = self.variable("marked_to_drop", BOOL)
        self.clone_session = self.variable("clone_session", BitsType(15))
        self.clone_instance = self.variable("clone_instance", BitsType(16))
        self.blamed = [self.standard.egress_spec, self.standard.mcast_grp, self.marked_to_drop]

        self.usage = usage = Usage(program)
        self.clone = self._request("clone", "clone3")
        self.resubmit = self._request("resubmit")
        self.recirculate = self._request("recirculate")
        self.field_lists = FieldLists(
            self.meta, self.standard, usage.calls("clone3", "resubmit", "recirculate")
        )
        self.digests = Digests(usage.calls("digest"), self)
        self.crcs = checksums.declare_crcs(usage, runtime)
        self._truncates = self.clone.is_used or bool(usage.calls("truncate"))

    def _request(self, name: str, *other_externs: str) -> Request:
        return Request(
            is_used=bool(self.usage.calls(name, f"{name}_preserving_field_list", *other_externs)),
            is_made=self.variable(name, BOOL),
            field_list=self.variable(f"{name}_field_list", NUMBER),
        )

    def externs(self) -> Sequence[ModuleType]:
        return arrays, assertions, checksums, packet_externs

    def attach(self, table: Table) -> Steps:
        table.has_timeouts = bool(property_value(table, "support_timeout"))
        externs = attachments(table, self.runtime)
        return [extern.attach(table) for extern in externs if isinstance(extern, arrays.OfTable)]

    def stages(self) -> Sequence[Stage]:
        stages = [stage("ingress", self._ingress()), stage("egress", self._egress())]
        if self.clone.is_used:
            stages += [
                stage("after cloning", self._after_ingress()),
                stage("ingress clone", self._start_clone(INGRESS_CLONE)),
                stage("egress clone", self._start_clone(EGRESS_CLONE)),
            ]
        return stages

    def _ingress(self) -> Iterator[Steps]:
        standard = self.standard
        # A packet that comes round again has lost its port and its timestamp.
        yield when(
            standard.instance_type == NORMAL,
            standard.ingress_port.set(self.port),
            self._stamp(standard.ingress_global_timestamp),
        )
        yield self.length.set(INPUT_LENGTH), standard.packet_length.set(INPUT_LENGTH)
        yield self.max_bytes.set(WHOLE)
        yield run(self.parser, self.headers, self.meta, standard, error=standard.parser_error)
        yield run(self.verify, self.headers, self.meta)
        yield standard.checksum_error.set(self.checksum_error)
        yield self.digests.after(self._match_action(self.ingress))
        # The original waits a turn, as its clones do, so that they leave first.
        yield self.clone.then(self._make_clones("ingress clone"), goto("after cloning"))
        yield self._after_ingress()

    def _after_ingress(self) -> Iterator[Steps]:
        standard = self.standard
        yield self.resubmit.then(rewind(), self._come_round(self.resubmit, RESUBMITTED))
        yield when(self.marked_to_drop, drop("marked to drop in ingress"))
        yield clear(self.clone.is_made)
        groups = self.runtime.multicast_groups
        yield when(
            standard.mcast_grp != 0,
            standard.instance_type.set(MULTICAST),
            clear(self.recirculate.is_made),
            self.max_bytes.set(WHOLE),
            replicate(
                "egress",
                native(lambda group: groups.get(group, ()), standard.mcast_grp),
                into=(self.egress_port, standard.egress_rid),
                reason="multicast",
                if_none=drop("the multicast group has no members"),
            ),
            finish(),
        )
        yield when(standard.egress_spec == DROP_PORT, drop("marked to drop in ingress"))
        yield standard.instance_type.set(NORMAL), self.egress_port.set(standard.egress_spec)
        yield goto("egress")

    def _egress(self) -> Iterator[Steps]:
        standard = self.standard
        yield standard.egress_port.set(self.egress_port), standard.packet_length.set(self.length)
        yield self._stamp(standard.enq_timestamp), self._stamp(standard.egress_global_timestamp)
        yield self._backlog(standard.enq_qdepth), self._backlog(standard.deq_qdepth)
        yield self._backlog(standard.deq_timedelta, as_time=True)
        yield clear(standard.egress_spec)
        yield self._match_action(self.egress)
        yield self.clone.then(self._make_clones("egress clone"))
        is_marked = (standard.egress_spec == DROP_PORT) | self.marked_to_drop
        yield when(is_marked, drop("marked to drop in egress"))
        yield run(self.compute, self.headers, self.meta)
        yield run(self.deparser, self.headers)
        yield self.recirculate.then(reload(), self._come_round(self.recirculate, RECIRCULATED))
        yield send(self.egress_port, self.max_bytes if self._truncates else None)

    def _match_action(self, control: ir.Routine) -> Steps:
        before, after = self._track_length() if self.usage.reads_length else ((), ())
        return before, run(control, self.headers, self.meta, self.standard), after

    def _track_length(self) -> tuple[Steps, Steps]:
        """BMv2 adjusts the length that egress sees at each `setValid` and `setInvalid`."""
        before: list[Steps] = []
        after: list[Steps] = []
        for header in headers_in(self.headers):
            is_added = header.type in self.usage.added
            is_removed = header.type in self.usage.removed
            if is_added or is_removed:
                declare, was_valid = local("was_valid", header.is_valid())
                size, length = ir.fixed_width(header.type) // 8, self.length
                before.append(declare)
                if is_added:
                    after.append(when(~was_valid & header.is_valid(), length.set(length + size)))
                if is_removed:
                    after.append(when(was_valid & ~header.is_valid(), length.set(length - size)))
        return before, after

    def _make_clones(self, next_stage: str) -> Steps:
        runtime = self.runtime

        def copies(session: int) -> list[tuple[int, int, int]]:
            return [
                (port, instance, runtime.clone_sessions[session].packet_length or WHOLE)
                for port, instance in runtime.clone_replicas(session)
            ]

        into = self.egress_port, self.clone_instance, self.max_bytes
        return replicate(next_stage, native(copies, self.clone_session), into, reason="clone")

    def _start_clone(self, instance_type: int) -> Iterator[Steps]:
        standard, field_list = self.standard, self.clone.field_list
        if instance_type == EGRESS_CLONE:
            yield self.field_lists.reset(field_list, keeps_headers=True)
        else:
            parse_again = (
                clear(self.meta, standard),
                standard.ingress_port.set(self.port),
                rewind(),
                run(self.parser, self.headers, self.meta, standard),
            )
            yield self.field_lists.reset(field_list, parse_again, keeps_headers=True)
            yield self.length.set(INPUT_LENGTH)
        yield standard.instance_type.set(instance_type)
        yield standard.egress_rid.set(self.clone_instance)
        yield self._forget_requests(), goto("egress")

    def _come_round(self, request: Request, instance_type: int) -> Iterator[Steps]:
        yield self.field_lists.reset(request.field_list)
        yield self.standard.instance_type.set(instance_type)
        yield self._forget_requests(), clear(self.checksum_error), goto("ingress")

    def _forget_requests(self) -> Steps:
        """No copy inherits what was asked for the original."""
        made = [request.is_made for request in (self.clone, self.resubmit, self.recirculate)]
        return clear(*made, self.marked_to_drop)

    def _stamp(self, field: Term) -> Steps:
        return field.set(time(self.runtime, field.type, unit=_MICROSECOND))

    def _backlog(self, field: Term, *, as_time: bool = False) -> Steps:
        """Egress runs before the packet waits, so it is told what lies ahead of it."""
        runtime, most = self.runtime, (1 << ir.fixed_width(field.type)) - 1

        def measure(port: int) -> int:
            packets, nanoseconds = runtime.backlog(port)
            return min(nanoseconds // _MICROSECOND if as_time else packets, most)

        return field.set(native(measure, self.egress_port, result=field.type, pure=True))
