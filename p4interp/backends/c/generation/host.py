"""Handing values to Python from C: for a call, a report or a failure."""

from collections.abc import Callable, Sequence
from typing import Any

from p4interp.backends.c.generation.numbers import Numbers
from p4interp.backends.c.generation.strings import Strings
from p4interp.backends.c.resources import Argument, HostSite, Resources
from p4interp.backends.c.words import WORD_BITS, Packing, ValuePacking, words_for
from p4interp.ir.target_nodes import BYTES
from p4interp.midend.flat.expressions import Expr, Static, Value


class Host:
    def __init__(self, numbers: Numbers, strings: Strings, resources: Resources) -> None:
        self._numbers, self._strings, self._sites = numbers, strings, resources.sites

    def call(
        self,
        function: Callable[..., Any],
        arguments: Sequence[Value],
        result: ValuePacking | None = None,
        copies: Packing | None = None,
    ) -> str:
        """Gives a pointer to the results."""
        site = self._send(HostSite(function, (), result, copies), arguments, "start_message(engine")
        return self._numbers.declare("const u64 *", "results", f"p4i_call_host(engine, {site})")

    def report(self, function: Callable[..., Any], arguments: Sequence[Value]) -> None:
        """Python makes the call later, in its turn and with the clock as it is now."""
        self._send(
            HostSite(function, ()), arguments, f"p4i_start_report(engine, {len(self._sites)}"
        )

    def fail(self, function: Callable[..., Any], arguments: Sequence[Value]) -> None:
        """The packet stops, and Python makes the call, which raises."""
        site = self._send(HostSite(function, ()), arguments, "start_message(engine")
        self._numbers.lines.append(f"p4i_fail(engine, {site});")

    def _send(self, site: HostSite, arguments: Sequence[Value], begin: str) -> int:
        numbers = self._numbers
        values = [self._in_words(argument) for argument in arguments]
        leaves = [leaf for value in values for leaf in value.leaves]
        size = sum(words_for(leaf.width) for leaf in leaves)
        message = numbers.declare("u64 *", "message", f"{begin}, {size})")
        for leaf, start in zip(leaves, Packing(each.width for each in leaves).offsets, strict=True):
            numbers.store(message, start, leaf)
        described = [Argument(value.type, tuple(map(_described, value.leaves))) for value in values]
        self._sites.append(site._replace(arguments=tuple(described)))
        return len(self._sites) - 1

    def _in_words(self, argument: Value) -> Value:
        if argument.type is not BYTES:
            return argument
        start, length = self._strings.keep(argument.leaves[0])
        bind = self._numbers.variables.bind
        return Value(BYTES, (bind(f"(uintptr_t){start}", WORD_BITS), bind(length, WORD_BITS)))


def _described(leaf: Expr) -> int | Static:
    return leaf if isinstance(leaf, Static) else leaf.width
