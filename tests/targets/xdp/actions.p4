#include <xdp_model.p4>

header data_t { bit<8> kind; bit<32> value; }

parser Parse(packet_in packet, out data_t data) {
    state start { packet.extract(data); transition accept; }
}

control Decide(inout data_t data, in xdp_input input, out xdp_output output) {
    CounterArray(8, false) by_port;
    apply {
        by_port.increment(input.input_port);
        output = {xdp_action.XDP_PASS, 7};
        switch (data.kind) {
            1: { output.output_action = xdp_action.XDP_ABORTED; }
            2: { output.output_action = xdp_action.XDP_DROP; }
            3: { output.output_action = xdp_action.XDP_TX; }
            4: { output.output_action = xdp_action.XDP_REDIRECT; }
            5: {
                data.value = (bit<32>) ebpf_ipv4_checksum(
                    4, 5, 0, 0x73, 0, 2, 0, 64, 17, 0xc0a80001, data.value);
            }
            6: { data.value = csum_replace2(0x1000, 1, 2) ++ csum_replace4(0x1000, 1, 0x30000); }
            7: { data.value = BPF_KTIME_GET_NS() + BPF_PERF_EVENT_OUTPUT(); }
        }
    }
}

control Deparse(in data_t data, packet_out packet) { apply { packet.emit(data); } }

xdp(Parse(), Decide(), Deparse()) main;
