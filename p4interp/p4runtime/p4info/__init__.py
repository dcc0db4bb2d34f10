"""A program's P4Info, as p4c gives it. It is written as text, and so needs no protobuf library."""

from p4interp import ir
from p4interp.loading import ProgramOptions, RunOptions, link
from p4interp.p4runtime.p4info.objects import describe

__all__ = ["describe", "p4info_text"]


def p4info_text(program: ir.Program, options: ProgramOptions) -> str:
    return describe(link(program, options, RunOptions()))
