"""Imported once by the process that workers are forked from, so that each starts warm."""

import gc
from contextlib import suppress
from importlib import import_module

from p4interp.diagnostics import P4Error, Source
from p4interp.loading import ProgramOptions, load_program
from p4interp.packets.notation import read_packet

for module in ("playground.server", "pi4.programs", "control.readers.yaml_entries"):
    import_module(f"p4interp.{module}")
with suppress(P4Error):
    load_program(Source("warm.p4", "#include <v1model.p4>\n"), ProgramOptions())
    read_packet("Ether()/IP()/TCP()")
gc.freeze()  # A collection would make a worker copy every page that holds an object.
