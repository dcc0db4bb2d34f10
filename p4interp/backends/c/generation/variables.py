"""Where generated code keeps its values: in C's own variables, or in the engine's frame.

The frame is one structure on the heap. It holds what is too wide for the stack, and what several
parts of a procedure share.
"""

from collections.abc import Collection

from p4interp.backends.c.generation.text import MAX_NARROW_WIDTH, c_type, offset
from p4interp.backends.c.words import GREATEST_WORD, WORD_BITS, words_for
from p4interp.backends.identifiers import Identifiers
from p4interp.midend.cfg.nodes import DATA, OUTPUT, Window
from p4interp.midend.flat.expressions import Const, Var

# `DATA` is two variables in C. `OUTPUT` is a count, and its bits lie in the engine.
_PACKET_PARTS = {
    DATA: (("const u8 *", "data"), ("size_t ", "data_length")),
    OUTPUT: (("u64 ", "emitted"),),
}


class Variables:
    def __init__(self) -> None:
        self._identifiers = Identifiers()
        self._fields: dict[str, None] = {}
        self._constants: dict[Const, str] = {}
        self._temporaries: dict[Var, str] = {}
        self._words_in_use = self._temporary_words = 0
        # Of the procedure that is being written:
        self.shared: Collection[Var] = ()
        self.opaque: Collection[Var] = ()  # Those whose values the C compiler must not follow.

    def name(self, variable: Var, part: int = 0) -> str:
        if variable in self._temporaries:
            return self._temporaries[variable]
        c_type_, identifier = self._parts(variable)[part]
        if variable.width > MAX_NARROW_WIDTH:
            self._fields[f"u64 {identifier}[{words_for(variable.width)}];"] = None
            return f"frame->{identifier}"
        if variable in self.shared:
            self._fields[f"{c_type_}{identifier};"] = None
            identifier = f"frame->{identifier}"
        return f"(*(volatile {c_type_}*)&{identifier})" if variable in self.opaque else identifier

    @property
    def data(self) -> str:
        return self.name(DATA)

    @property
    def data_length(self) -> str:
        return self.name(DATA, 1)

    def local_declarations(self, variable: Var) -> list[str]:
        if variable in self.shared or variable.width > MAX_NARROW_WIDTH:
            return []
        return [f"{c_type_}{identifier} = 0;" for c_type_, identifier in self._parts(variable)]

    def _parts(self, variable: Var) -> tuple[tuple[str, str], ...]:
        if variable in _PACKET_PARTS:
            return _PACKET_PARTS[variable]
        if isinstance(variable, Window):
            return ()
        # No name of C's or of the library's ends in an underscore.
        identifier = f"{self._identifiers.of(variable, variable.name)}_"
        return ((f"{c_type(variable.width)} ", identifier),)

    # What lasts for one instruction

    def start_instruction(self) -> None:
        self._temporaries.clear()
        self._words_in_use = 0

    def bind(self, text: str, width: int) -> Var:
        """A variable that stands for this C expression."""
        variable = Var("temporary", width)
        self._temporaries[variable] = text
        return variable

    def temporary_words(self, width: int) -> str:
        start = self._words_in_use
        self._words_in_use += max(words_for(width), 1)
        self._temporary_words = max(self._temporary_words, self._words_in_use)
        return f"({offset('frame->temporary', start)})" if start else "frame->temporary"

    # The top of the file

    def wide_constant(self, constant: Const) -> str:
        return self._constants.setdefault(constant, f"constant{len(self._constants)}")

    def definitions(self) -> list[str]:
        fields = [f"u64 temporary[{self._temporary_words + 1}];", *self._fields]
        lines = ["struct frame {", *(f"    {field}" for field in fields), "};"]
        for constant, name in self._constants.items():
            lows = range(0, constant.value.bit_length(), WORD_BITS)
            words = ", ".join(f"{(constant.value >> low) & GREATEST_WORD:#x}" for low in lows)
            lines.append(
                f"static const u64 {name}[{words_for(constant.width)}] = {{{words or 0}}};"
            )
        return lines
