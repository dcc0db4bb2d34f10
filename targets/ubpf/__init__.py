"""uBPF, as the test runtime of p4c's back end runs it."""

import sys
from collections.abc import Iterator, Sequence
from types import ModuleType

from p4interp.plugin import (
    BOOL,
    INPUT_LENGTH,
    BitsType,
    Extern,
    Program,
    RegisterArray,
    Restrictions,
    Runtime,
    Site,
    Stage,
    Steps,
    Target,
    Term,
    Usage,
    clock,
    constant,
    drop,
    give,
    hash_of,
    inline,
    rewind,
    run,
    send,
    stage,
    when,
    width_of,
)

from ..common import incremental
from ..ebpf import C_SPELLING
from .truncation import send_truncated


class Ubpf(Target):
    package = "ubpf"
    entry_spelling = C_SPELLING
    restrictions = Restrictions(
        compiler="p4c", table_properties=("implementation",), max_lpm_keys=1
    )

    def __init__(self, program: Program, runtime: Runtime) -> None:
        super().__init__(program, runtime)
        self.marked_to_drop = self.variable("marked_to_drop", BOOL)
        self.max_bytes = self.variable("max_bytes", BitsType(32))  # Zero cuts nothing.
        self.blamed = [self.marked_to_drop]

    def externs(self) -> Sequence[ModuleType]:
        return sys.modules[__name__], incremental

    def stages(self) -> Sequence[Stage]:
        return [stage("ubpf", self._steps())]

    def _steps(self) -> Iterator[Steps]:
        parser, pipeline, deparser = self.block(0), self.block(1), self.block(2)
        headers, meta, *standard = self.variables_for(parser)  # The older model has no third.
        rejected, port = self.variable("rejected", BOOL), constant(0, self.port.type)
        for given in standard:
            yield given.input_port.set(self.port), given.packet_length.set(INPUT_LENGTH)
            yield given.output_action.set("PASS")
        yield run(parser, headers, meta, *standard, rejected=rejected)
        yield when(rejected, rewind(), send(port))
        yield run(pipeline, headers, meta, *standard)
        yield when(self.marked_to_drop, drop("marked to drop"))
        for decided in standard:
            action, port = decided.output_action, decided.output_port
            self.blamed.append(action)
            yield when((action == "DROP") | (action == "ABORT"), drop("marked to drop"))
        yield run(deparser, headers)
        if (usage := Usage(self)).calls("truncate"):
            truncated = send_truncated(port, self.max_bytes, deparser, headers, usage)
            yield when(self.max_bytes != 0, truncated)
        yield send(port)


@inline()
def mark_to_drop(site: Site[Ubpf]) -> Steps:
    return site.target.marked_to_drop.set(True)


@inline()
def mark_to_pass(site: Site[Ubpf]) -> Steps:
    return site.target.marked_to_drop.set(False)


@inline()
def truncate(site: Site[Ubpf], length: Term) -> Steps:
    return site.target.max_bytes.set(length)


@inline()
def ubpf_time_get_ns(site: Site[Ubpf]) -> Steps:
    return give(clock().cast(site.method.result))


@inline()
def hash_(_: Site[Ubpf], result: Term, _name: Term, data: Term) -> Steps:
    steps, hashed = hash_of("lookup3", data)
    return steps, result.set(hashed)


class Register(Extern[Ubpf]):
    """A map, which takes any index and holds up to `capacity` of them."""

    def setup(self, capacity: int) -> None:
        element_type, index_type = self.type_argument(0), self.type_argument(1)
        size = 1 << width_of(index_type)
        self.map = RegisterArray(self, size, element_type, index_type=index_type, capacity=capacity)

    @inline()
    def read(self, _: Site[Ubpf], index: Term) -> Steps:
        return give(self.map.read(index))

    @inline()
    def write(self, _: Site[Ubpf], index: Term, value: Term) -> Steps:
        return self.map.write(index, value)
