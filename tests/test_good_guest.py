"""Using the Python API leaves the process as it was found."""

import subprocess
import sys

from helpers.captures import v1model
from helpers.corpus import ROOT

HOST = """
import gc, sys, threading
from concurrent.futures import ThreadPoolExecutor
from p4interp import P4Error, Switch

deep, plugin, examples = sys.argv[1:]
sys.setrecursionlimit(200)
gc.set_threshold(701, 11, 12)

def state():
    files = [name for name in sys.modules if name.startswith("p4interp_file")]
    return sys.getrecursionlimit(), gc.isenabled(), gc.get_threshold(), gc.get_freeze_count(), files

def use(engine):
    switch = Switch.load(deep, engine=engine, plugins=plugin, safep4=True, pi4=True)
    result = switch.send(b"\\1\\0", trace=engine == "reference")
    assert result.outputs[0].data == bytes([1, 300 % 256]), result.outputs
    assert result.trace is None or (result.trace.render() and result.trace.as_json())
    switch.reset()

before = state()
for engine in ("reference", "compiled", "native"):
    use(engine)
    assert state() == before, (engine, state())

Switch.load(f"{examples}/source_routing.p4", target=f"{examples}/three_stage/target.py")
try:
    Switch.load("const bit<8> broken = {;")
except P4Error:
    pass
assert state() == before, state()

with ThreadPoolExecutor(3) as pool:
    jobs = [pool.submit(use, engine) for engine in ("reference", "compiled", "reference")]
    while not all(job.done() for job in jobs):
        assert gc.isenabled()
        threading.Event().wait(0.002)
    for job in jobs:
        job.result()
assert state() == before, state()
"""
PLUGIN = """
from __future__ import annotations
from dataclasses import dataclass

@dataclass
class Unused:  # `dataclass` looks for its module in `sys.modules`.
    field: int
"""


def test_with_a_deep_program_on_each_engine_and_on_threads(tmp_path):
    deep, plugin = tmp_path / "deep.p4", tmp_path / "plugin.py"
    total = " + ".join(["hdr.h.a"] * 300)
    deep.write_text(v1model(f"if (hdr.h.isValid()) {{ hdr.h.b = {total}; }}"))
    plugin.write_text(PLUGIN)
    command = [sys.executable, "-c", HOST, deep, plugin, ROOT / "examples/architecture"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
