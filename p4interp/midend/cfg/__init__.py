"""From the flat form to small control-flow graphs, for any back end.

`lower` builds a graph, `specialise` folds what is known on each path through it, and `prune`
removes what is then unused.
"""

from p4interp.midend.cfg.graph import Procedure
from p4interp.midend.cfg.lower import Lowering
from p4interp.midend.cfg.nodes import Enqueue
from p4interp.midend.cfg.prune import prune
from p4interp.midend.cfg.specialise import specialise


def optimise(lowering: Lowering) -> list[Procedure]:
    """The procedure for an arriving packet, then one for each stage that a packet may wait for."""
    procedures: list[Procedure] = []
    wanted: list[str | None] = [None]
    for stage in wanted:
        procedure = lowering.arrival() if stage is None else lowering.stage(stage)
        procedure = prune(specialise(procedure, lowering.guards))
        procedures.append(procedure)
        for step in procedure.steps():
            if isinstance(step.operation, Enqueue) and step.operation.stage not in wanted:
                wanted.append(step.operation.stage)
    return procedures
