"""What an architecture must provide. The engines and the checkers work from this alone."""

from __future__ import annotations

import sys
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Mapping, Sequence
from types import ModuleType
from typing import TYPE_CHECKING, ClassVar

from p4interp import ir
from p4interp.ir.target_nodes import Stage
from p4interp.semantics.architecture.preludes import identity_of
from p4interp.semantics.architecture.spelling import EntrySpelling
from p4interp.semantics.architecture.steps import Steps, is_packet
from p4interp.semantics.architecture.terms import Term, read
from p4interp.semantics.runtime.replication import CloneSession, Replica
from p4interp.support.diagnostics import NOWHERE, P4Error

if TYPE_CHECKING:
    from p4interp.ir import Cause
    from p4interp.semantics.architecture.tables import TableSetup
    from p4interp.semantics.runtime.havoc import Choice
    from p4interp.semantics.runtime.state import Runtime


class Target(ABC):
    """One program on one architecture.

    The include files lie in the folder `include` beside the subclass's module, or else right
    beside it.
    """

    package: ClassVar[str]  # The type of `main` that selects this target.
    havoc: ClassVar[Mapping[Cause, Choice]] = {}  # What the real thing does. The default is zero.
    port_width: ClassVar[int] = 32
    # Whether `advance` and a varbit's size give ParserInvalidArgument unless they are whole bytes.
    parses_whole_bytes: ClassVar[bool] = True
    # The next two are as the specification has them, unless the real thing departs from it.
    no_match_error: ClassVar[str] = "NoMatch"  # Of a `select` in which no case matches.
    # Whether to invalidate one member of a union is to invalidate all.
    invalidates_whole_unions: ClassVar[bool] = True
    entry_spelling: ClassVar[EntrySpelling] = EntrySpelling()
    restrictions: ClassVar[ir.Restrictions] = ir.Restrictions()
    _file_module: ClassVar[ModuleType | None] = None  # Set if the class was loaded from a file.
    macros: ClassVar[Mapping[str, str]] = {}  # Defined when `--target` names the installed target.
    # Whether every extern call is expanded before `stages`, and refused if nothing implements it.
    binds_externs_at_load: ClassVar[bool] = False

    @classmethod
    def runs(cls, package: str, types: Collection[str]) -> bool:
        """Whether this is the target for a `main` of this type, given the program's type names."""
        return package == cls.package

    def __init__(self, program: ir.Program, runtime: Runtime) -> None:
        self.program = program
        self.runtime = runtime
        self.variables: list[ir.Variable] = []
        self.port = self.variable("arrival_port", ir.BitsType(self.port_width))
        # The places that decide a drop. A drop names the line that last assigned one of them.
        self.blamed: list[Term] = []
        self._tracked: dict[object, Term] = {}

    @abstractmethod
    def stages(self) -> Sequence[Stage]:
        """Every packet starts in the first, with `port` set and all other variables cleared."""

    def externs(self) -> Sequence[ModuleType]:
        """The modules whose functions and classes implement the externs of the same names."""
        return [sys.modules[type(self).__module__]]

    def attach(self, table: TableSetup) -> Steps:
        """Acts on a table's properties, once. Returns what runs on each hit, before the action."""
        return ()

    def makes_own_packets(self) -> bool:
        """Whether, as it is now set up, the device may make packets by itself."""
        return False

    def own_packets(self, now: int) -> Iterable[tuple[int, int, bytes]]:
        """The time, port and bytes of those that are due by `now`, each once and in order."""
        return ()

    def variable(self, name: str, type_: ir.Type) -> Term:
        """Declares a variable that travels with the packet, from stage to stage."""
        self.variables.append(ir.Variable(name, type_, span=NOWHERE))
        return read(self.variables[-1])

    def variables_for(self, routine: ir.Routine) -> list[Term]:
        """Declares a variable for each parameter of a block, but for the packet."""
        return [self.variable(p.name, p.type) for p in routine.parameters if not is_packet(p.type)]

    def declared_constant(self, name: str) -> Term:
        """One of the top level, as an architecture's include file declares them."""
        return Term(self.program.constants[name])

    def declared_type(self, name: str) -> ir.Type:
        """One of the top level that is not generic."""
        return self.program.types[name]

    def track_assignments(self, field: Term) -> Term:
        """A new `bool` variable, which the program sets by assigning this field of its struct."""
        assert isinstance(field.expression, ir.Field)
        flag = self.variable(f"{field.expression.name}_is_assigned", ir.BOOL)
        self._tracked[identity_of(field.expression)] = flag
        return flag

    def assignment_flag(self, written: Term) -> Term | None:
        """That variable, if an argument was written as a field that is tracked."""
        return self._tracked.get(identity_of(written.expression))

    def preset_clone_session(self, id_: int, port: int) -> None:
        """Has the switch start with a session that sends one copy to this port."""
        self.runtime.clone_sessions[id_] = CloneSession((Replica(port),))

    def has_argument(self, *path: int | str) -> bool:
        """Whether `main` was given an argument there, by position or name."""
        return self._argument(path) is not None

    def _argument(self, path: Sequence[int | str]) -> ir.Argument | None:
        found: ir.Argument | None = self.program.main
        for step in path:
            arguments = found.arguments if isinstance(found, ir.Package) else {}
            if isinstance(step, int):
                found = dict(enumerate(arguments.values())).get(step)
            else:
                found = arguments.get(step)
        return found

    def block(self, *path: int | str) -> ir.Parser | ir.Control:
        """An argument of `main`, by position or name. Further steps lead into nested packages."""
        found = self._argument(path)
        if not isinstance(found, ir.Parser | ir.Control):
            where = ".".join(map(str, path))
            raise P4Error.of(
                "wrong-target",
                f"`main` has no parser or control as its argument {where}",
                self.program.main.span if self.program.main else None,
                f"this target runs programs whose `main` is a `{self.package}`",
            )
        return found
