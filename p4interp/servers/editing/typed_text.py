"""What the text just before the cursor says about the name that is being typed.

This reads tokens and not the tree, since the line that is being typed seldom parses.
"""

import re
from typing import Literal, NamedTuple

from p4interp.frontend.preprocessor.sections import COMMENT_OR_QUOTED
from p4interp.frontend.syntax import lexer
from p4interp.frontend.syntax.parser.cursor import is_name

Wanted = Literal[
    "nothing", "name", "member", "state", "match kind", "action", "property", "annotation", "file"
]

_COMMENT_OR_QUOTED = re.compile(rf"{COMMENT_OR_QUOTED} | /\*.*", re.VERBOSE | re.DOTALL)
_INCLUDE = re.compile(r"\s*#\s*include\s*<[\w./]*")
_MAX_LOOK_BACK = 20_000  # In characters.
_OPENERS = {")": "(", "]": "[", "}": "{", ">": "<"}


class Typing(NamedTuple):
    wanted: Wanted
    receiver: tuple[str, ...] = ()  # For a member, the tokens before the dot.


def typing_at(text: str, offset: int) -> Typing:
    if _INCLUDE.fullmatch(text, text.rfind("\n", 0, offset) + 1, offset):
        return Typing("file")
    # The marker joins a name that has been begun, and vanishes in a comment or a string.
    code = _COMMENT_OR_QUOTED.sub(" ", f"{text[:offset]}_")
    if not code.endswith("_"):
        return Typing("nothing")
    *tokens, begun = lexer.split(code[-_MAX_LOOK_BACK:])
    if begun[0].isdigit():
        return Typing("nothing")
    match tokens[-1:]:
        case ["."]:
            receiver = _receiver(tokens[:-1])
            return Typing("member", receiver) if receiver else Typing("name")
        case ["@"]:
            return Typing("annotation")
        case ["transition"]:
            return Typing("state")
    return Typing(_wanted_in_braces(tokens))


def _wanted_in_braces(tokens: list[str]) -> Wanted:
    brace = _opening([*tokens, "}"], len(tokens))
    if brace is None:
        return "name"
    last = tokens[-1]
    begins_item = last in ("{", ";") or tokens[-2:-1] == ["@"]
    match tokens[max(0, brace - 2) : brace]:
        case ["key", "="] if last == ":" and tokens[brace:].count("[") == tokens[brace:].count("]"):
            return "match kind"
        case ["actions", "="] if begins_item:
            return "action"
        case ["entries", "="] if last == ":":
            return "action"
        case ["table", _] if tokens[-2:] == ["default_action", "="]:
            return "action"
        case ["table", _] if begins_item or last in ("}", "const"):
            return "property"
        case [_, ")"] if last == ":":
            subjects = _opening(tokens, brace - 1)
            return "state" if subjects and tokens[subjects - 1] == "select" else "name"
    return "name"


def _opening(tokens: list[str], closer: int) -> int | None:
    """The position of the bracket that the one at `closer` closes."""
    depth, steps = 0, {tokens[closer]: 1, _OPENERS[tokens[closer]]: -1}
    for position in range(closer, -1, -1):
        depth += steps.get(tokens[position], 0)
        if depth == 0:
            return position
    return None


def _receiver(tokens: list[str]) -> tuple[str, ...]:
    """The names, selections and calls at the end. An index becomes 0, which has the same type."""
    parts: list[str] = []
    end = len(tokens)
    while end:
        last = tokens[end - 1]
        is_type_arguments = last == ">" and parts[:1] == ["("]
        if last in (")", "]") or is_type_arguments:
            start = _opening(tokens, end - 1)
            if start is None:
                return ()
            parts[:0] = ["[", "0", "]"] if last == "]" else tokens[start:end]
            end = start
        elif is_name(last) or last in ("this", "error"):
            parts.insert(0, last)
            if tokens[end - 2 : end - 1] != ["."]:
                break
            parts.insert(0, ".")
            end -= 2
        else:
            break
    return tuple(parts)
