"""A header type as the paper writes it: `ethernet·(1 + ipv4·(1 + tcp))`."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from p4interp.analysis.safep4 import header_types as types
from p4interp.analysis.safep4.encoding import Encoding
from p4interp.analysis.safep4.header_types import Bits, Condition, HeaderType
from p4interp.analysis.safep4.usage import header_name
from p4interp.midend.flat.expressions import Var

MAX_TERMS = 120


class _TooLong(Exception):
    pass


class Headers(NamedTuple):
    type: HeaderType
    validities: Sequence[Var]  # The type is shown for these alone.


def show(shown: Headers, encoding: Encoding) -> str:
    """A long type is only summed up."""
    bits, wanted = encoding.bits, set(shown.validities)
    ordered = [variable for variable in encoding.codes if variable in wanted]
    headers = dict(zip(_names(ordered), (encoding.codes[v].bits for v in ordered), strict=True))
    type_ = shown.type.exists(bits.every().exists(bits.all_of(headers.values())))
    try:
        return _Writer(headers, bits).product(type_, list(headers))
    except _TooLong:
        always = [name for name, valid in headers.items() if types.includes(type_, valid)]
        never = [name for name, valid in headers.items() if types.includes(type_, ~valid)]
        others = [name for name in headers if name not in always and name not in never]
        count = type_.sat_count(bits.count) >> bits.count - len(headers)
        return "·".join([*always, f"({count:,} sets of {', '.join(others)})"])


def _names(validities: Sequence[Var]) -> list[str]:
    """Without the struct's name, if all lie in the same one."""
    names = [header_name(each) for each in validities]
    structs = {name.partition(".")[0] for name in names}
    return [name.partition(".")[2] or name for name in names] if len(structs) == 1 else names


class _Writer:
    def __init__(self, headers: Mapping[str, Condition], bits: Bits) -> None:
        self._headers, self._bits = headers, bits
        self._terms = 0

    def product(self, type_: HeaderType, names: list[str]) -> str:
        if types.is_empty(type_):
            return "0"
        factors = self._factors(type_, names)
        if len(factors) == 1:
            return " + ".join(factors[0])
        return _concatenation(factors)

    def _factors(self, type_: HeaderType, names: list[str]) -> list[list[str]]:
        """A concatenation of choices."""
        names = [name for name in names if not types.includes(type_, ~self._headers[name])]
        factors, start = [], 0
        for end in range(1, len(names) + 1):
            head = self._without(type_, names[end:])
            if head & self._without(type_, names[:end]) == type_:
                factors.append(self._choices(self._without(head, names[:start]), names[start:end]))
                start = end
        return factors

    def _choices(self, type_: HeaderType, names: list[str]) -> list[str]:
        self._terms += 1
        if self._terms > MAX_TERMS:
            raise _TooLong
        first, *rest = names
        valid = self._headers[first]
        choices = []
        if not types.is_empty(absent := types.forget(type_, valid, ~valid)):
            factors = self._factors(absent, rest)
            choices = factors[0] if len(factors) == 1 else [_concatenation(factors)]
        present = self._factors(types.forget(type_, valid, valid), rest)
        position = int(choices[:1] == ["1"])
        return [*choices[:position], _concatenation([[first], *present]), *choices[position:]]

    def _without(self, type_: HeaderType, names: list[str]) -> HeaderType:
        return type_.exists(self._bits.all_of(self._headers[name] for name in names))


def _concatenation(factors: list[list[str]]) -> str:
    written = [each[0] if len(each) == 1 else f"({' + '.join(each)})" for each in factors]
    return "·".join(written) or "1"
