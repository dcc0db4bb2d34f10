"""Runs fragments of P4 on the smallest possible target, to test one rule at a time.

The program reports values with `show(x)`. All code has `hdr`, and a parser has `packet` too.
"""

import sys
from typing import NamedTuple

from p4interp.loading import ProgramOptions, load_program, start_engine
from p4interp.plugin import Cause, Target, call, inline, run, send, stage
from p4interp.semantics.architecture.pipeline import Pipeline
from p4interp.semantics.runtime.state import Runtime
from p4interp.support.diagnostics import Source

ENGINES = ["reference", "compiled", "native"]

_PROGRAM = """#include <core.p4>
extern void show<T>(in T value);
header H {{ bit<8> a; bit<8> b; }}
header G {{ bit<16> c; }}
header V {{ bit<8> size; varbit<32> rest; }}
header_union U {{ H h; G g; }}
struct Headers {{ H h; G g; V v; U u; H[3] s; U[2] us; }}
{top}
parser P(packet_in packet, out Headers hdr) {{ {states} }}
control C(inout Headers hdr) {{ {members} apply {{ {apply} }} }}
control D(packet_out packet, in Headers hdr) {{ apply {{ {deparser} }} }}
parser Parse(packet_in packet, out Headers hdr);
control Control(inout Headers hdr);
control Deparse(packet_out packet, in Headers hdr);
package Bench(Parse p, Control c, Deparse d);
Bench(P(), C(), D()) main;
"""


class Bench(Target):
    package = "Bench"
    havoc = dict.fromkeys(Cause, "stale")

    def stages(self):
        self.shown, self.errors = [], []
        (hdr,) = self.variables_for(self.block("p"))
        error = self.variable("error", self.program.errors)
        return [
            stage(
                "only",
                run(self.block("p"), hdr, error=error),
                call(lambda code: self.errors.append(self.program.errors.member(code)), error),
                run(self.block("c"), hdr),
                run(self.block("d"), hdr),
                send(self.port),
            )
        ]


@inline()
def show(site, value):
    return call(lambda shown: site.target.shown.append(shown), value)


class Ran(NamedTuple):
    shown: list
    error: str
    output: str


def source(apply="", *, top="", members="", parse=None, states=None, deparser="packet.emit(hdr);"):
    states = states or f"state start {{ {parse or ''} transition accept; }}"
    text = _PROGRAM.format(top=top, states=states, members=members, apply=apply, deparser=deparser)
    return Source("rule.p4", text)


def link(apply="", *, havoc="target", plugins=(), target=Bench, **parts):
    program = load_program(source(apply, **parts), ProgramOptions())
    return Pipeline(program, target, Runtime(program), havoc, [*plugins, sys.modules[__name__]])


def run_on(engine, apply="", *, packet="", **parts):
    pipeline = link(apply, **parts)
    ((_, output),) = start_engine(pipeline, engine).process(bytes.fromhex(packet), 0)
    return Ran(pipeline.target.shown, pipeline.target.errors[0], output.hex())
