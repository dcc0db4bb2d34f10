// A load balancer at the door of a data centre. It filters TCP and UDP, finds the service, picks one
// of its servers by the flow's hash, and sends the frame there inside VXLAN.
#include <core.p4>
#include <v1model.p4>

const bit<16> ETHER_TYPE_IPV4 = 0x0800;
const bit<8>  PROTOCOL_TCP = 6;
const bit<8>  PROTOCOL_UDP = 17;
const bit<16> VXLAN_PORT = 4789;
const bit<32> GATEWAY_ADDRESS = 0xc0a80001;
const bit<32> FLOW_SLOTS = 65536;

header ethernet_t {
    bit<48> dst;
    bit<48> src;
    bit<16> ether_type;
}

header ipv4_t {
    bit<4>  version;
    bit<4>  ihl;
    bit<8>  tos;
    bit<16> length;
    bit<16> id;
    bit<3>  flags;
    bit<13> offset;
    bit<8>  ttl;
    bit<8>  protocol;
    bit<16> checksum;
    bit<32> src;
    bit<32> dst;
}

header ports_t {
    bit<16> src;
    bit<16> dst;
}

header udp_t {
    bit<16> src;
    bit<16> dst;
    bit<16> length;
    bit<16> checksum;
}

header vxlan_t {
    bit<8>  flags;
    bit<24> reserved;
    bit<24> network;
    bit<8>  reserved_too;
}

struct headers_t {
    ethernet_t outer_ethernet;
    ipv4_t     outer_ipv4;
    udp_t      outer_udp;
    vxlan_t    vxlan;
    ethernet_t ethernet;
    ipv4_t     ipv4;
    ports_t    ports;
}

struct metadata_t {
    bit<32> flow;
    bit<16> server;
    bit<24> network;
    bit<8>  tos;
}

parser Parse(packet_in packet, out headers_t hdr, inout metadata_t meta,
             inout standard_metadata_t std) {
    state start {
        packet.extract(hdr.ethernet);
        transition select(hdr.ethernet.ether_type) {
            ETHER_TYPE_IPV4: ipv4;
            default:         accept;
        }
    }
    state ipv4 {
        packet.extract(hdr.ipv4);
        transition select(hdr.ipv4.ihl, hdr.ipv4.offset, hdr.ipv4.protocol) {
            (5, 0, PROTOCOL_TCP): ports;
            (5, 0, PROTOCOL_UDP): ports;
            default:              accept;
        }
    }
    state ports {
        packet.extract(hdr.ports);
        transition accept;
    }
}

control NoVerify(inout headers_t hdr, inout metadata_t meta) {
    apply {}
}

control Balance(inout headers_t hdr, inout metadata_t meta, inout standard_metadata_t std) {
    register<bit<32>>(FLOW_SLOTS) flow_bytes;
    direct_counter(CounterType.packets_and_bytes) service_traffic;

    action deny() {
        mark_to_drop(std);
        exit;
    }
    action permit(bit<8> tos) {
        meta.tos = tos;
    }
    table filter {
        key = {
            hdr.ipv4.src:      ternary;
            hdr.ipv4.protocol: ternary;
            hdr.ports.dst:     range;
        }
        actions = { deny; permit; }
        default_action = permit(0);
        size = 4096;
    }

    action use_pool(bit<16> first, bit<16> size, bit<24> network) {
        hash(meta.server, HashAlgorithm.crc16, first, { meta.flow }, size);
        meta.network = network;
    }
    table services {
        key = {
            hdr.ipv4.dst:      exact;
            hdr.ipv4.protocol: exact;
            hdr.ports.dst:     exact;
        }
        actions = { use_pool; deny; }
        default_action = deny();
        counters = service_traffic;
        size = 1048576;
    }

    action tunnel(bit<32> address, bit<48> mac, bit<9> port) {
        bit<16> inner_bytes = (bit<16>)std.packet_length;
        hdr.outer_ethernet = { mac, hdr.ethernet.dst, ETHER_TYPE_IPV4 };
        hdr.outer_ipv4 = { 4, 5, meta.tos, inner_bytes + 36, 0, 2, 0, 64, PROTOCOL_UDP, 0,
                           GATEWAY_ADDRESS, address };
        hdr.outer_udp = { meta.flow[15:0] | 0xc000, VXLAN_PORT, inner_bytes + 16, 0 };
        hdr.vxlan = { 8, 0, meta.network, 0 };
        std.egress_spec = port;
    }
    table servers {
        key = { meta.server: exact; }
        actions = { tunnel; deny; }
        default_action = deny();
        size = 4096;
    }

    apply {
        if (!hdr.ports.isValid()) {
            deny();
        }
        filter.apply();
        hash(meta.flow, HashAlgorithm.crc32, 32w0,
             { hdr.ipv4.src, hdr.ipv4.dst, hdr.ipv4.protocol, hdr.ports.src, hdr.ports.dst },
             FLOW_SLOTS);
        bit<32> so_far;
        flow_bytes.read(so_far, meta.flow);
        flow_bytes.write(meta.flow, so_far |+| std.packet_length);
        if (so_far > 1000000) {
            meta.tos = 0x20;  // A heavy flow gets the class CS1, and gives way to the rest.
        }
        services.apply();
        servers.apply();
    }
}

control NoEgress(inout headers_t hdr, inout metadata_t meta, inout standard_metadata_t std) {
    apply {}
}

control Update(inout headers_t hdr, inout metadata_t meta) {
    apply {
        update_checksum(hdr.outer_ipv4.isValid(),
                        { hdr.outer_ipv4.version, hdr.outer_ipv4.ihl, hdr.outer_ipv4.tos,
                          hdr.outer_ipv4.length, hdr.outer_ipv4.id, hdr.outer_ipv4.flags,
                          hdr.outer_ipv4.offset, hdr.outer_ipv4.ttl, hdr.outer_ipv4.protocol,
                          hdr.outer_ipv4.src, hdr.outer_ipv4.dst },
                        hdr.outer_ipv4.checksum, HashAlgorithm.csum16);
    }
}

control Deparse(packet_out packet, in headers_t hdr) {
    apply {
        packet.emit(hdr);
    }
}

V1Switch(Parse(), NoVerify(), Balance(), NoEgress(), Update(), Deparse()) main;
