"""From a pipeline to a Python module with a function `process`."""

from collections.abc import Callable
from dataclasses import dataclass

from p4interp.backends.python import text
from p4interp.backends.python.control_flow import arrange
from p4interp.backends.python.instructions import Instructions
from p4interp.backends.python.names import Names
from p4interp.midend.cfg import build_program
from p4interp.midend.cfg.graph import Procedure, Program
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


def compile_pipeline(pipeline: Pipeline, program: Program | None = None) -> CompiledEngine:
    names, program = Names(), program or build_program(pipeline)
    has_queue = len(program.procedures) > 1
    with without_collecting():
        functions = [
            _function(procedure, Instructions(pipeline, program, names), has_queue)
            for procedure in program.procedures
        ]
    if has_queue:
        functions.append(_PROCESS_WITH_QUEUE.format(span=names.bind(pipeline.span, "main")))
    source = "\n\n".join([names.preamble(), *functions])
    exec(compile(source, "<compiled P4>", "exec"), names.namespace)
    return CompiledEngine(names.namespace["process"], source)


def _function(procedure: Procedure, instructions: Instructions, has_queue: bool) -> str:
    names = instructions.names
    parameters = [names.variable(each) for each in procedure.parameters]
    if has_queue:
        parameters.insert(0, "queue")
    body = instructions.initialise(procedure.initial)
    if procedure.stage is None:
        name = "arrival" if has_queue else "process"
    else:
        name = names.stage(procedure.stage)
    body += arrange(procedure.entry, instructions)
    return text.render([text.Suite(f"def {name}({', '.join(parameters)})", body)])
