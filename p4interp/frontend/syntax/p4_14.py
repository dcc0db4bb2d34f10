"""Tells a program in the older language, P4_14, from a P4_16 program with a mistake."""

import re

from p4interp.frontend.syntax import lexer
from p4interp.frontend.syntax.lexer import Tokens
from p4interp.support.diagnostics import P4Error, Source, Span

_OLD = re.compile(
    r"(?<!\w)(?:header_type \w+ \{|field_list \w+ \{|parser \w+ \{ (?:extract|return|set_metadata) "
    r"|control \w+ \{ (?:apply \(|if |\}|\w+ \( \))|table \w+ \{ (?:reads|actions) \{)"
)
_NEW = re.compile(r"(?<!\w)(?:apply \{|state \w+ \{ |package \w+ [<(])")


def refuse_p4_14(source: Source, preprocessed: Tokens, span: Span | None) -> None:
    """Called once parsing has failed. `preprocessed` goes as far as the preprocessor came."""
    text = " ".join(preprocessed.texts + lexer.split(source.text))
    if _OLD.search(text) and not _NEW.search(text):
        raise P4Error.of(
            "p4-14",
            "this is a P4_14 program, and p4interp reads only P4_16",
            span,
            "convert it with p4c: `p4test --std p4-14 --pp new.p4 old.p4`",
        ) from None
