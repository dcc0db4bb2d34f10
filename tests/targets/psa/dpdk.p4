#include <dpdk/psa.p4>
header data_t { bit<8> length; }
#include "frame.p4"

INGRESS {
    Counter<bit<32>, bit<8>>(1, PSA_CounterType_t.BYTES) seen;
    Meter<bit<8>>(1, PSA_MeterType_t.BYTES) policer;
    apply {
        seen.count(0, (bit<32>) data.length);
        PSA_MeterColor_t colour = policer.dpdk_execute(0, (bit<32>) data.length);
        send_to_port(ostd, (PortId_t) (colour == PSA_MeterColor_t.RED ? 32w2 : 1));
    }
}

EGRESS { apply {} }

MAIN;
