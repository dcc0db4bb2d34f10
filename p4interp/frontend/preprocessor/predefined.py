"""The macros that a program starts with."""

from collections.abc import Callable, Mapping
from itertools import count
from pathlib import PurePath

from p4interp.frontend.preprocessor.expansion import Computed, string_literal
from p4interp.frontend.preprocessor.macros import Macro, read_definition
from p4interp.frontend.syntax import lexer
from p4interp.support.diagnostics import InputError, Source

# The date and the time are what `cpp` gives when it cannot tell them, so that runs repeat.
_CONSTANTS = {
    "__ASSEMBLER__": "1",
    "__STDC__": "1",
    "__STDC_HOSTED__": "1",
    "__DATE__": '"??? ?? ????"',
    "__TIME__": '"??:??:??"',
    "__TIMESTAMP__": '"??? ??? ?? ??:??:?? ????"',
    "_Pragma(text)": "",  # No pragma that it could name means anything to P4.
}


def predefined_macros(
    program: Source, defines: Mapping[str, str], include_level: Callable[[], int]
) -> dict[str, Macro | Computed]:
    """Those of `cpp`, and then those of `-D`."""
    counter = count()
    macros: dict[str, Macro | Computed] = {
        "__FILE__": lambda use: string_literal(use.presumed.file),
        "__FILE_NAME__": lambda use: string_literal(PurePath(use.presumed.file).name),
        "__BASE_FILE__": lambda _: string_literal(program.name),
        "__LINE__": lambda use: str(use.presumed.line),
        "__COUNTER__": lambda _: str(next(counter)),
        "__INCLUDE_LEVEL__": lambda _: str(include_level()),
    }
    for name, value in {**_CONSTANTS, **defines}.items():
        macro = _definition(name, value)
        macros[macro.name] = macro
    return macros


def _definition(name: str, value: str) -> Macro:
    if not lexer.is_word(name.partition("(")[0]):
        raise InputError.of("bad-macro", f"`{name}` cannot be the name of a macro")
    text = f"{name} {value}".replace("\n", " ")
    return read_definition(lexer.scan(text, Source("<command line>", text), 0))
