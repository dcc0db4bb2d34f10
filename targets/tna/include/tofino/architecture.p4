// The blocks of a Tofino's pipeline, and the packages that hold them.
#ifndef _TOFINO_ARCHITECTURE_
#define _TOFINO_ARCHITECTURE_

#if __TARGET_TOFINO__ != 1 && __TARGET_TOFINO__ != 2
#error only Tofino 1 and Tofino 2 are modelled, so __TARGET_TOFINO__ must be 1 or 2
#endif

#include <core.p4>
#include <tofino/types.p4>
#include <tofino/metadata.p4>
#include <tofino/externs.p4>
#include <tofino/registers.p4>

parser IngressParserT<H, M>(
    packet_in pkt, out H hdr, out M ig_md,
    @optional out ingress_intrinsic_metadata_t ig_intr_md,
    @optional out ingress_intrinsic_metadata_for_tm_t ig_intr_md_for_tm,
    @optional out ingress_intrinsic_metadata_from_parser_t ig_intr_md_from_prsr);
control IngressT<H, M>(
    inout H hdr, inout M ig_md,
    @optional in ingress_intrinsic_metadata_t ig_intr_md,
    @optional in ingress_intrinsic_metadata_from_parser_t ig_intr_md_from_prsr,
    @optional inout ingress_intrinsic_metadata_for_deparser_t ig_intr_md_for_dprsr,
    @optional inout ingress_intrinsic_metadata_for_tm_t ig_intr_md_for_tm
    _TOFINO2(, @optional in ghost_intrinsic_metadata_t gh_intr_md));
control IngressDeparserT<H, M>(
    packet_out pkt, inout H hdr, in M metadata,
    @optional in ingress_intrinsic_metadata_for_deparser_t ig_intr_md_for_dprsr,
    @optional in ingress_intrinsic_metadata_t ig_intr_md);

parser EgressParserT<H, M>(
    packet_in pkt, out H hdr, out M eg_md,
    @optional out egress_intrinsic_metadata_t eg_intr_md,
    @optional out egress_intrinsic_metadata_from_parser_t eg_intr_md_from_prsr,
    @optional out egress_intrinsic_metadata_for_deparser_t eg_intr_md_for_dprsr);
control EgressT<H, M>(
    inout H hdr, inout M eg_md,
    @optional in egress_intrinsic_metadata_t eg_intr_md,
    @optional in egress_intrinsic_metadata_from_parser_t eg_intr_md_from_prsr,
    @optional inout egress_intrinsic_metadata_for_deparser_t eg_intr_md_for_dprsr,
    @optional inout egress_intrinsic_metadata_for_output_port_t eg_intr_md_for_oport);
control EgressDeparserT<H, M>(
    packet_out pkt, inout H hdr, in M metadata,
    @optional in egress_intrinsic_metadata_for_deparser_t eg_intr_md_for_dprsr,
    @optional in egress_intrinsic_metadata_t eg_intr_md,
    @optional in egress_intrinsic_metadata_from_parser_t eg_intr_md_from_prsr);

#if __TARGET_TOFINO__ == 2
control GhostT(in ghost_intrinsic_metadata_t gh_intr_md);
#endif

package Pipeline<IH, IM, EH, EM>(
    IngressParserT<IH, IM> ingress_parser,
    IngressT<IH, IM> ingress,
    IngressDeparserT<IH, IM> ingress_deparser,
    EgressParserT<EH, EM> egress_parser,
    EgressT<EH, EM> egress,
    EgressDeparserT<EH, EM> egress_deparser
    _TOFINO2(, @optional GhostT ghost));

// One pipeline runs in all four pipes. Of two, the first runs in pipes 0 and 2.
#define _SWITCH_OF(Name, Pipe) \
    package Name<IH0, IM0, EH0, EM0, IH1, IM1, EH1, EM1, IH2, IM2, EH2, EM2, IH3, IM3, EH3, EM3>( \
        Pipe<IH0, IM0, EH0, EM0> pipe0, \
        @optional Pipe<IH1, IM1, EH1, EM1> pipe1, \
        @optional Pipe<IH2, IM2, EH2, EM2> pipe2, \
        @optional Pipe<IH3, IM3, EH3, EM3> pipe3)
_SWITCH_OF(Switch, Pipeline);

// A pipe with a parser for each group of ports. It is not modelled.
#define _PARSERS_OF(Name, P) \
    package Name<H, M>(P<H, M> prsr0, @optional P<H, M> prsr1, @optional P<H, M> prsr2, \
        @optional P<H, M> prsr3, @optional P<H, M> prsr4, @optional P<H, M> prsr5, \
        @optional P<H, M> prsr6, @optional P<H, M> prsr7, @optional P<H, M> prsr8, \
        @optional P<H, M> prsr9, @optional P<H, M> prsr10, @optional P<H, M> prsr11, \
        @optional P<H, M> prsr12, @optional P<H, M> prsr13, @optional P<H, M> prsr14, \
        @optional P<H, M> prsr15, @optional P<H, M> prsr16, @optional P<H, M> prsr17)
#if __TARGET_TOFINO__ == 1
_PARSERS_OF(IngressParsers, IngressParserT);
_PARSERS_OF(EgressParsers, EgressParserT);
package MultiParserPipeline<IH, IM, EH, EM>(
    IngressParsers<IH, IM> ig_prsr,
    IngressT<IH, IM> ingress,
    IngressDeparserT<IH, IM> ingress_deparser,
    EgressParsers<EH, EM> eg_prsr,
    EgressT<EH, EM> egress,
    EgressDeparserT<EH, EM> egress_deparser);
_SWITCH_OF(MultiParserSwitch, MultiParserPipeline);
#endif

#undef _PARSERS_OF
#undef _SWITCH_OF
#undef _TOFINO2

#endif
