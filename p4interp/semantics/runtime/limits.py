"""How long one packet may run. All engines stop here, with these words."""

from p4interp.support.diagnostics import Diagnostic, Span

MAX_PARSER_TRANSITIONS = 20_000  # In one run of one parser.
MAX_LOOP_ITERATIONS = 100_000  # Of all `for` loops in one stage.
MAX_STAGES_IN_A_ROW = 1_000  # For a packet, counting those of the packets that it is a copy of.
MAX_STAGE_RUNS = 10_000  # For a packet and all its copies.
MAX_INT_SHIFT = 1_024  # An `int` that is not constant goes no further left. This one stops nothing.


def endless_parser(span: Span) -> Diagnostic:
    message = f"the parser did not finish within {MAX_PARSER_TRANSITIONS:,} transitions"
    return Diagnostic("limit-parser", message, span, "look for a loop that consumes no bits")


def endless_loop(span: Span) -> Diagnostic:
    message = f"loops ran more than {MAX_LOOP_ITERATIONS:,} times for one packet"
    return Diagnostic("limit-loop", message, span, "check that the condition becomes false")


def endless_packet(span: Span) -> Diagnostic:
    message = (
        f"the packet was still in the switch after {MAX_STAGES_IN_A_ROW:,} stages,"
        f" or {MAX_STAGE_RUNS:,} counting its copies"
    )
    hint = "look for a recirculation, resubmission or clone that has no end condition"
    return Diagnostic("limit-packet", message, span, hint)
