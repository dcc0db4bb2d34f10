"""Python statements as a tree, whose leaves may be decided late, and their indentation."""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias


class Suite(NamedTuple):
    header: str
    body: "list[Code]"


class Choice(NamedTuple):
    condition: str
    negation: str
    then: "list[Code]"
    otherwise: "list[Code]"
    remark: str = ""


# A callable gives its lines once the whole function is known.
Code: TypeAlias = str | Suite | Choice | Callable[[], list[str]]

_INDENT = "    "


def render(body: list[Code]) -> str:
    lines: list[str] = []
    _write(_settled(body), "", lines)
    return "\n".join([*lines, ""])


def _settled(body: list[Code]) -> list[Code]:
    return [line for code in body for line in (code() if callable(code) else (code,))]


def _write(body: list[Code], indent: str, lines: list[str]) -> None:
    for code in body or ["pass"]:
        if isinstance(code, Suite):
            lines.append(f"{indent}{code.header}:")
            _write(_settled(code.body), indent + _INDENT, lines)
        elif isinstance(code, Choice):
            _write_choice("if", code, indent, lines)
        else:
            lines.append(f"{indent}{code}")


def _write_choice(word: str, choice: Choice, indent: str, lines: list[str]) -> None:
    condition, then, otherwise = choice.condition, _settled(choice.then), _settled(choice.otherwise)
    if not then:
        condition, then, otherwise = choice.negation, otherwise, then
    lines.append(f"{indent}{word} {condition}:{choice.remark}")
    _write(then, indent + _INDENT, lines)
    if len(otherwise) == 1 and isinstance(otherwise[0], Choice):
        _write_choice("elif", otherwise[0], indent, lines)
    elif otherwise:
        lines.append(f"{indent}else:")
        _write(otherwise, indent + _INDENT, lines)
