#include <t2na.p4>

header data_t { bit<8> op; bit<8> first; bit<8> second; }
#include "frame.p4"

INGRESS {
    Register<bit<8>, bit<8>>(2) cells;
    RegisterAction2<bit<8>, bit<8>, bit<8>, bit<8>>(cells) increment = {
        void apply(inout bit<8> cell, out bit<8> before, out bit<8> after) {
            before = cell;
            cell = cell + 1;
            after = cell;
        }
    };
    RegisterAction<bit<8>, bit<8>, bit<8>>(cells) put = {
        void apply(inout bit<8> cell, out bit<8> status) { cell = h.data.first; status = 0; }
        void overflow(inout bit<8> cell, out bit<8> status) { status = 0xff; }
    };
    RegisterAction<bit<8>, bit<8>, bit<8>>(cells) take = {
        void apply(inout bit<8> cell, out bit<8> value) { value = cell; }
        void underflow(inout bit<8> cell, out bit<8> value) { value = 0xee; }
    };

    apply {
        tm.ucast_egress_port = 8;
        switch (h.data.op) {
            1: { h.data.first = increment.execute(1, h.data.second); }
            2: { cells.clear(h.data.first); }
            3: { h.data.second = put.enqueue(); }
            4: { h.data.second = take.dequeue(); }
            5: { h.data.second = take.pop(); }
            6: {
                dprsr.mirror_type = 1;
                meta.session = 5;
                dprsr.mirror_io_select = (bit<1>) h.data.first;
                h.data.second = 0xcc;
            }
            7: { dprsr.mtu_trunc_len = 8; }
            8: { tm.ucast_egress_port = 6; h.data.op = 9; }
            9: { tm.copy_to_cpu = 1; h.data.second = (bit<8>) intr.ingress_port; }
        }
    }
}

EGRESS { apply {} }

MAIN;
