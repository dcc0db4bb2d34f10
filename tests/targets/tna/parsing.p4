#include <tna.p4>

header data_t { bit<8> op; bit<8> count; bit<16> result; }
#include "frame.p4"

header byte_t { bit<8> value; }
struct port_t { bit<4> kind; bit<12> vlan; }

parser Parse(packet_in p, out headers_t h, out meta_t meta, out ingress_intrinsic_metadata_t intr) {
    ParserCounter() counter;
    Checksum() checksum;
    port_t port;
    state start {
        meta.session = 0;
        p.extract(intr);
        port = port_metadata_unpack<port_t>(p);
        p.extract(h.data);
        transition select(h.data.op) {
            1: port_metadata; 2: count; 3: verify_sum; 4: deposit; 5: reject;
        }
    }
    state port_metadata { h.data.result = port.kind ++ port.vlan; transition accept; }
    // It passes over so many bytes, and takes more than 3 as an error.
    state count { counter.set(h.data.count, 3, 0, 7, 0); transition more; }
    state more { transition select(counter.is_zero()) { true: accept; false: skip; } }
    state skip { p.extract<byte_t>(_); counter.decrement(1); transition more; }
    state verify_sum {
        checksum.add(h.data);
        h.data.count = checksum.verify() ? 8w0xba : 8w0x00;
        transition accept;
    }
    state deposit {
        checksum.subtract_all_and_deposit(h.data.result);
        p.advance(16);
        transition accept;
    }
}

INGRESS {
    apply {
        if (prsr.parser_err != PARSER_ERROR_OK) { h.data.result = prsr.parser_err; }
        tm.ucast_egress_port = 2;
        tm.bypass_egress = 1;
    }
}

EGRESS { apply {} }

PIPELINE(Parse) pipe;
Switch(pipe) main;
