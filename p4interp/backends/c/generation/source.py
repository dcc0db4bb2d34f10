"""A whole program as one C file."""

from typing import NamedTuple

from p4interp.backends.c.generation.functions import Functions
from p4interp.backends.c.generation.instructions import Instructions
from p4interp.backends.c.generation.text import braced, comment
from p4interp.backends.c.generation.variables import Variables
from p4interp.backends.c.resources import Resources
from p4interp.midend.cfg.graph import Program
from p4interp.semantics.architecture.pipeline import Pipeline
from p4interp.semantics.runtime import limits
from p4interp.support.diagnostics import Span
from p4interp.support.gc_tuning import without_collecting

_HEADING = """\
// Compiled from P4 by p4interp. Its headers are in the package, in backends/c/library.
#include "program.h"
"""


class GeneratedC(NamedTuple):
    text: str
    resources: Resources
    drop_causes: list[tuple[str, Span | None]]  # By the numbers that the code counts under.


def generate(pipeline: Pipeline, program: Program) -> GeneratedC:
    variables, resources = Variables(), Resources()
    instructions = Instructions(pipeline, program, variables, resources)
    names = ["arrival", *(f"stage{number}" for number in range(len(program.procedures) - 1))]
    functions: list[str] = []
    with without_collecting():
        for name, procedure in zip(names, program.procedures, strict=True):
            functions += "", comment(procedure.stage or "A packet arrives")
            functions += Functions(name, procedure, instructions, variables).lines()
    causes = [(reason, line) for reason in resources.drop_reasons for line in program.blamed_lines]
    fields = {
        "arrival": "arrival",
        "stages": "stages",
        "frame_size": "sizeof(struct frame)",
        "tables": len(resources.tables),
        "cells": len(resources.cells),
        "crcs": len(resources.crcs),
        "copy_lists": len(resources.copy_lists),
        "hash_buffers": len(pipeline.runtime.buffers),
        "drop_causes": len(causes),
        "max_stages_in_a_row": limits.MAX_STAGES_IN_A_ROW,
        "max_stage_runs": limits.MAX_STAGE_RUNS,
    }
    stages = f"static const stage stages[] = {{{', '.join([*names[1:], 'NULL'])}}};"
    export = braced(
        "const struct program p4i_program =", [f".{k} = {v}," for k, v in fields.items()]
    )
    lines = [_HEADING, *variables.definitions(), *functions, "", stages, *export]
    return GeneratedC("\n".join(lines) + ";\n", resources, causes)
