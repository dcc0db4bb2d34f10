// A stateful firewall on a wire. The inside may open TCP and UDP flows. The outside may answer
// them, and reach the listed services. ARP passes, and all else is dropped.
//
// A flow lives in the slot that it hashes to, and is stored whole. So a collision can evict a flow,
// but can never let a stranger in.
#include <core.p4>
#include <v1model.p4>

const bit<32> SLOTS = 65536;
const bit<48> IDLE_MICROSECONDS = 60_000_000;

enum bit<16> EtherType { IPV4 = 0x0800, ARP = 0x0806 }
enum bit<8>  Protocol  { TCP = 6, UDP = 17 }
enum bit<32> Verdict   { OUTBOUND = 0, ANSWER = 1, SERVICE = 2, REFUSED = 3 }

error { BadHeaderLength }

header ethernet_t {
    bit<48>   dst;
    bit<48>   src;
    EtherType ether_type;
}

header ipv4_t {
    bit<4>   version;
    bit<4>   ihl;
    bit<8>   tos;
    bit<16>  length;
    bit<16>  id;
    bit<3>   flags;
    bit<13>  offset;
    bit<8>   ttl;
    Protocol protocol;
    bit<16>  checksum;
    bit<32>  src;
    bit<32>  dst;
}

header options_t {
    varbit<320> data;
}

// TCP and UDP begin alike.
header ports_t {
    bit<16> src_port;
    bit<16> dst_port;
}

struct headers_t {
    ethernet_t ethernet;
    ipv4_t     ipv4;
    options_t  options;
    ports_t    ports;
}

struct metadata_t {}

parser Parse(packet_in packet, out headers_t hdr, inout metadata_t meta,
             inout standard_metadata_t std) {
    state start {
        packet.extract(hdr.ethernet);
        transition select(hdr.ethernet.ether_type) {
            EtherType.IPV4: ipv4;
            default:        accept;
        }
    }
    state ipv4 {
        packet.extract(hdr.ipv4);
        verify(hdr.ipv4.ihl >= 5, error.BadHeaderLength);
        packet.extract(hdr.options, (bit<32>)(hdr.ipv4.ihl - 5) * 32);
        transition select(hdr.ipv4.offset, hdr.ipv4.protocol) {
            (0, Protocol.TCP): ports;
            (0, Protocol.UDP): ports;
            default:           accept;
        }
    }
    state ports {
        packet.extract(hdr.ports);
        transition accept;
    }
}

control Guard(inout headers_t hdr, inout metadata_t meta, inout standard_metadata_t std) {
    register<bit<104>>(SLOTS) flows;
    register<bit<48>>(SLOTS) expiry_times;
    counter(4, CounterType.packets) verdicts;

    bool     is_outbound = false;
    bit<104> flow;
    bit<32>  slot;

    action from_inside(bit<9> port) {
        is_outbound = true;
        std.egress_spec = port;
    }
    action from_outside(bit<9> port) {
        std.egress_spec = port;
    }
    table sides {
        key = { std.ingress_port: exact; }
        actions = { from_inside; from_outside; }
    }

    action admit() {
        verdicts.count(Verdict.SERVICE);
    }
    action refuse() {
        verdicts.count(Verdict.REFUSED);
        mark_to_drop(std);  // Neither an answer nor for a service.
    }
    table services {
        key = {
            hdr.ipv4.dst:       ternary;
            hdr.ipv4.protocol:  exact;
            hdr.ports.dst_port: range;
        }
        actions = { admit; refuse; }
        const default_action = refuse();
    }

    // The inside's address and port come first, so that both directions find the same slot.
    action locate(in bit<48> inside, in bit<48> outside) {
        flow = inside ++ outside ++ (bit<8>)hdr.ipv4.protocol;
        hash(slot, HashAlgorithm.crc32, 32w0, { flow }, SLOTS);
    }

    apply {
        if (!hdr.ethernet.isValid() || sides.apply().miss) {
            mark_to_drop(std);  // A runt, or from a port that is on neither side.
        } else if (hdr.ipv4.isValid() && hdr.ports.isValid()) {
            if (is_outbound) {
                locate(hdr.ipv4.src ++ hdr.ports.src_port, hdr.ipv4.dst ++ hdr.ports.dst_port);
                flows.write(slot, flow);
                expiry_times.write(slot, std.ingress_global_timestamp + IDLE_MICROSECONDS);
                verdicts.count(Verdict.OUTBOUND);
                return;
            }
            bit<104> known_flow;
            bit<48>  expiry_time;
            locate(hdr.ipv4.dst ++ hdr.ports.dst_port, hdr.ipv4.src ++ hdr.ports.src_port);
            flows.read(known_flow, slot);
            expiry_times.read(expiry_time, slot);
            // The clock wraps, so the time left is what is compared.
            if (known_flow == flow
                    && expiry_time - std.ingress_global_timestamp <= IDLE_MICROSECONDS) {
                verdicts.count(Verdict.ANSWER);
            } else {
                services.apply();
            }
        } else if (hdr.ethernet.ether_type != EtherType.ARP) {
            mark_to_drop(std);  // Not TCP, UDP or ARP.
        }
    }
}

control NoEgress(inout headers_t hdr, inout metadata_t meta, inout standard_metadata_t std) {
    apply {}
}

control NoChecksum(inout headers_t hdr, inout metadata_t meta) {
    apply {}
}

control Deparse(packet_out packet, in headers_t hdr) {
    apply {
        packet.emit(hdr);
    }
}

V1Switch(Parse(), NoChecksum(), Guard(), NoEgress(), NoChecksum(), Deparse()) main;
