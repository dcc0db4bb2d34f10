"""STF's lines, comments and quoted names."""

import re
from collections.abc import Iterator

from p4interp.support.diagnostics import Source, Span

# Single quotes, and a backslash before a quote, are for the strings of scapy's notation.
_BEFORE_COMMENT = re.compile(
    r"""(?:[^#/"'\\]++|\\["'\\]?|/(?!/)|"(?:[^"\\]|\\.)*+"|'(?:[^'\\]|\\.)*+'|["'])*+"""
)
_WORD = re.compile(r'"[^"]*"(?!\S)|\S+')
_PLAIN_NAME = re.compile(r"[A-Za-z_$][\w$]*(\.[A-Za-z_$][\w$]*)*", re.ASCII)
_PLAIN_WORD = re.compile(r"(?:[\w$.:&*|=>+-]|/(?!/))+", re.ASCII)
_ESCAPE = re.compile(r"\\u\{(10[0-9a-f]{4}|[0-9a-f]{1,5})\}")


def command_lines(source: Source) -> Iterator[tuple[str, Span]]:
    """Each line that has a command, without its comment and its outer spaces."""
    text, start, size = source.text, 0, len(source.text)
    while start < size:
        end = text.find("\n", start)
        if end < 0:
            end = size
        line = text[start:end]
        if ("#" in line or "//" in line) and (code := _BEFORE_COMMENT.match(line)):
            line = code[0]
        if command := line.strip():
            start += line.index(command[0])
            yield command, Span(source, start, start + len(command))
        start = end + 1


def split_words(line: str) -> list[str]:
    """The words of a command. One in double quotes may hold spaces."""
    return list(map(unquote, _WORD.findall(line))) if '"' in line else line.split()


def unquote(word: str) -> str:
    return _ESCAPE.sub(lambda escape: chr(int(escape[1], 16)), word.strip('"'))


def quote_name(name: str) -> str:
    """A name as p4c's runner and ours both read it. Only an unusual one needs the quotes."""
    return name if _PLAIN_NAME.fullmatch(name) else _in_quotes(name)


def quote_word(word: str) -> str:
    return word if _PLAIN_WORD.fullmatch(word) else _in_quotes(word)


def needs_escapes(text: str) -> bool:
    return not all(map(_can_be_quoted, text))


def _in_quotes(text: str) -> str:
    characters = (each if _can_be_quoted(each) else f"\\u{{{ord(each):x}}}" for each in text)
    return f'"{"".join(characters)}"'


def _can_be_quoted(character: str) -> bool:
    return character.isprintable() and character not in '"\\'
