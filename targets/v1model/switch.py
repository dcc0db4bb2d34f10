"""The paths of a packet through `simple_switch`."""

from collections.abc import Iterator, Sequence
from types import ModuleType

from p4interp.plugin import (
    BOOL,
    INPUT_LENGTH,
    BitsType,
    Block,
    Cause,
    Program,
    Runtime,
    Stage,
    Steps,
    TableSetup,
    Target,
    Usage,
    backlog,
    clear,
    clock,
    clone_replicas,
    drop,
    finish,
    goto,
    headers_in,
    join_queue,
    length_of,
    local,
    multicast_replicas,
    reload,
    replicate,
    rewind,
    run,
    send,
    stage,
    when,
    width_of,
)

from ..common import assertions
from ..common.state import MICROSECOND, attach_externs, saturate, stamp
from . import arrays, checksums, keys, packet_externs
from .field_lists import NUMBER, FieldLists
from .packet_externs import DEFAULT_DROP_PORT, WHOLE, Digests, Request
from .restrictions import RESTRICTIONS

# The values of `instance_type`.
NORMAL, INGRESS_CLONE, EGRESS_CLONE, _COALESCED, RECIRCULATED, MULTICAST, RESUBMITTED = range(7)


class V1Model(Target):
    package = "V1Switch"
    port_width = 9
    # BMv2 leaves a header's fields, and the result of a call that it refuses, as they were.
    havoc = {Cause.INVALID_HEADER: "stale", Cause.OUT_OF_RANGE: "stale"}  # noqa: RUF012
    no_match_error = "NoError"
    invalidates_whole_unions = False
    restrictions = RESTRICTIONS
    macros = {"__TARGET_BMV2__": "1"}  # noqa: RUF012

    def __init__(self, program: Program, runtime: Runtime) -> None:
        super().__init__(program, runtime)
        self.drop_port = runtime.target_settings.get("drop_port", DEFAULT_DROP_PORT)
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

        self.usage = usage = Usage(self)
        self.clone = self._request("clone", "clone3")
        self.resubmit = self._request("resubmit")
        self.recirculate = self._request("recirculate")
        self.field_lists = FieldLists(
            self.meta, self.standard, usage.calls("clone3", "resubmit", "recirculate")
        )
        self.digests = Digests(usage.calls("digest"), self)
        self.crcs = checksums.declare_crcs(self)
        self._truncates = self.clone.is_used or bool(usage.calls("truncate"))

    def _request(self, name: str, *other_externs: str) -> Request:
        return Request(
            is_used=bool(self.usage.calls(name, f"{name}_preserving_field_list", *other_externs)),
            is_made=self.variable(name, BOOL),
            field_list=self.variable(f"{name}_field_list", NUMBER),
        )

    def externs(self) -> Sequence[ModuleType]:
        return arrays, assertions, checksums, packet_externs

    def attach(self, table: TableSetup) -> Steps:
        table.has_timeouts = bool(table.setting("support_timeout"))
        keys.follow_bmv2(table)
        return attach_externs(table)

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
            stamp(standard.ingress_global_timestamp),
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
        yield self.resubmit.then(rewind(), self._reinject(self.resubmit, RESUBMITTED))
        yield when(self.marked_to_drop, drop("marked to drop in ingress"))
        yield clear(self.clone.is_made)
        yield when(
            standard.mcast_grp != 0,
            standard.instance_type.set(MULTICAST),
            clear(self.recirculate.is_made),
            self.max_bytes.set(WHOLE),
            replicate(
                "egress",
                multicast_replicas(standard.mcast_grp, "port", "instance"),
                into=(self.egress_port, standard.egress_rid),
                reason="multicast",
                if_none=drop("the multicast group has no members"),
            ),
            finish(),
        )
        yield when(standard.egress_spec == self.drop_port, drop("marked to drop in ingress"))
        yield standard.instance_type.set(NORMAL), self.egress_port.set(standard.egress_spec)
        yield goto("egress")

    def _egress(self) -> Iterator[Steps]:
        standard = self.standard
        yield standard.egress_port.set(self.egress_port), standard.packet_length.set(self.length)
        yield self._wait_in_queue()
        yield clear(standard.egress_spec)
        yield self._match_action(self.egress)
        yield self.clone.then(self._make_clones("egress clone"))
        is_marked = (standard.egress_spec == self.drop_port) | self.marked_to_drop
        yield when(is_marked, drop("marked to drop in egress"))
        yield run(self.compute, self.headers, self.meta)
        yield run(self.deparser, self.headers)
        yield self.recirculate.then(reload(), self._reinject(self.recirculate, RECIRCULATED))
        yield send(self.egress_port, self.max_bytes if self._truncates else None)

    def _match_action(self, control: Block) -> Steps:
        reads_length = self.usage.mentions(self.standard.packet_length)
        before, after = self._track_length() if reads_length else ((), ())
        return before, run(control, self.headers, self.meta, self.standard), after

    def _track_length(self) -> tuple[Steps, Steps]:
        """BMv2 adjusts the length that egress sees at each `setValid` and `setInvalid`."""
        before: list[Steps] = []
        after: list[Steps] = []
        for header in headers_in(self.headers):
            is_added = self.usage.validates(header)
            is_removed = self.usage.invalidates(header)
            if is_added or is_removed:
                declare, was_valid = local("was_valid", header.is_valid())
                before.append(declare)
                length, is_valid = self.length, header.is_valid()
                if is_added:
                    added = width_of(header) // 8
                    after.append(when(~was_valid & is_valid, length.set(length + added)))
                if is_removed:
                    declare, removed = local("removed", length_of(header) // 8)
                    before.append(declare)
                    after.append(when(was_valid & ~is_valid, length.set(length - removed)))
        return before, after

    def _make_clones(self, next_stage: str) -> Steps:
        copies = clone_replicas(self.clone_session, "port", "instance", "packet_length")
        into = self.egress_port, self.clone_instance, self.max_bytes
        return replicate(next_stage, copies, into, reason="clone")

    def _start_clone(self, instance_type: int) -> Iterator[Steps]:
        standard, field_list = self.standard, self.clone.field_list
        yield when(self.max_bytes == 0, self.max_bytes.set(WHOLE))  # The session cuts nothing.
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

    def _reinject(self, request: Request, instance_type: int) -> Iterator[Steps]:
        yield self.field_lists.reset(request.field_list)
        yield self.standard.instance_type.set(instance_type)
        yield self._forget_requests(), clear(self.checksum_error), goto("ingress")

    def _forget_requests(self) -> Steps:
        """No copy inherits what was asked for the original."""
        made = [request.is_made for request in (self.clone, self.resubmit, self.recirculate)]
        return clear(*made, self.marked_to_drop)

    def _wait_in_queue(self) -> Iterator[Steps]:
        """Egress runs before the packet waits, so it is told what lies ahead of it."""
        standard, port = self.standard, self.egress_port
        declare_depth, depth = local("depth", backlog(port, "packets", standard.priority))
        declare_wait, wait = local("wait", backlog(port, "nanoseconds", standard.priority))
        yield declare_depth, declare_wait
        # If the program cannot tell, the packet joins its queue when it is sent, which costs less.
        can_tell = self.usage.mentions(standard.priority) or self.recirculate.is_used
        if can_tell or not self.usage.is_idle(self.egress):
            yield join_queue(port, standard.priority)
        if hasattr(standard, "qid"):  # BMv2 sets it for those who add it to their v1model.p4.
            yield standard.qid.set(standard.priority)
        yield stamp(standard.enq_timestamp)
        yield standard.egress_global_timestamp.set((clock() + wait) // MICROSECOND)
        yield saturate(standard.enq_qdepth, depth), saturate(standard.deq_qdepth, depth)
        yield saturate(standard.deq_timedelta, wait // MICROSECOND)
