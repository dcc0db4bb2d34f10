// What the PSA cases share. Each declares `data_t` first, and then `In` and `Out`.
// Every path carries one byte, which the next parser puts into the metadata.
#include <psa.p4>

struct meta_t { bit<8> carried; }

#define INGRESS \
    control In(inout data_t data, inout meta_t meta, \
               in psa_ingress_input_metadata_t istd, inout psa_ingress_output_metadata_t ostd)
#define EGRESS \
    control Out(inout data_t data, inout meta_t meta, \
                in psa_egress_input_metadata_t istd, inout psa_egress_output_metadata_t ostd)
#define MAIN \
    PSA_Switch(IngressPipeline(ParseIn(), In(), DeparseIn()), PacketReplicationEngine(), \
               EgressPipeline(ParseOut(), Out(), DeparseOut()), BufferingQueueingEngine()) main

parser ParseIn(packet_in p, out data_t data, inout meta_t meta,
               in psa_ingress_parser_input_metadata_t istd,
               in meta_t resubmitted, in meta_t recirculated) {
    state start {
        meta.carried = 0;
        if (istd.packet_path == PSA_PacketPath_t.RESUBMIT) { meta = resubmitted; }
        if (istd.packet_path == PSA_PacketPath_t.RECIRCULATE) { meta = recirculated; }
        p.extract(data);
        transition accept;
    }
}

control DeparseIn(packet_out p, out meta_t cloned, out meta_t resubmitted, out meta_t normal,
                  inout data_t data, in meta_t meta, in psa_ingress_output_metadata_t istd) {
    apply {
        if (psa_clone_i2e(istd)) { cloned.carried = 0xc1; }
        if (psa_resubmit(istd)) { resubmitted.carried = 0x5b; }
        if (psa_normal(istd)) { normal = meta; }
        p.emit(data);
    }
}

parser ParseOut(packet_in p, out data_t data, inout meta_t meta,
                in psa_egress_parser_input_metadata_t istd,
                in meta_t normal, in meta_t from_ingress, in meta_t from_egress) {
    state start {
        if (istd.packet_path == PSA_PacketPath_t.CLONE_I2E) { meta = from_ingress; }
        else if (istd.packet_path == PSA_PacketPath_t.CLONE_E2E) { meta = from_egress; }
        else { meta = normal; }
        p.extract(data);
        transition accept;
    }
}

control DeparseOut(packet_out p, out meta_t cloned, out meta_t recirculated,
                   inout data_t data, in meta_t meta, in psa_egress_output_metadata_t istd,
                   in psa_egress_deparser_input_metadata_t edstd) {
    apply {
        if (psa_clone_e2e(istd)) { cloned.carried = 0xce; }
        if (psa_recirculate(istd, edstd)) { recirculated.carried = 0x4c; }
        p.emit(data);
    }
}
