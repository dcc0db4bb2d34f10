"""The path of a packet through a PNA network card."""

from collections.abc import Iterator, Sequence
from types import ModuleType

from p4interp.plugin import (
    BOOL,
    Cause,
    P4Error,
    Program,
    Restrictions,
    Runtime,
    Stage,
    Steps,
    TableSetup,
    Target,
    Term,
    Usage,
    choose,
    clear,
    clock,
    constant,
    drop,
    forget,
    goto,
    reload,
    run,
    send,
    stage,
    when,
)

from ..common import portable_arrays, portable_checksums
from ..common.state import attach_externs
from . import externs, forwarding, ipsec, learning, mirroring, socket_buffer


class Pna(Target):
    """Before version 0.7, PNA had a pre-control. DPDK still has it, and Linux's P4TC does not."""

    package = "PNA_NIC"
    havoc = {Cause.INVALID_HEADER: "stale", Cause.NEWLY_VALID: "stale"}  # noqa: RUF012
    binds_externs_at_load = True
    restrictions = Restrictions(
        compiler="p4c",
        table_properties=(
            "add_on_miss",
            "default_idle_timeout_for_data_plane_added_entries",
            "idle_timeout_with_auto_delete",
            "pna_direct_counter",
            "pna_direct_meter",
            "pna_empty_group_action",
            "pna_idle_timeout",
            "pna_implementation",
        ),
        max_lpm_keys=1,
    )

    def __init__(self, program: Program, runtime: Runtime) -> None:
        super().__init__(program, runtime)
        self.has_pre_control = self.has_argument("pre_control")
        self.usage = Usage(self)
        self.headers, self.meta, self.inputs, self.outputs = self.variables_for(
            self.block("main_control")
        )
        self.is_p4tc = hasattr(self.inputs, "recirculate")  # Only tc/pna.p4 has this field.
        self.passes = self.variable("passes", self.port.type)  # Those that have ended.
        self.route = forwarding.Route(self)
        self.ports = forwarding.Ports(self)
        self.mirrors = mirroring.Mirrors(self)
        self.learning = learning.Learning(self)
        self.socket_buffer = socket_buffer.SocketBuffer(self)
        self.accelerators: list[ipsec.ipsec_accelerator] = []
        self.blamed = [self.route.is_dropped]

    def externs(self) -> Sequence[ModuleType]:
        own = externs, forwarding, ipsec, learning, mirroring, socket_buffer
        return *own, portable_arrays, portable_checksums

    def attach(self, table: TableSetup) -> Steps:
        table.run_on_empty_group("pna_empty_group_action")
        return attach_externs(table), self.learning.attach(table)

    def stages(self) -> Sequence[Stage]:
        return [stage("main", self._main()), *self.mirrors.stages()]

    def _main(self) -> Iterator[Steps]:
        parser, deparser = self.block("main_parser"), self.block("main_deparser")
        headers, meta, inputs, route = self.headers, self.meta, self.inputs, self.route
        arrival = self.variable("arrival", parser.parameters[-1].type)
        rejected = self.variable("rejected", BOOL)

        yield when(self.passes == 0, forget(meta), self.socket_buffer.fill())
        yield clear(self.outputs, route.is_recirculated), self.mirrors.clear()
        yield self._describe(arrival), self._describe(inputs), inputs.timestamp.set(clock())
        yield run(parser, headers, meta, arrival, error=inputs.parser_error, rejected=rejected)
        if self.is_p4tc:
            is_refused = rejected & (inputs.parser_error == "NoError")
            yield when(is_refused, drop("rejected by the parser"))
        if self.has_pre_control:
            yield self._pre_control()
        yield run(self.block("main_control"), headers, meta, inputs, self.outputs)
        yield [accelerator.divert() for accelerator in self.accelerators]
        yield run(deparser, headers, meta, self.outputs)

        yield self.mirrors.copy()
        yield when(route.is_dropped, drop("marked to drop"))
        yield when(route.is_recirculated, self.passes.set(self.passes + 1), reload(), goto("main"))
        yield send(route.port)

    def _describe(self, inputs: Term) -> Iterator[Steps]:
        """Fills in what each block is told of the packet's origin."""
        yield inputs.input_port.set(self.port)
        if self.has_pre_control:
            outwards = constant("HOST_TO_NET", inputs.direction.type)
            yield inputs.direction.set(
                choose(self.ports.is_host(self.port), outwards, "NET_TO_HOST")
            )
            yield inputs["pass"].set(self.passes)
        else:
            yield inputs.recirculated.set(self.passes != 0)

    def _pre_control(self) -> Iterator[Steps]:
        control = self.block("pre_control")
        headers, meta, inputs, outputs = (
            # It may have types of its own, and then sees nothing of the parser's work.
            shared if shared is not None and shared.type == parameter.type
            else self.variable(parameter.name, parameter.type)
            for shared, parameter in zip(
                (self.headers, self.meta, None, None), control.parameters, strict=True
            )
        )  # fmt: skip
        if self.usage.mentions(outputs.decrypt):
            message = "`decrypt` is not modelled: PNA does not say what its cipher is"
            raise P4Error.of("not-modelled", message, control.span)
        yield self._describe(inputs), inputs.parser_error.set(self.inputs.parser_error)
        yield run(control, headers, meta, inputs, outputs)
