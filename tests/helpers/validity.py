"""Small V1Model programs for the SafeP4 checker, with the expected findings marked in them."""

from helpers.skeleton import skeleton

from p4interp.analysis import safep4
from p4interp.loading import ProgramOptions, load_program

PARSER = """
    state start {
        packet.extract(hdr.eth);
        transition select(hdr.eth.f) { 1: vlan; 4: ipv4; 6: ipv6; default: accept; }
    }
    state vlan { packet.extract(hdr.vlan); transition select(hdr.vlan.f) { 4: ipv4; _: accept; } }
    state ipv4 { packet.extract(hdr.ipv4); transition select(hdr.ipv4.f) { 6: tcp; _: accept; } }
    state ipv6 { packet.extract(hdr.ipv6); transition accept; }
    state tcp { packet.extract(hdr.tcp); transition accept; }
"""


def program(ingress="", declare="", parser=PARSER, **parts):
    headers = "h_t eth; h_t vlan; h_t ipv4; h_t ipv6; h_t tcp; h_t[3] stack; u_t u;"
    return skeleton(headers=headers, parser=parser, ingress=ingress, declare=declare, **parts)


def report(source, **options):
    return safep4.check_program(load_program(source, ProgramOptions()), ProgramOptions(), **options)


def marked_lines(source, mark):
    return {number for number, line in enumerate(source.text.split("\n"), 1) if mark in line}


def lines(diagnostics, severity):
    return {each.span.line for each in diagnostics if each.severity == severity}


def assert_marked(source):
    """Errors are at `// bad`. `// assumed` is a warning, which `--strict` makes an error."""
    bad, assumed = marked_lines(source, "// bad"), marked_lines(source, "// assumed")
    found = report(source).diagnostics
    assert (lines(found, "error"), lines(found, "warning")) == (bad, assumed)
    found = report(source, strict=True).diagnostics
    strictly_bad = bad | assumed | marked_lines(source, "// strict")
    assert (lines(found, "error"), lines(found, "warning")) == (strictly_bad, set())
