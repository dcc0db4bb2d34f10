// `path` picks what happens. Egress fills in the other fields.
header data_t {
    bit<8> path; bit<8> ingresses; bit<8> instance_type; bit<8> ingress_port;
    bit<8> rid; bit<8> length; bit<8> first; bit<8> second;
}
struct nested_t { @field_list(2) bit<8> second; }
struct meta_t { @field_list(1, 2) bit<8> first; nested_t nested; }
#include "frame.p4"

PIPELINE(In) {
    apply {
        hdr.data.ingresses = hdr.data.ingresses + 1;
        if (std.instance_type != 0) {
            std.egress_spec = (bit<9>) std.instance_type;
            hdr.data.path = 0;
            return;
        }
        meta = {0x11, {0x22}};
        std.egress_spec = 1;
        switch (hdr.data.path) {
            0x01: { mark_to_drop(std); }
            0x02: { mark_to_drop(std); std.mcast_grp = 7; }
            0x03: { std.mcast_grp = 7; mark_to_drop(std); }
            0x04: { std.mcast_grp = 8; }
            0x05: { clone(CloneType.I2E, 5); }
            0x06: { clone(CloneType.I2E, 5); clone_preserving_field_list(CloneType.I2E, 6, 1); }
            0x07: { clone_preserving_field_list(CloneType.I2E, 7, 2); mark_to_drop(std); }
            0x08: { clone(CloneType.I2E, 9); }
            0x09: { resubmit_preserving_field_list(1); mark_to_drop(std); std.mcast_grp = 7; }
            0x0a: { hdr.extra = {0xeeee}; }
            0x0b: { truncate(3); truncate(5); }
            0x0c: { truncate(3); std.mcast_grp = 7; }
            0x0d: { clone3(CloneType.I2E, 5, {std.ingress_port, meta.nested}); }
            0x0e: { resubmit({meta.nested.second}); }
            0x0f: { mark_to_drop(); }
        }
    }
}

PIPELINE(Out) {
    apply {
        hdr.data.instance_type = (bit<8>) std.instance_type;
        hdr.data.ingress_port = (bit<8>) std.ingress_port;
        hdr.data.rid = (bit<8>) std.egress_rid;
        hdr.data.length = (bit<8>) std.packet_length;
        hdr.data.first = meta.first;
        hdr.data.second = meta.nested.second;
        assert(std.egress_spec == 0);
        if (std.instance_type == 0) {
            switch (hdr.data.path) {
                0x21: { mark_to_drop(std); }
                0x22: { std.egress_spec = 9; std.egress_port = 9; }
                0x23: { clone_preserving_field_list(CloneType.E2E, 5, 1); mark_to_drop(std); }
                0x24: { hdr.extra = {0xeeee}; recirculate_preserving_field_list(2); }
                0x25: { recirculate_preserving_field_list(2); mark_to_drop(std); }
                0x26: { recirculate({meta.first}); }
            }
        }
    }
}

MAIN(In, Out);
