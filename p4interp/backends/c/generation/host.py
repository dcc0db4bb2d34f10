"""Handing values to Python from C: for a call, a report or a failure."""

from collections.abc import Callable, Sequence
from typing import Any

from p4interp.backends.c.generation.numbers import Numbers
from p4interp.backends.c.generation.strings import Strings
from p4interp.backends.c.resources import Argument, HostSite, Resources
from p4interp.backends.c.words import WORD_BITS, Packing, ValuePacking
from p4interp.ir.target_nodes import BYTES
from p4interp.midend.flat.expressions import Value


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
        site = len(self._sites)
        described = self._write(arguments, "start_message(engine, {size})")
        self._sites.append(HostSite(function, described, result, copies))
        return self._numbers.declare("const u64 *", "results", f"p4i_call_host(engine, {site})")

    def report(self, function: Callable[..., Any], arguments: Sequence[Value]) -> None:
        """Python makes the call later, in its turn and with the clock as it is now."""
        room = f"p4i_start_report(engine, {len(self._sites)}, {{size}})"
        self._sites.append(HostSite(function, self._write(arguments, room)))

    def fail(self, function: Callable[..., Any], arguments: Sequence[Value]) -> None:
        """The packet stops, and Python makes the call, which raises."""
        described = self._write(arguments, "start_message(engine, {size})")
        self._numbers.lines.append(f"p4i_fail(engine, {len(self._sites)});")
        self._sites.append(HostSite(function, described))

    def _write(self, arguments: Sequence[Value], room: str) -> tuple[Argument, ...]:
        """`room` is C that gives a place for `{size}` words. The result says how to read them."""
        numbers = self._numbers
        values = [self._in_words(argument) for argument in arguments]
        leaves = [leaf for value in values for leaf in value.leaves]
        packing = Packing(leaf.width for leaf in leaves)
        message = numbers.declare("u64 *", "message", room.format(size=packing.words))
        for leaf, start in zip(leaves, packing.offsets, strict=True):
            numbers.store(message, start, leaf)
        return tuple(map(Argument.of, values))

    def _in_words(self, argument: Value) -> Value:
        if argument.type is not BYTES:
            return argument
        start, length = self._strings.keep(argument.leaves[0])
        bind = self._numbers.variables.bind
        return Value(BYTES, (bind(f"(uintptr_t){start}", WORD_BITS), bind(length, WORD_BITS)))
