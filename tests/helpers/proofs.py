"""Small programs for the Π4 checker, and ways to run what it finds on the evaluator."""

from helpers.skeleton import skeleton

from p4interp.analysis import pi4
from p4interp.analysis.pi4.report import Request
from p4interp.analysis.symbolic.deadline import Deadline
from p4interp.control import ControlPlane, load_entries
from p4interp.frontend.elaboration import elaborate
from p4interp.loading import ProgramOptions, RunOptions, link, parse_program
from p4interp.semantics.evaluator import Evaluator
from p4interp.support.diagnostics import P4Error
from p4interp.support.reading import text_source

PATIENT = pi4.Limits(timeout=600)  # No verdict may depend on how busy the machine is.

PARSER = """
    state start {
        packet.extract(hdr.eth);
        transition select(hdr.eth.f) { 4: ipv4; 6: ipv6; default: accept; }
    }
    state ipv4 { packet.extract(hdr.ipv4); transition accept; }
    state ipv6 { packet.extract(hdr.ipv6); transition accept; }
"""


def program(ingress="", *, parser=PARSER, **parts):
    headers = "h_t eth; h_t ipv4; h_t ipv6; h_t[3] stack; u_t u; var_t var;"
    return skeleton(headers=headers, parser=parser, ingress=ingress, **parts)


def request(**settings):
    return Request(Deadline(PATIENT.timeout), PATIENT.mtu, **settings)


class Checked:
    def __init__(self, source, limits=PATIENT):
        tree = parse_program(source, ProgramOptions())
        self.program = elaborate(tree)
        self.report = pi4.check_program(tree, self.program, None, limits)
        self.findings = self.report.findings
        self.diagnostics = [finding.diagnostic for finding in self.findings]
        self.errors = codes(self.findings, "error")
        self.warnings = codes(self.findings, "warning")

    def pipeline(self, havoc="target", entries=""):
        pipeline = link(self.program, ProgramOptions(), RunOptions(havoc=havoc))
        if entries:
            load_entries(ControlPlane(pipeline), text_source("entries.stf", entries))
        return pipeline

    def trap(self, counterexample):
        """What `--havoc trap` says of the packet."""
        pipeline = self.pipeline("trap", counterexample.entries)
        try:
            Evaluator(pipeline).process(counterexample.data, counterexample.port)
        except P4Error as error:
            return error.diagnostics[0]
        return None


def codes(findings, severity):
    return [each.diagnostic.code for each in findings if each.diagnostic.severity == severity]
