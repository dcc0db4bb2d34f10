"""The files of which a program is made: to edit each, and to download them as one."""

import re
from contextlib import suppress
from pathlib import PurePath

from p4interp.frontend.preprocessor import Preprocessor
from p4interp.loading import parse_options
from p4interp.servers.playground.limits import MAX_TEXT_CHARACTERS
from p4interp.servers.playground.requests import Json, Program
from p4interp.support.diagnostics import P4Error, Source, Span
from p4interp.support.reading import read_source

_PRAGMA_ONCE = re.compile(r"^[ \t]*#[ \t]*pragma[ \t]+once\b.*\n?", re.MULTILINE)


def list_included(request: Program) -> Json:
    """The program's own included files, each as it is on disk, and the program as one file."""
    edited, texts = set(request.options.buffers.values()), {}
    for source in dict.fromkeys(_own_includes(request).values()):
        with suppress(P4Error):  # An edited file may have gone from the disk.
            texts[source.name] = (read_source(source.name) if source in edited else source).text
    answer: Json = {"findings": [], "included": texts}
    with suppress(P4Error):  # `bundle` says why, if the page asks for it.
        answer["whole"] = as_one_file(request)
    return answer


def bundle(request: Program) -> Json:
    return {"findings": [], "downloads": {PurePath(request.source.name).name: as_one_file(request)}}


def as_one_file(request: Program) -> str:
    """The program as a file that needs no other of its own, and no `-I` or `-D`."""
    defines = [f"#define {name} {value}\n" for name, value in request.options.defines.items()]
    return "".join(defines) + _Splicer(_own_includes(request)).text_of(request.source)


def _own_includes(request: Program) -> dict[Span, Source]:
    preprocessor = Preprocessor(parse_options(request.options), goes_on=True)
    with suppress(P4Error):  # The type checker's job reports it.
        preprocessor.run(request.source)
    return {span: each for span, each in preprocessor.included.items() if not each.is_library}


class _Splicer:
    """Puts each included file in the place of the line that includes it."""

    def __init__(self, included: dict[Span, Source]) -> None:
        self._included = {(span.source, span.line): source for span, source in included.items()}
        self._left_out: set[Source] = set()  # Those that are being spliced, or are wanted once.
        self._size = 0

    def text_of(self, source: Source) -> str:
        self._left_out.add(source)
        lines = []
        for number, line in enumerate(source.text.split("\n"), 1):
            inner = self._included.get((source, number))
            if inner is None:
                lines.append(self._counted(line))
            elif inner not in self._left_out:
                name = PurePath(inner.name).name
                lines += f"// {name}", self.text_of(inner).rstrip("\n"), f"// End of {name}"
        text, wanted_once = _PRAGMA_ONCE.subn("", "\n".join(lines))
        if not wanted_once:
            self._left_out.remove(source)
        return text

    def _counted(self, line: str) -> str:
        self._size += len(line) + 1
        if self._size > 10 * MAX_TEXT_CHARACTERS:
            message = f"as one file, the program has over {10 * MAX_TEXT_CHARACTERS:,} characters"
            raise P4Error.of("limit-exceeded", message, hint="download each file by itself")
        return line
