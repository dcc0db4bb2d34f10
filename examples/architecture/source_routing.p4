// Source routing with access control: a packet lists the ports that it wants to take.
#include <three_stage.p4>

header hop_t {
    bit<7> port;
    bit<1> is_last;
}

struct headers_t { hop_t[9] route; }

parser ReadRoute(packet_in packet, out headers_t headers, inout std_meta meta) {
    state start {
        packet.extract(headers.route.next);
        transition select(headers.route.last.is_last) {
            0: start;
            1: accept;
        }
    }
}

control TakeHop(inout headers_t headers, inout std_meta meta) {
    action allow() {}
    action deny() { meta.egress_port = DROP_PORT; }

    table acl {
        key = {
            meta.ingress_port: exact;
            meta.egress_port: exact;
        }
        actions = { allow; deny; }
        default_action = deny;
    }

    apply {
        meta.egress_port = (bit<8>) headers.route[0].port;
        headers.route.pop_front(1);
        acl.apply();
    }
}

control WriteRoute(packet_out packet, in headers_t headers) {
    apply { packet.emit(headers.route); }
}

Switch(ReadRoute(), TakeHop(), WriteRoute()) main;
