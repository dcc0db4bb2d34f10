"""Imported once by the process that workers are forked from, so that each starts warm."""

import gc
from importlib import import_module

from p4interp.loading import ProgramOptions
from p4interp.servers.playground import requests, running
from p4interp.servers.playground.menu import Menu


def _run_first_example() -> None:
    """This imports most of what a job needs, and lexes V1Model's include files."""
    menu = Menu(None, None, ProgramOptions())
    example = menu.as_json()[0]
    packets = [{"port": 1, "text": example["packet"]}]
    running.run(requests.read_run(example | {"packets": packets, "havoc": "target"}, menu))


# The checkers are only imported: running them starts threads, which a fork would not copy.
for module in ("servers.playground.server", "analysis.pi4.programs", "control.formats.stf.setup"):
    import_module(f"p4interp.{module}")
_run_first_example()
gc.freeze()  # A collection would make a worker copy every page that holds an object.
