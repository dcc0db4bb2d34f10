import pytest
from helpers.validity import assert_marked

from p4interp.support.reading import text_source

HEADERS = "header h_t { bit<8> f; } struct H { h_t a; h_t b; } struct M {}"
STATES = """
    state start { p.extract(h.a); transition select(h.a.f) { 1: b; default: accept; } }
    state b { p.extract(h.b); transition accept; }"""

EBPF = """#include <ebpf_model.p4>
HEADERS
parser P(packet_in p, out H h) { STATES }
control F(inout H h, out bool pass) { apply {
    pass = h.a.f == 1;
    pass = h.b.f == 1; // bad
} }
ebpfFilter(P(), F()) main;
"""

PSA = """#include <psa.p4>
HEADERS
parser IP(packet_in p, out H h, inout M m, in psa_ingress_parser_input_metadata_t i, in M a, in M b)
{ STATES }
control I(inout H h, inout M m, in psa_ingress_input_metadata_t i,
          inout psa_ingress_output_metadata_t o) { apply {
    if (i.parser_error == error.NoError) { h.a.f = 1; }
    h.a.f = 1; // bad
    h.b.setValid();
    send_to_port(o, (PortId_t) 1);
} }
control ID(packet_out p, out M a, out M b, out M c, inout H h, in M m,
           in psa_ingress_output_metadata_t o) { apply { h.b.f = 1; p.emit(h); } }
parser EP(packet_in p, out H h, inout M m, in psa_egress_parser_input_metadata_t i,
          in M a, in M b, in M c) { STATES }
control E(inout H h, inout M m, in psa_egress_input_metadata_t i,
          inout psa_egress_output_metadata_t o) { apply {
    if (h.b.isValid()) { h.a.f = 1; }
    h.b.f = 1; // bad
} }
control ED(packet_out p, out M a, out M b, inout H h, in M m, in psa_egress_output_metadata_t o,
           in psa_egress_deparser_input_metadata_t d) { apply { p.emit(h); } }
PSA_Switch(IngressPipeline(IP(), I(), ID()), PacketReplicationEngine(),
           EgressPipeline(EP(), E(), ED()), BufferingQueueingEngine()) main;
"""


@pytest.mark.parametrize("text", [EBPF, PSA], ids=["eBPF drops on error", "PSA parses twice"])
def test_each_target_brings_its_own_stages(text):
    text = text.replace("HEADERS", HEADERS).replace("STATES", STATES)
    assert_marked(text_source("test.p4", text))
