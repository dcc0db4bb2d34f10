header data_t { bit<8> kind; bit<4> high; bit<8> low; bit<4> unused; }
struct meta_t {}
#include "frame.p4"

PIPELINE(In) {
    action_selector(HashAlgorithm.identity, 8, 1) spread;
    action forward(bit<9> port) { std.egress_spec = port; }

    table shared {
        key = { hdr.data.kind: exact; }
        actions = { forward; }
        @name("ports") implementation = action_profile(8);
    }
    table hashed {
        key = { hdr.data.kind: exact; hdr.data.high: selector; hdr.data.low: selector; }
        actions = { forward; }
        implementation = spread;
    }

    apply { if (shared.apply().miss) { hashed.apply(); } }
}

MAIN(In, NoEgress);
