"""Facts about a whole flat program, which construction needs before it starts."""

from functools import cached_property

from p4interp.midend.flat import build, walk
from p4interp.midend.flat import statements as flat
from p4interp.midend.flat.expressions import Const, Expr, Ite, Var


class Usage:
    def __init__(self, program: flat.Program, parses_whole_bytes: bool) -> None:
        self._statements = {
            name: list(walk.statements(body)) for name, body in program.stages.items()
        }
        self._parses_whole_bytes = parses_whole_bytes

    def read_from(self, stage: str) -> set[Var]:
        """The variables that this stage reads, or one that may follow it."""
        stages, pending = {stage}, [stage]
        while pending:
            new = self._successors[pending.pop()] - stages
            stages |= new
            pending += new
        return set().union(*(self._reads[name] for name in stages))

    @cached_property
    def _successors(self) -> dict[str, set[str]]:
        return {
            name: {
                each.stage for each in statements if isinstance(each, flat.Goto | flat.Replicate)
            }
            for name, statements in self._statements.items()
        }

    @cached_property
    def _reads(self) -> dict[str, set[Var]]:
        return {
            name: {v for each in statements for e in walk.reads(each) for v in build.variables(e)}
            for name, statements in self._statements.items()
        }

    @cached_property
    def is_aligned(self) -> bool:
        """Whether the program only ever takes and emits whole bytes."""
        everything = [each for statements in self._statements.values() for each in statements]
        lengths: list[Expr] = []
        taken: set[Expr] = set()
        for statement in everything:
            match statement:
                case flat.Extract(fields, False) | flat.Emit(fields):
                    if sum(field.width for field in fields) % 8:
                        return False
                case flat.ExtractVarbit(_, bits) if self._parses_whole_bytes:
                    taken.add(bits)
                case flat.ExtractVarbit(_, bits) | flat.EmitVarbit(_, bits):
                    lengths.append(bits)
        return not lengths or _are_whole_bytes(lengths, taken, everything)


def _are_whole_bytes(lengths: list[Expr], taken: set[Expr], program: list[flat.Statement]) -> bool:
    """Traces each length back to constants, and to lengths that the parser has checked."""
    sources: dict[Expr, list[Expr]] = {}
    from_outside: set[Expr] = set()
    for statement in program:
        if isinstance(statement, flat.Assign):
            sources.setdefault(statement.target, []).append(statement.value)
        else:
            from_outside.update(walk.writes(statement))
    while lengths:
        length = lengths.pop()
        if length in taken or (isinstance(length, Const) and length.value % 8 == 0):
            continue
        if isinstance(length, Ite):
            lengths += length.then, length.otherwise
        elif isinstance(length, Var) and length.role == "length":
            if length in from_outside:
                return False
            lengths += sources.pop(length, ())
        else:
            return False
    return True
