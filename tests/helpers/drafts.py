"""A small program in which tests of the editor's questions put a cursor, written `‸`."""

from p4interp.loading import ProgramOptions
from p4interp.servers.editing import take_snapshot
from p4interp.support.diagnostics import Source

PROGRAM = """#include <v1model.p4>
#define IS_ROUTED hdr.ipv4.isValid()
#define IP hdr.ipv4
typedef bit<9> port_t;
const bit<16> IPV4 = 0x800;
enum bit<8> Kind { Plain = 1, Tagged = 2 }
error { TooOld }
// The part of IPv4 that we read.
header ipv4_t {
    bit<8> ttl; // Hops that are <b>left</b>.
    bit<32> dst;
}
struct headers_t { ipv4_t ipv4; ipv4_t[2] inner; }
struct meta_t { port_t port; }
parser Parse(packet_in pkt, out headers_t hdr, inout meta_t meta,
             inout standard_metadata_t std) {
    state start {
        pkt.extract(hdr.ipv4);
        /*parser*/
        transition select(hdr.ipv4.ttl) {
            0: old;
            default: accept;
        }
    }
    state old {
        verify(false, error.TooOld);
        transition accept;
    }
}
control Route(inout headers_t hdr, inout meta_t meta,
              inout standard_metadata_t std) {
    counter(8, CounterType.packets) hits;
    action forward(port_t port) {
        std.egress_spec = port;
        /*action*/
    }
    table routes {
        key = { hdr.ipv4.dst: lpm; /*key*/ }
        actions = { forward; /*actions*/ }
        /*table*/
    }
    apply {
        bit<8> hops = hdr.ipv4.ttl;
        if (IS_ROUTED) {
            routes.apply();
            /*apply*/
        }
        bit<8> later = hops;
        meta = { port = (port_t)later };
        forward(port = 1);
        hits.count(0);
    }
}
control Leave(inout headers_t hdr, inout meta_t meta, inout standard_metadata_t std) { apply {} }
control Sums(inout headers_t hdr, inout meta_t meta) { apply {} }
control Deparse(packet_out pkt, in headers_t hdr) { apply { pkt.emit(hdr); } }
V1Switch(Parse(), Sums(), Route(), Leave(), Sums(), Deparse()) main;
"""


def typed(place, text):
    """The program with some text at one of its comments."""
    return PROGRAM.replace(f"/*{place}*/", text)


def pointing(text, program=PROGRAM):
    """The program with a cursor in the first piece of it that reads so."""
    assert text.replace("‸", "") in program
    return program.replace(text.replace("‸", ""), text, 1)


def cursor(text):
    """The snapshot, the source and the offset."""
    source = Source("a.p4", text.replace("‸", ""))
    return take_snapshot(source, ProgramOptions()), source, text.find("‸")
