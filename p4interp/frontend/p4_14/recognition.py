"""Tells P4_14 from P4_16, and Tofino's dialect of P4_14 from the standard language."""

import re
from collections.abc import Iterable

from p4interp.frontend.p4_14 import tree
from p4interp.frontend.syntax.lexer import Tokens
from p4interp.support.diagnostics import Diagnostic, P4Error, Span

TOFINO_DIALECT = "tofino-p4-14"  # The code of the refusal.

_ONLY_IN_P4_14 = re.compile(
    r"(?<!\S)(?:(?:header_type|field_list|counter|meter|register) \w+ \{|metadata \w+ \w+ ;"
    r"|parser \w+ \{ (?:extract|return|set_metadata) |control \w+ \{ (?:apply \(|if |\}|\w+ \( \))"
    r"|table \w+ \{ (?:reads|actions) \{|blackbox \w+ \w+ \{)"
)
_ONLY_IN_P4_16 = re.compile(r"(?<!\S)(?:apply \{|state \w+ \{ |package \w+ [<(])")

_TOFINO_INCLUDE = re.compile(
    r'["<]tofino/(intrinsic_metadata|constants|primitives|pktgen_headers|\w+_blackbox)\.p4[">]'
)
_TOFINO_BLACKBOXES = ("stateful_alu", "lpf", "wred", "meter")
_TOFINO_METADATA = re.compile(r"[ie]g_(intr_md|pg_md|prsr_ctrl)\w*")
_TOFINO_PRIMITIVES = ("bypass_egress", "invalidate", "sample_e2e")


def is_p4_14(tokens: Iterable[str]) -> bool:
    """Whether a program that does not parse as P4_16 is in the older language."""
    text = " ".join(tokens)
    return bool(_ONLY_IN_P4_14.search(text)) and not _ONLY_IN_P4_16.search(text)


def refuse_tofino_include(failure: Diagnostic) -> None:
    """Call this when the preprocessor has failed."""
    span = failure.span
    if failure.code == "include-not-found" and span and _TOFINO_INCLUDE.fullmatch(span.text):
        raise _tofino_dialect(f"#include {span.text}", span) from None


def refuse_tofino_blackboxes(tokens: Tokens) -> None:
    """Their attributes have a grammar of their own, so this comes before parsing."""
    for position, text in enumerate(tokens.texts[:-1]):
        if text == "blackbox" and (kind := tokens.texts[position + 1]) in _TOFINO_BLACKBOXES:
            span = tokens.spans[position].to(tokens.spans[position + 1])
            raise _tofino_dialect(f"blackbox {kind}", span)


def refuse_tofino_names(tokens: Tokens, declarations: Iterable[tree.Declaration]) -> None:
    """Tofino's compiler declares these itself. A program may declare them for BMv2."""
    declared = {each.name.text for each in declarations}
    for text, following, span in zip(tokens.texts, tokens.texts[1:], tokens.spans, strict=False):
        is_metadata = following == "." and _TOFINO_METADATA.fullmatch(text)
        is_primitive = following == "(" and text in _TOFINO_PRIMITIVES
        if (is_metadata or is_primitive) and text not in declared and not _is_in_pragma(span):
            raise _tofino_dialect(text, span)


def _is_in_pragma(span: Span) -> bool:
    return "@pragma" in span.source.line_text(span.line)


def _tofino_dialect(evidence: str, span: Span) -> P4Error:
    message = f"`{evidence}` belongs to Tofino's dialect of P4_14, which p4interp does not read"
    hint = "p4interp runs P4_14 that is written for BMv2, and Tofino programs in P4_16"
    return P4Error.of(TOFINO_DIALECT, message, span, hint)
