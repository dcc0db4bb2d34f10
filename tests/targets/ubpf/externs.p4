#include <ubpf_model.p4>

header data_t { bit<8> kind; bit<32> value; }
header text_t { bit<240> value; }
header tail_t { bit<32> value; }
struct headers_t { data_t data; text_t text; tail_t tail; }
struct meta_t {}

parser Parse(packet_in p, out headers_t hdr, inout meta_t meta, inout standard_metadata std) {
    state start {
        p.extract(hdr.data);
        transition select(hdr.data.kind) { 0xff: reject; 9: text; 11: tail; default: accept; }
    }
    state tail { p.extract(hdr.tail); transition accept; }
    state text { p.extract(hdr.text); transition accept; }
}

control Pipe(inout headers_t hdr, inout meta_t meta, inout standard_metadata std) {
    Register<bit<32>, bit<32>>(1) visits;
    apply {
        bit<32> value = hdr.data.value;
        switch (hdr.data.kind) {
            1: { mark_to_drop(); }
            2: { mark_to_drop(); mark_to_pass(); }
            3: { std.output_action = ubpf_action.DROP; }
            4: {
                std.output_action = ubpf_action.REDIRECT;
                std.output_port = std.input_port + std.packet_length;
            }
            5:
            11: { truncate(value); hdr.data.kind = 0x55; hdr.tail.value = 0; }
            6: { visits.write(value, visits.read(value) + 1); hdr.data.value = visits.read(value); }
            7: { hdr.data.value = (bit<32>) csum_replace2(0xdd2f, 0x5555, value[15:0]); }
            8: { hdr.data.value = (bit<32>) csum_replace4(0x1000, 0x00010002, value); }
            9: {
                hash(hdr.data.value, HashAlgorithm.lookup3, {hdr.text.value});
                hdr.text.setInvalid();
            }
            10: { hdr.data.value = (bit<32>) ubpf_time_get_ns(); }
        }
    }
}

control Deparse(packet_out p, in headers_t hdr) { apply { p.emit(hdr); } }

ubpf(Parse(), Pipe(), Deparse()) main;
