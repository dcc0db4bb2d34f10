// The architecture of Figure 1 in "Petr4: Formal Foundations for P4 Data Planes"
// (Doenges and others, POPL 2021): a parser, a pipeline and a deparser.
#include <core.p4>

const bit<8> DROP_PORT = 0xFF;

struct std_meta {
    bit<8> ingress_port;    // Set by the switch.
    bit<32> packet_length;  // Set by the switch.
    bit<8> egress_port;     // Set by the program.
}

parser Parse<H>(packet_in pkt, out H hdrs, inout std_meta meta);
control Pipeline<H>(inout H hdrs, inout std_meta meta);
control Deparse<H>(packet_out pkt, in H hdrs);

package Switch<H>(Parse<H> parse, Pipeline<H> pipe, Deparse<H> deparse);
