// An IPv4 router, in P4_14.

#define ETHERTYPE_IPV4 0x0800

header_type ethernet_t {
    fields {
        dst : 48;
        src : 48;
        ether_type : 16;
    }
}

header_type ipv4_t {
    fields {
        version : 4;
        ihl : 4;
        tos : 8;
        total_length : 16;
        id : 16;
        fragment : 16;
        ttl : 8;
        protocol : 8;
        checksum : 16;
        src : 32;
        dst : 32;
        options : *;
    }
    length : ihl * 4;
    max_length : 60;
}

header ethernet_t ethernet;
header ipv4_t ipv4;

parser start {
    extract(ethernet);
    return select(latest.ether_type) {
        ETHERTYPE_IPV4 : parse_ipv4;
        default : ingress;
    }
}

parser parse_ipv4 {
    extract(ipv4);
    return ingress;
}

field_list ipv4_fields {
    ipv4.version;
    ipv4.ihl;
    ipv4.tos;
    ipv4.total_length;
    ipv4.id;
    ipv4.fragment;
    ipv4.ttl;
    ipv4.protocol;
    ipv4.src;
    ipv4.dst;
    ipv4.options;
}

field_list_calculation ipv4_checksum {
    input { ipv4_fields; }
    algorithm : csum16;
    output_width : 16;
}

calculated_field ipv4.checksum {
    update ipv4_checksum;
}

action forward(mac, port) {
    modify_field(ethernet.dst, mac);
    modify_field(standard_metadata.egress_spec, port);
    add_to_field(ipv4.ttl, -1);  // The checksum follows by itself.
}

action discard() {
    drop();
}

// The longest prefix wins.
table routes {
    reads { ipv4.dst : lpm; }
    actions { forward; discard; }
    default_action : discard;
}

table unroutable {
    actions { discard; }
    const default_action : discard;
}

control ingress {
    if (valid(ipv4) and ipv4.ttl > 1) {
        apply(routes);
    } else {
        apply(unroutable);
    }
}
