"""The target: a Tofino's pipes, its stages, and the state that they share."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from types import ModuleType
from typing import Any, ClassVar

from p4interp.plugin import (
    BOOL,
    BitsType,
    Cause,
    Extern,
    Pipes,
    Program,
    Runtime,
    Stage,
    Steps,
    TableSetup,
    Target,
    Term,
    stage,
)

from . import (
    checksums,
    counters,
    deparser_externs,
    egress,
    filters,
    functions,
    hashes,
    ingress,
    math_unit,
    parser_externs,
    register_actions,
    registers,
    restrictions,
    tables,
)
from .deparser_externs import MirrorRequest, ResubmitRequest
from .generator import PacketGenerator
from .metadata import Metadata
from .pipes import PIPES, Pipeline, in_pipe, pipelines_of
from .ports import PORT_WIDTH, Ports
from .traffic_manager import TrafficManager

_PACKAGES = ("Switch", "MultiParserSwitch")
_TOFINO_2_TYPE = "ghost_intrinsic_metadata_t"


class Tna(Target):
    """It runs either generation, by what the program's include file declares."""

    package = "Switch"
    port_width = PORT_WIDTH
    macros: ClassVar[Mapping[str, str]] = {"__TARGET_TOFINO__": "1"}
    binds_externs_at_load = True
    # A field lies in a container of its own, which keeps its bits whatever its header's validity.
    havoc: ClassVar = {Cause.INVALID_HEADER: "stale", Cause.NEWLY_VALID: "stale"}
    restrictions = restrictions.RESTRICTIONS

    @classmethod
    def runs(cls, package: str, types: Collection[str]) -> bool:
        """Many people call a package of their own `Switch` too."""
        is_tofino = package in _PACKAGES and "ingress_intrinsic_metadata_for_tm_t" in types
        return is_tofino and (_TOFINO_2_TYPE in types) == issubclass(cls, T2na)

    def __init__(self, program: Program, runtime: Runtime) -> None:
        super().__init__(program, runtime)
        self.is_tofino_2 = _TOFINO_2_TYPE in program.types
        self.pipelines = pipelines_of(self)
        self.metadata = Metadata(self)
        restrictions.refuse_unmodelled_fields(self)
        self.blamed = [self.metadata.for_ingress_deparser.drop_ctl]
        self.blamed += [self.metadata.for_egress_deparser.drop_ctl]

        self.pipe = self.variable("pipe", BitsType(2))
        self.in_egress = self.variable("in_egress", BOOL)
        self.length = self.variable("length", BitsType(32))  # As counters and meters take it.
        self.counter_overflowed = self.variable("parser_counter_overflowed", BOOL)
        self.ports = Ports(self)
        self.mirror, self.resubmit = MirrorRequest(self), ResubmitRequest(self)
        self.traffic_manager = TrafficManager(self)
        self.generator = PacketGenerator(self)
        # What externs leave to be done once a parser, or the egress deparser, has ended.
        self.deposits: list[checksums.Deposit] = []
        self.late_counts: list[tuple[Extern[Any], Steps]] = []

    def externs(self) -> Sequence[ModuleType]:
        return (
            *(checksums, counters, deparser_externs, filters, functions, hashes, math_unit),
            *(parser_externs, register_actions, registers, tables),
        )

    def attach(self, table: TableSetup) -> Steps:
        return tables.attach(table, self)

    def stages(self) -> Sequence[Stage]:
        """A later stage follows an earlier one with no wait, so they are in a packet's order."""
        pipelines, manager = self.pipelines, self.traffic_manager
        is_split = pipelines[0].pipes != PIPES
        return [
            *([stage("arrival", self.enter("ingress", self.port))] if is_split else []),
            *(stage(each.stage("ingress"), ingress.steps(self, each)) for each in pipelines),
            *manager.stages(),
            *(stage(each.stage("egress"), egress.steps(self, each)) for each in pipelines),
            stage("recirculation", self.ports.recirculate()),
        ]

    def makes_own_packets(self) -> bool:
        return self.generator.is_active()

    def own_packets(self, now: int) -> Iterable[tuple[int, int, bytes]]:
        return self.generator.packets(now)

    def enter(self, side: str, port: Term) -> Steps:
        """Ends the stage, and goes on in the ingress or the egress of the port's pipe."""
        return in_pipe(self.pipelines, side, port)

    def pipes_of(self, extern: Extern[Any]) -> Pipes:
        """Those in which the extern runs, each with state of its own."""
        users: list[Pipeline] = [each for each in self.pipelines if each.usage.uses(extern)]
        return Pipes(self.pipe, sorted(number for each in users for number in each.pipes))


class T2na(Tna):
    macros: ClassVar[Mapping[str, str]] = {"__TARGET_TOFINO__": "2"}
