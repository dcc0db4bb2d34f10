// The externs whose effect is not in the packet alone. test_state.py drives this.
header data_t { bit<8> kind; bit<48> value; }
struct meta_t {}
#include "frame.p4"

struct learnt_t { bit<48> address; bit<9> port; }

PIPELINE(In) {
    apply {
        switch (hdr.data.kind) {
            1: { digest<learnt_t>(1, {hdr.data.value, std.ingress_port}); }
            2: { digest(1, {hdr.data.kind}); }
            3: { log_msg("plain"); log_msg("{} and {} in {}", {hdr.data.kind, true, hdr.data}); }
            4: { assert(hdr.data.value == 0); }
            5: { assume(hdr.data.value == 0); }
            6: { hdr.data.value = std.ingress_global_timestamp; }
            7: { random(hdr.data.value, 10, 12); }
            8: { hash(hdr.data.value, HashAlgorithm.random, 8w10, {8w0}, 8w3); }
            9: { mark_to_drop(std); }
            10: { clone(CloneType.I2E, 1); }
            11: { resubmit_preserving_field_list(0); }
            12: { hdr.data.value = 0; }
            14: {
                digest<learnt_t>(1, {1, 1});
                digest<learnt_t>(1, {hdr.data.value, 2});
                hdr.data.value = 0;
            }
        }
    }
}

PIPELINE(Out) {
    register<bit<48>>(1) cell;
    apply {
        switch (hdr.data.kind) {
            12: { hdr.data.value = std.egress_global_timestamp + (bit<48>) std.enq_timestamp; }
            13: { cell.read(hdr.data.value, 1); }
        }
    }
}

MAIN(In, Out);
