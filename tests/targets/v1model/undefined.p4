header data_t { bit<8> kind; bit<16> value; }
struct meta_t { bit<16> untouched; }
#include "frame.p4"

PIPELINE(In) {
    apply {
        bit<16> blank;
        hdr.extra = {0xabcd};
        hdr.extra.setInvalid();
        switch (hdr.data.kind) {
            1: { hdr.data.value = hdr.extra.value; }
            2: { hdr.extra.setValid(); }
            3: { hdr.data.value = blank; }
            4: { hdr.data.value = meta.untouched; }
            5: { hdr.extra.value = 0x1111; hdr.data.value = hdr.extra.value; }
        }
    }
}

MAIN(In, NoEgress);
