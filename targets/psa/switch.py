"""The paths of a packet through a PSA switch: section 6 of the specification."""

from collections.abc import Iterator, Sequence
from types import ModuleType

from p4interp.plugin import (
    BitsType,
    Block,
    Program,
    Restrictions,
    Runtime,
    Stage,
    Steps,
    TableSetup,
    Target,
    Term,
    clear,
    clone_replicas,
    constant,
    drop,
    finish,
    forget,
    goto,
    multicast_replicas,
    reload,
    replicate,
    rewind,
    run,
    send,
    stage,
    when,
)

from ..common import assertions, portable_arrays, portable_checksums
from ..common.state import attach_externs, stamp
from . import paths


class Psa(Target):
    package = "PSA_Switch"
    restrictions = Restrictions(
        compiler="p4c",
        table_properties=(
            "psa_direct_counter",
            "psa_direct_meter",
            "psa_empty_group_action",
            "psa_idle_timeout",
            "psa_implementation",
        ),
        max_lpm_keys=1,
    )

    def __init__(self, program: Program, runtime: Runtime) -> None:
        super().__init__(program, runtime)
        self.ingress = [self.block("ingress", position) for position in range(3)]
        self.egress = [self.block("egress", position) for position in range(3)]
        self.ingress_variables = self.variables_for(self.ingress[1])
        self.egress_variables = self.variables_for(self.egress[1])
        self.blamed = [self.ingress_variables[-1].drop, self.egress_variables[-1].drop]

        # What a parser is told of the packet, and the metadata that each path carries.
        self.arrival, self.resubmit_meta, self.recirculate_meta = self._declare(self.ingress[0], 3)
        self.departure, self.normal_meta, self.i2e_meta, self.e2e_meta = self._declare(
            self.egress[0], 4
        )
        (self.deparser_input,) = self._declare(self.egress[2], 1)
        self.instance = self.variable("instance", BitsType(16))
        self.class_of_service = self.variable("class_of_service", BitsType(8))
        self.clone_length = self.variable("clone_length", BitsType(32))  # Zero cuts nothing.

        session = self.declared_constant("PSA_CLONE_SESSION_TO_CPU").constant
        port = self.declared_constant("PSA_PORT_CPU").constant
        assert isinstance(session, int) and isinstance(port, int)
        self.preset_clone_session(session, port)

    def _declare(self, block: Block, last: int) -> list[Term]:
        return [self.variable(p.name, p.type) for p in block.parameters[-last:]]

    def externs(self) -> Sequence[ModuleType]:
        return assertions, paths, portable_arrays, portable_checksums

    def attach(self, table: TableSetup) -> Steps:
        table.has_timeouts = table.setting("psa_idle_timeout") == "NOTIFY_CONTROL"
        table.run_on_empty_group("psa_empty_group_action")
        return attach_externs(table)

    def stages(self) -> Sequence[Stage]:
        return [stage("ingress", self._ingress()), stage("egress", self._egress())]

    def _ingress(self) -> Iterator[Steps]:
        parser, control, deparser = self.ingress
        headers, meta, inputs, outputs = self.ingress_variables
        arrival, carried = self.arrival, (self.resubmit_meta, self.recirculate_meta)

        yield when(arrival.packet_path == "NORMAL", arrival.ingress_port.set(self.port))
        yield forget(meta), stamp(inputs.ingress_timestamp)
        yield inputs.ingress_port.set(arrival.ingress_port)
        yield inputs.packet_path.set(arrival.packet_path)
        yield run(parser, headers, meta, arrival, *carried, error=inputs.parser_error)
        yield clear(outputs), outputs.drop.set(True)
        yield run(control, headers, meta, inputs, outputs)
        produced = self.i2e_meta, self.resubmit_meta, self.normal_meta
        yield run(deparser, *produced, headers, meta, outputs)

        yield self._clone(outputs, "CLONE_I2E")
        yield when(outputs.drop, drop("marked to drop in ingress"))
        yield when(outputs.resubmit, arrival.packet_path.set("RESUBMIT"), rewind(), goto("ingress"))
        yield self.class_of_service.set(outputs.class_of_service)
        yield clear(self.instance, self.clone_length)
        yield when(outputs.multicast_group != 0, self._multicast(outputs.multicast_group))
        yield self.departure.egress_port.set(outputs.egress_port)
        yield self.departure.packet_path.set("NORMAL_UNICAST"), goto("egress")

    def _egress(self) -> Iterator[Steps]:
        parser, control, deparser = self.egress
        headers, meta, inputs, outputs = self.egress_variables
        departure, carried = self.departure, (self.normal_meta, self.i2e_meta, self.e2e_meta)
        port = departure.egress_port

        # A clone from ingress is the packet as it arrived. Any other is what a deparser made.
        yield when(departure.packet_path == "CLONE_I2E", rewind(), otherwise=reload())
        yield when(self.clone_length != 0, reload(self.clone_length))
        yield forget(meta), stamp(inputs.egress_timestamp)
        yield inputs.egress_port.set(port), inputs.packet_path.set(departure.packet_path)
        yield inputs.instance.set(self.instance), inputs.class_of_service.set(self.class_of_service)
        yield run(parser, headers, meta, departure, *carried, error=inputs.parser_error)
        yield clear(outputs), run(control, headers, meta, inputs, outputs)
        yield self.deparser_input.egress_port.set(port)
        produced = self.e2e_meta, self.recirculate_meta
        yield run(deparser, *produced, headers, meta, outputs, self.deparser_input)

        yield self._clone(outputs, "CLONE_E2E")
        yield when(outputs.drop, drop("marked to drop in egress"))
        yield when(
            port == paths.recirculation_port(self),
            self.arrival.ingress_port.set(port),
            self.arrival.packet_path.set("RECIRCULATE"),
            reload(),
            goto("ingress"),
        )
        yield send(port)

    def _multicast(self, group: Term) -> Iterator[Steps]:
        yield self.departure.packet_path.set("NORMAL_MULTICAST")
        yield replicate(
            "egress",
            multicast_replicas(group, "port", "instance"),
            into=(self.departure.egress_port, self.instance),
            reason="multicast",
            if_none=drop("the multicast group has no members"),
        )
        yield finish()

    def _clone(self, outputs: Term, path_name: str) -> Steps:
        port, path = self.departure.egress_port, self.departure.packet_path
        into = port, self.instance, self.class_of_service, self.clone_length, path
        values = "port", "instance", "class_of_service", "packet_length"
        clones = clone_replicas(outputs.clone_session_id, *values, constant(path_name, path.type))
        return when(outputs.clone, replicate("egress", clones, into, reason="clone"))
