"""Undefined values. Every one of them comes from `Havoc.choose`."""

from collections.abc import Mapping
from random import Random
from typing import Literal, get_args

from p4interp import ir
from p4interp.ir import Cause
from p4interp.support.diagnostics import Diagnostic, Label, Span

Choice = Literal["zero", "ones", "stale", "random"]
Policy = Literal["target", "zero", "ones", "stale", "random", "trap"]
POLICIES: tuple[Policy, ...] = get_args(Policy)


class Havoc:
    def __init__(self, policy: Policy, of_target: Mapping[Cause, Choice], random: Random) -> None:
        self.policy = policy
        self.traps = policy == "trap"
        self.random = random
        self.choices: dict[Cause, Choice] = {
            cause: of_target.get(cause, "zero") if policy in ("target", "trap") else policy
            for cause in Cause
        }

    def choose(self, cause: Cause, type_: ir.ScalarType, stale: int = 0) -> int:
        """`stale` is what the storage happens to hold."""
        match self.choices[cause]:
            case "zero":
                return ir.wrap(0, type_)
            case "ones":
                return ir.wrap(-1, type_)
            case "stale":
                return ir.wrap(stale, type_)
            case "random":
                return ir.wrap(self.random.getrandbits(type_.width), type_)


def undefined_value(what: str, cause: Cause, span: Span) -> Diagnostic:
    """What `trap` says of any cause but an invalid header."""
    return Diagnostic("havoc-undefined-value", f"`{what}` is undefined: {cause.value}", span)


def invalid_access(header: str, is_write: bool, span: Span, since: Span | None) -> Diagnostic:
    """What `trap` says of an invalid header. `since` is where it last became invalid."""
    test = f"valid({header})" if span.source.is_p4_14 else f"{header}.isValid()"
    return Diagnostic(
        "havoc-invalid-header",
        f"{'write to' if is_write else 'read of'} a field of `{header}`, which is invalid",
        span,
        hint=f"test `{test}` first",
        labels=(Label(since, "invalid since here"),) if since else (),
    )
