"""Annotations, as P4Info shows them and as P4Runtime defines some."""

from collections.abc import Container
from itertools import groupby

from p4interp import ir
from p4interp.control.p4info.text import Message, scalar

_SHOWN_ELSEWHERE = ("name", "id", "brief", "description")
# p4c prints the values of these, and the tokens of all others.
_EVALUATED = ("controller_header", "deprecated", "field_list", "max_group_size", "noWarn")


def value_of(annotations: ir.Annotations, name: str) -> int | str | None:
    annotation = ir.find_annotation(annotations, name)
    return annotation.values[0] if annotation and annotation.values else None


def is_hidden(annotations: ir.Annotations) -> bool:
    return ir.find_annotation(annotations, "hidden") is not None


def arguments_of(annotation: ir.Annotation) -> list[list[str]]:
    """The tokens between its commas."""
    texts = (token.text for token in annotation.tokens)
    return [list(run) for is_comma, run in groupby(texts, ",".__eq__) if not is_comma]


def listed(annotations: ir.Annotations, without: Container[str] = ()) -> Message:
    plain = [
        _as_text(each)
        for each in annotations
        if not (each.is_structured or each.name in _SHOWN_ELSEWHERE or each.name in without)
    ]
    structured = [_structured(each) for each in annotations if each.is_structured]
    return {"annotations": plain, "structured_annotations": structured}


def documented(annotations: ir.Annotations, without: Container[str] = ()) -> Message:
    texts = {name: value_of(annotations, name) for name in ("brief", "description")}
    has_doc = any(text is not None for text in texts.values())
    return {**listed(annotations, without), "doc": texts if has_doc else None}


def _as_text(annotation: ir.Annotation) -> str:
    if annotation.name in _EVALUATED and annotation.values:
        body = ", ".join(f'"{v}"' if isinstance(v, str) else str(v) for v in annotation.values)
    else:
        body = " ".join(token.text for token in annotation.tokens)
    return f"@{annotation.name}({body})" if body else f"@{annotation.name}"


def _structured(annotation: ir.Annotation) -> Message:
    values = [_expression(value) for value in annotation.values or ()]
    if annotation.keys:
        pairs = zip(annotation.keys, values, strict=True)
        listing: list[Message] = [{"key": key, "value": value} for key, value in pairs]
        return {"name": annotation.name, "kv_pair_list": {"kv_pairs": listing}}
    return {"name": annotation.name, "expression_list": {"expressions": values} if values else None}


def _expression(value: int | str) -> Message:
    kind = "bool" if isinstance(value, bool) else "int64" if isinstance(value, int) else "string"
    return {f"{kind}_value": scalar(value)}
