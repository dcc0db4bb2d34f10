"""Files of one command to a line."""

from collections.abc import Iterator

from p4interp.support.diagnostics import Source, Span


def command_lines(source: Source) -> Iterator[tuple[str, Span]]:
    """Each line that has a command, without its comment and its outer spaces."""
    text, start, size = source.text, 0, len(source.text)
    while start < size:
        end = text.find("\n", start)
        if end < 0:
            end = size
        line = text[start:end]
        if "#" in line or "//" in line:
            line = line.partition("#")[0].partition("//")[0]
        if command := line.strip():
            start += line.index(command[0])
            yield command, Span(source, start, start + len(command))
        start = end + 1
