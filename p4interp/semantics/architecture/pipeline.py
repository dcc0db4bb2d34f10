"""A program joined with its target and its state: what an engine runs and a checker checks."""

from collections.abc import Callable, Sequence
from types import ModuleType
from typing import Any, Protocol, TypeVar

from p4interp import ir
from p4interp.ir import target_nodes, walk
from p4interp.ir.intrinsics import Operation
from p4interp.semantics.architecture import tables
from p4interp.semantics.architecture.binding import Externs
from p4interp.semantics.architecture.plain_externs import guarded
from p4interp.semantics.architecture.preludes import identity_of, on_entry, preludes
from p4interp.semantics.architecture.steps import block
from p4interp.semantics.architecture.target import Target
from p4interp.semantics.runtime import intrinsics
from p4interp.semantics.runtime.havoc import Havoc, Policy
from p4interp.semantics.runtime.state import Runtime
from p4interp.support.diagnostics import NOWHERE, P4Error

T = TypeVar("T")


class Engine(Protocol):
    def process(self, data: bytes, port: int) -> list[tuple[int, bytes]]:
        """The packets that leave, each with its port. Drops are counted in `Runtime.drops`."""


class Pipeline:
    def __init__(
        self,
        program: ir.Program,
        architecture: type[Target],
        runtime: Runtime,
        havoc: Policy = "target",
        plugins: Sequence[ModuleType] = (),
    ) -> None:
        self.program = program
        self.runtime = runtime
        self.plugins = plugins
        self._meanings: dict[Operation, Callable[..., Any]] = {}
        self.span = program.main.span if program.main else NOWHERE

        def ask(question: Callable[[], T]) -> T:
            try:
                return guarded(question, architecture.__name__, self.span, "bad-target")()
            except P4Error as error:
                raise _package_mismatch(program, architecture) or error from error.__cause__

        self.target = ask(lambda: architecture(program, runtime))
        self.havoc = Havoc(havoc, architecture.havoc, runtime.random)
        self.externs = Externs(self.target, plugins)
        for declaration in walk.declarations(program):
            if isinstance(declaration, ir.ExternInstance):
                self.externs.instantiate(declaration)
        self.on_hit = ask(lambda: {table: self._attach(table) for table in runtime.tables})
        if architecture.binds_externs_at_load:
            self.externs.bind_all()
        self.stages = ask(self._stages)
        # The steps to take before a statement of the program, for the few that have any.
        self.preludes = ask(lambda: preludes(program, runtime.externs, self.target._tracked))
        if not self.stages:
            raise P4Error.of("bad-target", "the target has no stages")
        self.entry = next(iter(self.stages.values()))
        self.variables = self.target.variables
        assert isinstance(self.target.port.expression, ir.Read)
        self.port = self.target.port.expression.variable
        self._blamed = {identity_of(term.expression) for term in self.target.blamed}
        for stage in self.stages.values():
            for node in walk.nodes(stage.body):
                self._examine(node)

    def _stages(self) -> dict[str, target_nodes.Stage]:
        first = block(on_entry(self.program.members, self.runtime.externs))
        return {
            name: target_nodes.Stage(name, block(first, body) if first.statements else body)
            for name, body in self.target.stages()
        }

    def _attach(self, table: ir.Table) -> ir.Block:
        setup = tables.TableSetup(self.runtime.tables[table], self.target)
        on_hit = block(self.target.attach(setup))
        tables.settle(setup, follows_target=self.havoc.policy in ("target", "trap"))
        return on_hit

    def schema(self, table: ir.Table) -> ir.TableSchema:
        return self.runtime.tables[table].schema

    def meaning(self, operation: Operation) -> Callable[..., Any]:
        """The Python function that does an intrinsic or a host call, on this pipeline's state."""
        if operation not in self._meanings:
            self._meanings[operation] = intrinsics.meaning(operation, self.runtime)
        return self._meanings[operation]

    def _examine(self, node: ir.Statement | ir.Expression) -> None:
        match node:
            case target_nodes.Goto(stage) | target_nodes.Replicate(stage) if (
                stage not in self.stages
            ):
                hint = f"its stages are {', '.join(self.stages)}"
                raise P4Error.of("bad-target", f"the target has no stage `{stage}`", None, hint)
            case target_nodes.RunBlock(ir.Call(callee, arguments)):
                for parameter, argument in zip(callee.parameters, arguments, strict=True):
                    if argument.type != parameter.type:
                        raise P4Error.of(
                            "wrong-target",
                            f"the target passes `{argument.type}` for `{parameter.name}`,"
                            f" which is declared as `{parameter.type}`",
                            parameter.span,
                        )
                    if self.is_blamed(argument):
                        self._blamed.add(parameter)

    def error(self, name: str) -> int:
        """The value of one of the errors that core.p4 declares."""
        return self.program.errors.members.get(name, 0)

    def is_blamed(self, place: ir.Expression) -> bool:
        """Whether an assignment to `place` is what a later drop should name."""
        return identity_of(place) in self._blamed


def _package_mismatch(program: ir.Program, architecture: type[Target]) -> P4Error | None:
    """The likely cause of a target's failure, if it was forced on another package."""
    package, main = getattr(architecture, "package", None), program.main
    if main is None or package is None or architecture.runs(main.type_name, program.types):
        return None
    message = f"this target runs `{package}`, and `{main.type_name}` is unlike it"
    return P4Error.of("wrong-target", message, main.span, "leave out --target")
