"""From the flat form to small control-flow graphs, for any back end.

`construction` builds a graph, `specialise` folds what is known on each path through it, and
`dead_code` removes what is then unused.
"""

from collections import deque

from p4interp.midend.cfg.construction import Construction
from p4interp.midend.cfg.dead_code import remove_dead_code
from p4interp.midend.cfg.graph import Procedure, Program
from p4interp.midend.cfg.nodes import Enqueue, EnqueueCopies
from p4interp.midend.cfg.specialise import specialise
from p4interp.midend.flat.flatten import flatten
from p4interp.semantics.architecture.pipeline import Pipeline
from p4interp.support.gc_tuning import without_collecting


def build_program(pipeline: Pipeline) -> Program:
    with without_collecting():
        construction = Construction(flatten(pipeline), pipeline.target.parses_whole_bytes)
        procedures = _optimised(construction)
    return Program(procedures, construction.is_aligned, list(construction.lines))


def _optimised(construction: Construction) -> list[Procedure]:
    procedures: dict[str | None, Procedure] = {}
    wanted: deque[str | None] = deque([None])
    while wanted:
        if (stage := wanted.popleft()) not in procedures:
            procedure = construction.arrival() if stage is None else construction.stage(stage)
            procedures[stage] = remove_dead_code(specialise(procedure, construction.guards))
            for operation, _, _, _ in procedures[stage].instructions():
                if isinstance(operation, Enqueue | EnqueueCopies):
                    wanted.append(operation.stage)
    return list(procedures.values())
