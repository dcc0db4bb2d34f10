"""The program that a switch is told to start with."""

from pathlib import Path
from typing import NamedTuple

from p4interp import ir
from p4interp.control import bmv2_json
from p4interp.loading import ProgramOptions, RunOptions, link, load_program
from p4interp.servers.pushes import find_source
from p4interp.support.diagnostics import Diagnostic, InputError, Source
from p4interp.support.diagnostics.render import report
from p4interp.support.reading import read_source, text_source


class Program(NamedTuple):
    name: str
    source: Source | ir.Program
    options: ProgramOptions
    configuration: bmv2_json.Configuration | None = None


def starting_program(path: str) -> Program:
    source = read_source(path)
    if Path(path).suffix.lower() == ".p4":
        return Program(path, source, ProgramOptions())
    configuration = bmv2_json.read(path, source.text.encode())
    if embedded := configuration.embedded:
        options = ProgramOptions(confined=True, std=embedded.std)
        program = load_program(text_source(embedded.name, embedded.text), options)
        return Program(embedded.name, program, ProgramOptions(), configuration)
    named = _named_source(configuration)
    program = load_program(named, options := ProgramOptions())
    bmv2_json.require_agreement(configuration, link(program, options, RunOptions()))
    message = f"{path} is from the real p4c, so its source {named} runs in its place"
    hint = "that is read with no `-D` or `-I`; our `p4c` puts the program into the JSON file"
    report([Diagnostic("foreign-json", message, hint=hint, severity="warning")])
    return Program(str(named), program, options, configuration)


def _named_source(configuration: bmv2_json.Configuration) -> Path:
    """The real p4c may have run here, in the file's folder or in the one above that."""
    folder = Path(configuration.name).parent
    if found := find_source(configuration, [Path(), folder, folder / ".."]):
        return found
    message = f"{configuration.name} is from the real p4c, and its P4 source is not at hand"
    raise InputError.of("bad-json", message, hint=bmv2_json.REMEDY)
