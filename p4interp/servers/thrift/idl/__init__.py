"""Makes the classes that Thrift's compiler would, from the `.thrift` files in this folder.

`p4interp bmv2 --install` copies the folder for controllers, which may run in an environment of
their own. So it imports only Apache's `thrift`, and suits an older Python too.
"""

from __future__ import annotations

import re
from functools import cache
from pathlib import Path
from typing import Any, ClassVar, NamedTuple

from thrift.Thrift import TApplicationException, TException, TMessageType, TType

_TOKEN = re.compile(r"//.*|#.*|(\w+|[^\s\w,;])")
_BASE_TYPES = {
    "bool": (TType.BOOL, None),
    "i16": (TType.I16, None),
    "i32": (TType.I32, None),
    "i64": (TType.I64, None),
    "double": (TType.DOUBLE, None),
    "string": (TType.STRING, "UTF8"),
    "binary": (TType.STRING, "BINARY"),
}


class Field(NamedTuple):
    """One item of a `thrift_spec`."""

    number: int
    ttype: int
    name: str
    details: Any  # Of a string, a struct or a container.
    default: None = None


class Struct:
    thrift_spec: ClassVar[tuple[Field | None, ...]]  # By number.
    field_names: ClassVar[tuple[str, ...]]
    optional_names: ClassVar[frozenset[str]]

    def __init__(self, /, *values: Any, **named: Any) -> None:
        given = dict(zip(self.field_names, values), **named)  # noqa: B905
        if len(given) < len(values) + len(named) or not given.keys() <= set(self.field_names):
            raise TypeError(f"{type(self).__name__} takes {', '.join(self.field_names)}")
        vars(self).update(dict.fromkeys(self.field_names), **given)

    def read(self, protocol: Any) -> None:
        protocol.readStruct(self, self.thrift_spec)

    def write(self, protocol: Any) -> None:
        protocol.writeStruct(self, self.thrift_spec)

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and vars(other) == vars(self)

    def __repr__(self) -> str:
        fields = ", ".join(f"{name}={getattr(self, name)!r}" for name in self.field_names)
        return f"{type(self).__name__}({fields})"


class Failure(Struct, TException):  # type: ignore[misc]
    """The base of a declared exception, which has a `code`."""

    codes: ClassVar[Any]  # The code's enum.
    message = None
    __str__ = Struct.__repr__
    __hash__ = Exception.__hash__


class Method(NamedTuple):
    name: str
    arguments: Any  # The class of a struct.
    result: Any  # Likewise. It has `success` unless the method is void, and `ouch` if it throws.
    failure: Any  # The class of `ouch`, or None.


class Client:
    """The base of a service's client."""

    def __init__(self, iprot: Any, oprot: Any = None) -> None:
        self._iprot, self._oprot = iprot, oprot or iprot

    def _call(self, method: Method, values: tuple[Any, ...], named: dict[str, Any]) -> Any:
        arguments = method.arguments(*values, **named)
        self._oprot.writeMessageBegin(method.name, TMessageType.CALL, 0)
        arguments.write(self._oprot)
        self._oprot.writeMessageEnd()
        self._oprot.trans.flush()
        _, kind, _ = self._iprot.readMessageBegin()
        reply = TApplicationException() if kind == TMessageType.EXCEPTION else method.result()
        reply.read(self._iprot)
        self._iprot.readMessageEnd()
        failure = reply if kind == TMessageType.EXCEPTION else getattr(reply, "ouch", None)
        if failure is not None:
            raise failure
        return getattr(reply, "success", None)


class Interface:
    """One file, which has one service. Its enums, structs and exceptions are attributes."""

    def __init__(self, text: str) -> None:
        self.types: dict[str, Any] = {}
        self.methods: dict[str, Method] = {}
        self._tokens: list[str] = [token for token in reversed(_TOKEN.findall(text)) if token]
        while self._tokens:
            keyword, name, _ = self._take(), self._take(), self._take()
            if keyword == "enum":
                self.types[name] = self._enum(name)
            elif keyword == "service":
                self.Client = self._service()
            else:
                base = {"struct": Struct, "exception": Failure}[keyword]
                self.types[name] = self._struct(name, "}", base)

    def __getattr__(self, name: str) -> Any:
        try:
            return self.types[name]
        except KeyError:
            raise AttributeError(name) from None

    def _take(self) -> str:
        return self._tokens.pop()

    def _skips(self, token: str) -> bool:
        is_next = self._tokens[-1] == token
        if is_next:
            self._take()
        return is_next

    def _enum(self, name: str) -> type:
        values = {}
        while not self._skips("}"):
            member, _, number = self._take(), self._take(), self._take()
            values[member] = int(number)
        names = {number: member for member, number in values.items()}
        return type(name, (), {**values, "_NAMES_TO_VALUES": values, "_VALUES_TO_NAMES": names})

    def _type(self) -> tuple[int, Any]:
        name = self._take()
        if self._skips("<"):
            parts: list[Any] = []
            while not self._skips(">"):
                parts += self._type()
            return {"list": TType.LIST, "map": TType.MAP}[name], (*parts, False)
        if name in _BASE_TYPES:
            return _BASE_TYPES[name]
        declared = self.types[name]
        if issubclass(declared, Struct):
            return TType.STRUCT, (declared, declared.thrift_spec)
        return TType.I32, None

    def _struct(self, name: str, closer: str, base: type) -> Any:
        fields, optional, more = [], set(), {}
        while not self._skips(closer):
            number, _, is_optional = int(self._take()), self._take(), self._skips("optional")
            if base is Failure:
                more["codes"] = self.types[self._tokens[-1]]
            ttype, details = self._type()
            fields.append(Field(number, ttype, self._take(), details))
            if is_optional:
                optional.add(fields[-1].name)
        return _struct_class(name, base, fields, optional_names=frozenset(optional), **more)

    def _service(self) -> Any:
        while not self._skips("}"):
            outcomes = []
            if not self._skips("void"):
                ttype, details = self._type()
                outcomes.append(Field(0, ttype, "success", details))
            name, _ = self._take(), self._take()
            arguments, failure = self._struct(f"{name}_args", ")", Struct), None
            if self._skips("throws") and self._skips("("):
                outcomes.append(self._struct("", ")", Struct).thrift_spec[1])
                failure = outcomes[-1].details[0]
            result = _struct_class(f"{name}_result", Struct, outcomes)
            self.methods[name] = Method(name, arguments, result, failure)
        return type("Client", (Client,), {n: _stub(each) for n, each in self.methods.items()})


def _struct_class(name: str, base: type, fields: list[Field], **more: Any) -> Any:
    by_number = {field.number: field for field in fields}
    spec = tuple(by_number.get(number) for number in range(max(by_number, default=-1) + 1))
    names = tuple(field.name for field in fields)
    return type(name, (base,), {"thrift_spec": spec, "field_names": names, **more})


def _stub(method: Method) -> Any:
    return lambda self, /, *values, **named: self._call(method, values, named)


@cache
def load(name: str) -> Interface:
    """`name` is that of the file, and the one by which a client asks for the service."""
    return Interface(Path(__file__).with_name(f"{name}.thrift").read_text("utf-8"))
