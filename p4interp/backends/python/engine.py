"""From a pipeline to a Python module with a function `process`."""

from collections.abc import Callable
from dataclasses import dataclass

from p4interp.backends.python import text
from p4interp.backends.python.control_flow import arrange
from p4interp.backends.python.names import Names
from p4interp.backends.python.steps import Steps
from p4interp.midend.cfg import optimise
from p4interp.midend.cfg.graph import Procedure
from p4interp.midend.cfg.lower import Lowering
from p4interp.midend.flat.flatten import flatten
from p4interp.semantics.architecture.pipeline import Pipeline
from p4interp.support.gc_tuning import without_collecting

_PROCESS_WITH_QUEUE = """\
def process(data, port):
    queue = []
    outputs = arrival(queue, data, port)
    return run_queue(queue, outputs, {span}) if queue else outputs
"""


@dataclass(slots=True)
class CompiledEngine:
    process: Callable[[bytes, int], list[tuple[int, bytes]]]
    source: str


def compile_pipeline(pipeline: Pipeline) -> CompiledEngine:
    names = Names()
    with without_collecting():
        lowering = Lowering(flatten(pipeline), pipeline.target.parses_whole_bytes)
        procedures = optimise(lowering)
        has_queue = len(procedures) > 1
        functions = [
            _function(procedure, Steps(pipeline, lowering, names), has_queue)
            for procedure in procedures
        ]
    if has_queue:
        functions.append(_PROCESS_WITH_QUEUE.format(span=names.bind(pipeline.span, "main")))
    source = "\n\n".join([names.preamble(), *functions])
    exec(compile(source, "<compiled P4>", "exec"), names.namespace)
    return CompiledEngine(names.namespace["process"], source)


def _function(procedure: Procedure, steps: Steps, has_queue: bool) -> str:
    names = steps.names
    parameters = ["queue"] * has_queue + [names.variable(each) for each in procedure.parameters]
    body = steps.initialise(procedure.initial)
    if procedure.stage is None:
        name = "arrival" if has_queue else "process"
    else:
        name = names.stage(procedure.stage)
    body += arrange(procedure.entry, steps)
    return text.render([text.Suite(f"def {name}({', '.join(parameters)})", body)])
