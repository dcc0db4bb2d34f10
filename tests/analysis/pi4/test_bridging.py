"""On Tofino, egress knows of ingress only what it parses, and any port may loop back."""

import pytest
from helpers.corpus import ROOT
from helpers.generating import Generated
from helpers.proofs import Checked

from p4interp.support.reading import text_source

FRAME = (ROOT / "tests/targets/tna/frame.p4").read_text()


def bridged(tag):
    return text_source(
        "bridged.p4",
        f"""#include <tna.p4>
header data_t {{ bit<8> value; }}
{FRAME}
parser ParseTagged(packet_in p, out headers_t h, out meta_t meta,
                   out egress_intrinsic_metadata_t intr) {{
    state start {{
        p.extract(intr);
        transition select(p.lookahead<bit<4>>()) {{ 7: tagged; default: accept; }}
    }}
    state tagged {{ p.extract(h.data); transition accept; }}
}}
INGRESS {{ apply {{ tm.ucast_egress_port = intr.ingress_port; h.data.value[7:4] = {tag}; }} }}
EGRESS {{ apply {{ h.data.value = 0; }} }}
Pipeline(ParseIn(), In(), DeparseIn(), ParseTagged(), Out(), DeparseOut()) pipe;
Switch(pipe) main;
""",
    )


def test_what_ingress_emits_is_known_in_egress_after_any_number_of_recirculations():
    assert Checked(bridged("7")).errors == []


@pytest.mark.parametrize("tag", ["6", "h.data.value[3:0]"])
def test_a_wrong_tag_is_refuted_by_a_packet(tag):
    checked = Checked(bridged(tag))
    assert checked.errors == ["pi4-invalid-header"]
    [example] = [each.counterexample for each in checked.findings if each.counterexample]
    assert checked.trap(example).span.line == checked.diagnostics[0].span.line


def test_the_generator_proves_that_egress_sees_no_other_tag():
    verdicts = Generated(bridged("7")).verify().remaining("transition")
    assert verdicts["start -> accept"].status == "unreachable"
