#define UBPF_MODEL_VERSION 20200304
#include <ubpf_model.p4>

header data_t { bit<8> value; }
struct meta_t {}

parser Parse(packet_in p, out data_t data, inout meta_t meta) {
    state start { p.extract(data); transition accept; }
}
control Pipe(inout data_t data, inout meta_t meta) { apply { data.value = data.value + 1; } }
control Deparse(packet_out p, in data_t data) { apply { p.emit(data); } }

ubpf(Parse(), Pipe(), Deparse()) main;
