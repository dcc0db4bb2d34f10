"""Files of one command to a line."""

from collections.abc import Iterator

from p4interp.diagnostics import Source, Span


def command_lines(source: Source) -> Iterator[tuple[str, Span]]:
    """Each line that has a command, without its comment and its outer spaces."""
    text, start = source.text, 0
    while start < len(text):
        end = text.find("\n", start)
        if end < 0:
            end = len(text)
        line = text[start:end].partition("#")[0].partition("//")[0].rstrip()
        if command := line.lstrip():
            stop = start + len(line)
            yield command, Span(source, stop - len(command), stop)
        start = end + 1
