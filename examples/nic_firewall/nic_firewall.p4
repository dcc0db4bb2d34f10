// A firewall on a network card, in PNA. The host may open TCP connections, and the network may
// answer them. The card learns each connection by itself, and forgets it when it falls silent.
#include <core.p4>
#include <pna.p4>

const PortId_t NETWORK = (PortId_t) 1;
const PortId_t HOST    = (PortId_t) 2;  // entries.yaml makes it a port of the host.

// Each names a time. Unless the control plane says otherwise, these are 10 s and 300 s.
const ExpireTimeProfileId_t OPENING = (ExpireTimeProfileId_t) 0;
const ExpireTimeProfileId_t OPEN    = (ExpireTimeProfileId_t) 4;

const bit<8> SYN = 0x02;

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

// The start of a TCP header, up to its flags.
header tcp_t {
    bit<16> src_port;
    bit<16> dst_port;
    bit<32> sequence;
    bit<32> acknowledgement;
    bit<8>  data_offset;
    bit<8>  flags;
}

struct headers_t {
    ethernet_t ethernet;
    ipv4_t     ipv4;
    tcp_t      tcp;
}

struct metadata_t {}

struct no_data_t {}

parser Parse(packet_in packet, out headers_t hdr, inout metadata_t meta,
             in pna_main_parser_input_metadata_t input) {
    state start {
        packet.extract(hdr.ethernet);
        transition select(hdr.ethernet.ether_type) {
            0x0800:  ipv4;
            default: accept;
        }
    }
    state ipv4 {
        packet.extract(hdr.ipv4);
        transition select(hdr.ipv4.ihl, hdr.ipv4.offset, hdr.ipv4.protocol) {
            (5, 0, 6): tcp;
            default:   accept;
        }
    }
    state tcp {
        packet.extract(hdr.tcp);
        transition accept;
    }
}

control Before(in headers_t hdr, inout metadata_t meta, in pna_pre_input_metadata_t input,
               inout pna_pre_output_metadata_t output) {
    apply {}
}

control Guard(inout headers_t hdr, inout metadata_t meta, in pna_main_input_metadata_t input,
              inout pna_main_output_metadata_t output) {
    bool is_outbound = input.direction == PNA_Direction_t.HOST_TO_NET;

    action known() {
        if (is_outbound) {
            send_to_port(NETWORK);
        } else {
            send_to_port(HOST);
            set_entry_expire_time(OPEN);  // Only an answer keeps a connection alive.
        }
    }
    action unknown() {
        drop_packet();
        if (is_outbound && hdr.tcp.flags == SYN && add_entry("known", (no_data_t) {}, OPENING)) {
            send_to_port(NETWORK);
        }
    }
    // Both directions of a connection have the same key.
    table connections {
        key = {
            SelectByDirection(input.direction, hdr.ipv4.dst, hdr.ipv4.src): exact @name("host");
            SelectByDirection(input.direction, hdr.ipv4.src, hdr.ipv4.dst): exact @name("peer");
            SelectByDirection(input.direction, hdr.tcp.dst_port, hdr.tcp.src_port):
                exact @name("host_port");
            SelectByDirection(input.direction, hdr.tcp.src_port, hdr.tcp.dst_port):
                exact @name("peer_port");
        }
        actions = { @tableonly known; @defaultonly unknown; }
        const default_action = unknown();
        add_on_miss = true;
        size = 65536;
    }
    apply {
        if (hdr.tcp.isValid()) {
            connections.apply();
        } else {
            drop_packet();
        }
    }
}

control Deparse(packet_out packet, in headers_t hdr, in metadata_t meta,
                in pna_main_output_metadata_t output) {
    apply {
        packet.emit(hdr);
    }
}

PNA_NIC(Parse(), Before(), Guard(), Deparse()) main;
