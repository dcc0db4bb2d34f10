#include <tna.p4>

// The flags choose the way through the switch. Egress writes down what it was told.
header data_t {
    bit<1> unicast; bit<1> multicast; bit<1> to_cpu; bit<1> bypass;
    bit<1> mirror; bit<1> egress_mirror; bit<1> resubmit; bit<1> forget_port;
    bit<4> ingress_drop; bit<4> egress_drop;
    bit<16> port;
    bit<8> passes; bit<4> is_first; bit<4> rid; bit<8> length;
}
#include "frame.p4"

INGRESS {
    apply {
        h.data.passes = h.data.passes + 1 + (bit<8>) intr.resubmit_flag * 0x10;
        if (h.data.unicast == 1) {
            tm.ucast_egress_port = h.data.passes == 1 ? (PortId_t) h.data.port : 9;
        }
        if (h.data.multicast == 1) { tm.mcast_grp_b = 1; }
        if (h.data.forget_port == 1) { invalidate(tm.ucast_egress_port); }
        if (h.data.mirror == 1) { dprsr.mirror_type = 1; meta.session = 5; }
        if (h.data.resubmit == 1 && (intr.resubmit_flag == 0 || h.data.port == 0)) {
            dprsr.resubmit_type = 1;
        }
        tm.copy_to_cpu = h.data.to_cpu;
        tm.bypass_egress = h.data.bypass;
        dprsr.drop_ctl = (bit<3>) h.data.ingress_drop;
    }
}

EGRESS {
    apply {
        h.data.is_first = (bit<4>) intr.egress_rid_first;
        h.data.rid = (bit<4>) intr.egress_rid;
        h.data.length = (bit<8>) intr.pkt_length;
        if (intr.egress_port != 50) {
            if (h.data.egress_mirror == 1) { dprsr.mirror_type = 1; meta.session = 5; }
            dprsr.drop_ctl = (bit<3>) h.data.egress_drop;
        }
    }
}

MAIN;
