"""How much the front end takes. `docs/language.md` lists these limits."""

from p4interp.support.diagnostics import P4Error, Span

MAX_FILE_BYTES = 32 * 2**20
MAX_TOKENS = 10_000_000
MAX_INCLUDE_DEPTH = 200
MAX_INCLUDES = 10_000
MAX_MACRO_DEPTH = 200
MAX_MACRO_TOKENS = 2_000_000
MAX_TOKENS_PER_MACRO_USE = 250_000
MAX_NESTING = 500
MAX_TREE_DEPTH = 5_000  # `support.recursion` makes room for this many levels.
MAX_DECIMAL_DIGITS = 4_000
MAX_LITERAL_LENGTH = 100_000
MAX_ERRORS = 20


def exceeded(what: str, limit: int, span: Span) -> P4Error:
    return P4Error.of("limit-exceeded", f"{what} (the limit is {limit:,})", span)
