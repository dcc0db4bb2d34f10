// What the Tofino cases share. Each includes its architecture and declares `data_t` first.
struct meta_t { MirrorId_t session; }
struct headers_t { data_t data; }

#define INGRESS \
    control In(inout headers_t h, inout meta_t meta, in ingress_intrinsic_metadata_t intr, \
               in ingress_intrinsic_metadata_from_parser_t prsr, \
               inout ingress_intrinsic_metadata_for_deparser_t dprsr, \
               inout ingress_intrinsic_metadata_for_tm_t tm)
#define EGRESS \
    control Out(inout headers_t h, inout meta_t meta, in egress_intrinsic_metadata_t intr, \
                in egress_intrinsic_metadata_from_parser_t prsr, \
                inout egress_intrinsic_metadata_for_deparser_t dprsr, \
                inout egress_intrinsic_metadata_for_output_port_t oport)
#define PIPELINE(Parser) Pipeline(Parser(), In(), DeparseIn(), ParseOut(), Out(), DeparseOut())
#define MAIN PIPELINE(ParseIn) pipe; Switch(pipe) main

parser ParseIn(packet_in p, out headers_t h, out meta_t meta,
               out ingress_intrinsic_metadata_t intr) {
    state start {
        meta.session = 0;
        p.extract(intr);
        p.advance(PORT_METADATA_SIZE);
        p.extract(h.data);
        transition accept;
    }
}

control DeparseIn(packet_out p, inout headers_t h, in meta_t meta,
                  in ingress_intrinsic_metadata_for_deparser_t dprsr) {
    Mirror(1) mirror;
    Resubmit(1) resubmit;
    apply {
        mirror.emit(meta.session);
        resubmit.emit();
        p.emit(h);
    }
}

parser ParseOut(packet_in p, out headers_t h, out meta_t meta,
                out egress_intrinsic_metadata_t intr) {
    state start {
        meta.session = 0;
        p.extract(intr);
        p.extract(h.data);
        transition accept;
    }
}

control DeparseOut(packet_out p, inout headers_t h, in meta_t meta,
                   in egress_intrinsic_metadata_for_deparser_t dprsr) {
    Mirror(1) mirror;
    apply {
        mirror.emit(meta.session);
        p.emit(h);
    }
}
