"""What P4Info says of the program as a whole."""

import sys
from collections.abc import Iterator

from p4interp import ir
from p4interp.control.p4info.annotations import arguments_of, documented
from p4interp.control.p4info.text import Message
from p4interp.semantics.architecture.pipeline import Pipeline
from p4interp.support.diagnostics import P4Error
from p4interp.support.entry_points import entry_points

_TEXTS = ("name", "version", "arch", "organization", "contact", "url")
_LIMITS = (
    "multicast_group_table_size",
    "multicast_group_table_total_replicas",
    "multicast_group_table_max_replicas_per_entry",
)


def package_info(pipeline: Pipeline) -> Message:
    program = pipeline.program
    annotations = program.main.annotations if program.main else ()
    texts = ir.find_annotation(annotations, "pkginfo")
    limits = ir.find_annotation(annotations, "platform_property")
    return {
        "arch": _architecture(pipeline),
        **dict(_pairs(texts, _TEXTS, str, program) if texts else ()),
        **documented(annotations, ["pkginfo", "platform_property"]),
        "platform_properties": dict(_pairs(limits, _LIMITS, int, program)) if limits else None,
    }


def _architecture(pipeline: Pipeline) -> str:
    """The name of the installed target that runs the program, or else that of its package."""
    for name, reference in entry_points("p4interp.targets").items():
        module, _, attribute = reference.partition(":")
        if getattr(sys.modules.get(module), attribute, None) in type(pipeline.target).__mro__:
            return name
    return pipeline.target.package


def _pairs(
    annotation: ir.Annotation, keys: tuple[str, ...], kind: type[int | str], program: ir.Program
) -> Iterator[tuple[str, int | str]]:
    """Like p4c, it passes over the keys that it does not know."""
    for key, *rest in arguments_of(annotation):
        if key in keys:
            value = _value(rest[1:], program) if rest[:1] == ["="] else None
            if not isinstance(value, kind):
                noun = "a string" if kind is str else "a number"
                message = f"`{key}` in `@{annotation.name}` must be {noun}"
                raise P4Error.of("invalid-annotation", message, annotation.span)
            yield key, value


def _value(tokens: list[str], program: ir.Program) -> ir.Value:
    match [token for token in tokens if token not in ("(", ")")]:
        case [name] if name in program.constants:
            return program.constants[name].value
        case [number] if number[0].isdigit():
            try:
                return int(number, 10 if number.isdigit() else 0)
            except ValueError:
                return None
        case [_, *_] as parts if all(part[0] == '"' for part in parts[::2]):
            if set(parts[1::2]) <= {"++"}:
                return "".join(part[1:-1] for part in parts[::2])
    return None
