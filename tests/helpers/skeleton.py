"""The V1Model program that the tests of the checkers and the generator fill in."""

from p4interp.support.reading import text_source


def skeleton(
    *, headers, parser, ingress, declare="", egress="", compute="", top="", deparser="", typed=None
):
    """`typed` maps the blocks P, I and D to their Π4 annotations."""

    def note(block):
        text = (typed or {}).get(block, "")
        return text if not text or text.startswith("@") else f'@pi4("{text}")'

    return text_source(
        "test.p4",
        f"""#include <core.p4>
#include <v1model.p4>
header h_t {{ bit<8> f; bit<8> g; }} header var_t {{ varbit<32> data; }}
header_union u_t {{ h_t a; h_t b; }}
struct headers_t {{ {headers} }}
struct meta_t {{ bit<8> x; bit<1> bit1; bool flag; }}
{top}
{note("P")} parser P(packet_in packet, out headers_t hdr, inout meta_t meta,
inout standard_metadata_t std) {{ {parser}
}}
control V(inout headers_t hdr, inout meta_t meta) {{ apply {{}} }}
{note("I")} control I(inout headers_t hdr, inout meta_t meta, inout standard_metadata_t std) {{
{declare}
apply {{
{ingress}
}} }}
control E(inout headers_t hdr, inout meta_t meta, inout standard_metadata_t std) {{ apply {{
{egress}
}} }}
control Sums(inout headers_t hdr, inout meta_t meta) {{ apply {{
{compute}
}} }}
{note("D")} control D(packet_out packet, in headers_t hdr) {{ apply {{ packet.emit(hdr);
{deparser}
}} }}
V1Switch(P(), V(), I(), E(), Sums(), D()) main;
""",
    )
