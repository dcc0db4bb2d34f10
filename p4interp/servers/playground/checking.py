"""The three checks. They are separate jobs, so that a slow one holds up no other."""

from p4interp.analysis import pi4, safep4
from p4interp.analysis.pi4.counterexample import Counterexample
from p4interp.frontend.elaboration import elaborate
from p4interp.frontend.extensions import desugar
from p4interp.loading import check_tree, load_program, parse_program
from p4interp.servers.playground.answers import Files
from p4interp.servers.playground.limits import MAX_FINDINGS, PI4_SECONDS
from p4interp.servers.playground.requests import Json, Program


def check_types(request: Program) -> Json:
    program = check_tree(parse_program(*request), request.options)
    return Files(*request.sources).answer(list(program.warnings))


def check_safep4(request: Program) -> Json:
    report = safep4.check_program(load_program(*request), request.options)
    return Files(*request.sources).answer(report.grouped)


def check_pi4(request: Program) -> Json:
    tree = desugar(parse_program(*request))
    limits = pi4.Limits(timeout=PI4_SECONDS)
    found = pi4.check_program(tree, elaborate(tree), request.options.target, limits)
    files = Files(*request.sources)
    findings = [
        files.finding(diagnostic) | {"counterexample": packet and _counterexample(packet)}
        for diagnostic, packet in found.findings[:MAX_FINDINGS]
    ]
    return {"findings": findings, "files": files.texts}


def _counterexample(found: Counterexample) -> Json:
    return {"port": found.port, "packet": found.data.hex(" ", -4), "entries": found.entries}
