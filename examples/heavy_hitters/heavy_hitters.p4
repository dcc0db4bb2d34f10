// For Tofino: forwards by IPv4 prefix, and watches for senders of many packets.
//
// A register counts each sender's packets. When a count reaches the threshold, the controller gets
// a digest. From then on, the start of each of that sender's packets is mirrored to a monitor.
#include <core.p4>
#include <tna.p4>

const bit<16> IPV4 = 0x0800;
const MirrorId_t MONITOR = 1;
const MirrorType_t TO_MONITOR = 1;
const DigestType_t NEW_HITTER = 1;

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

struct headers_t { ethernet_t ethernet; ipv4_t ipv4; }
struct meta_t { MirrorId_t session; bit<32> sender; }
struct hitter_t { bit<32> sender; }
struct empty_t {}

parser Parse(packet_in pkt, out headers_t hdr, out meta_t meta,
             out ingress_intrinsic_metadata_t intr) {
    state start {
        meta = {0, 0};
        // Tofino puts its own metadata in front of the packet.
        pkt.extract(intr);
        pkt.advance(PORT_METADATA_SIZE);
        pkt.extract(hdr.ethernet);
        transition select(hdr.ethernet.ether_type) {
            IPV4: ipv4;
            default: accept;
        }
    }
    state ipv4 {
        pkt.extract(hdr.ipv4);
        transition accept;
    }
}

control Watch(inout headers_t hdr, inout meta_t meta,
              in ingress_intrinsic_metadata_t intr,
              in ingress_intrinsic_metadata_from_parser_t from_parser,
              inout ingress_intrinsic_metadata_for_deparser_t for_deparser,
              inout ingress_intrinsic_metadata_for_tm_t for_tm) {
    Hash<bit<10>>(HashAlgorithm_t.CRC16) slot;
    Register<bit<32>, bit<10>>(1024) counts;
    RegisterParam<bit<32>>(1000) threshold;

    // Gives 0 below the threshold, 1 at it, and 2 above it.
    RegisterAction<bit<32>, bit<10>, bit<8>>(counts) count = {
        void apply(inout bit<32> packets, out bit<8> level) {
            packets = packets |+| 1;
            level = 0;
            if (packets == threshold.read()) { level = 1; }
            if (packets > threshold.read()) { level = 2; }
        }
    };

    action forward(PortId_t port) { for_tm.ucast_egress_port = port; }
    action drop() { for_deparser.drop_ctl = 1; }

    table routes {
        key = { hdr.ipv4.dst: lpm; }
        actions = { forward; drop; }
        default_action = drop;
    }

    apply {
        if (hdr.ipv4.isValid()) {
            routes.apply();
            meta.sender = hdr.ipv4.src;
            bit<8> level = count.execute(slot.get(hdr.ipv4.src));
            if (level == 1) { for_deparser.digest_type = NEW_HITTER; }
            if (level != 0) {
                for_deparser.mirror_type = TO_MONITOR;
                meta.session = MONITOR;
            }
        }
    }
}

control Deparse(packet_out pkt, inout headers_t hdr, in meta_t meta,
                in ingress_intrinsic_metadata_for_deparser_t for_deparser) {
    Digest<hitter_t>() hitter;
    Mirror() mirror;
    apply {
        if (for_deparser.digest_type == NEW_HITTER) { hitter.pack({meta.sender}); }
        if (for_deparser.mirror_type == TO_MONITOR) { mirror.emit(meta.session); }
        pkt.emit(hdr);
    }
}

// Egress only takes its metadata off again.
parser ParseEgress(packet_in pkt, out empty_t hdr, out empty_t meta,
                   out egress_intrinsic_metadata_t intr) {
    state start {
        pkt.extract(intr);
        transition accept;
    }
}

control Egress(inout empty_t hdr, inout empty_t meta) { apply {} }
control DeparseEgress(packet_out pkt, inout empty_t hdr, in empty_t meta) { apply {} }

Pipeline(Parse(), Watch(), Deparse(), ParseEgress(), Egress(), DeparseEgress()) pipe;
Switch(pipe) main;
