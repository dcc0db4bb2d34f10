// An Ethernet switch that learns in the data plane, and so needs no controller.
//
// A station lives in the slot that its address hashes to. If two share a slot, the later one takes
// it, and frames for the other are flooded. A digest reports each station that is new or has moved.
#include <core.p4>
#include <v1model.p4>

const bit<32> SLOTS = 4096;
const bit<16> FLOOD_GROUP = 1;

header ethernet_t {
    bit<48> dst;
    bit<48> src;
    bit<16> ether_type;
}

struct headers_t {
    ethernet_t ethernet;
}

struct metadata_t {}

struct station_t {
    bit<48> mac;
    bit<9>  port;
}

// Neither a group address nor zero, which marks an empty slot.
bool is_station(in bit<48> mac) {
    return mac[40:40] == 0 && mac != 0;
}

parser Parse(packet_in packet, out headers_t hdr, inout metadata_t meta,
             inout standard_metadata_t std) {
    state start {
        packet.extract(hdr.ethernet);
        transition accept;
    }
}

control Bridge(inout headers_t hdr, inout metadata_t meta, inout standard_metadata_t std) {
    register<bit<48>>(SLOTS) macs;
    register<bit<9>>(SLOTS) ports;

    bit<32>   slot;
    station_t known;

    action recall(in bit<48> mac) {
        hash(slot, HashAlgorithm.crc16, 32w0, { mac }, SLOTS);
        macs.read(known.mac, slot);
        ports.read(known.port, slot);
    }
    action learn() {
        macs.write(slot, hdr.ethernet.src);
        ports.write(slot, std.ingress_port);
        digest<station_t>(1, { hdr.ethernet.src, std.ingress_port });
    }
    action forward(bit<9> port) {
        std.egress_spec = port;
    }
    table pinned {
        key = { hdr.ethernet.dst: exact; }
        actions = { forward; }
    }
    apply {
        if (!hdr.ethernet.isValid() || !is_station(hdr.ethernet.src)) {
            mark_to_drop(std);
            return;
        }
        recall(hdr.ethernet.src);
        if (known.mac != hdr.ethernet.src || known.port != std.ingress_port) {
            learn();
        }
        if (pinned.apply().miss) {
            recall(hdr.ethernet.dst);
            if (is_station(hdr.ethernet.dst) && known.mac == hdr.ethernet.dst) {
                forward(known.port);
            } else {
                std.mcast_grp = FLOOD_GROUP;
            }
        }
    }
}

control Prune(inout headers_t hdr, inout metadata_t meta, inout standard_metadata_t std) {
    apply {
        if (std.egress_port == std.ingress_port) {
            mark_to_drop(std);  // A frame never goes back where it came from.
        }
    }
}

control NoChecksum(inout headers_t hdr, inout metadata_t meta) {
    apply {}
}

control Deparse(packet_out packet, in headers_t hdr) {
    apply {
        packet.emit(hdr);
    }
}

V1Switch(Parse(), NoChecksum(), Bridge(), Prune(), NoChecksum(), Deparse()) main;
