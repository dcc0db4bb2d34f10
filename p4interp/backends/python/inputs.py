"""Reading the input: one `struct` call for each header, for just the fields that become numbers."""

from p4interp.backends.python.names import Names
from p4interp.midend.cfg.nodes import DATA, Input, Window
from p4interp.midend.flat.expressions import Const, Expr

STRUCT_CODES = {1: "B", 2: "H", 4: "I", 8: "Q"}  # By size in bytes.


class Inputs:
    """The reads of one function. All positions are in bytes, but for those of `bits`."""

    def __init__(self, names: Names) -> None:
        self._names = names
        self.data = names.variable(DATA)
        self._wanted: dict[Window, dict[tuple[int, int], str]] = {}

    def place(self, window: Window, start: int | None, offset: int) -> str:
        if start is not None:
            return str(start + offset)
        name = self._names.variable(window.start)
        return f"{name} + {offset}" if offset else name

    def bytes(self, window: Window, start: int | None, first: int, end: int) -> str:
        return f"{self.data}[{self.place(window, start, first)}:{self.place(window, start, end)}]"

    def bits(self, field: Input) -> str:
        """For a program that is not byte-aligned."""
        place = self.place(field.window, field.start, field.offset)
        return f"read_bits({self.data}, {place}, {field.width})"

    def number(self, field: Input, first: int, end: int) -> str:
        """The bytes from `first` to `end` of the field's window."""
        if end - first == 1:
            return f"{self.data}[{self.place(field.window, field.start, first)}]"
        if end - first not in STRUCT_CODES:
            return f"from_bytes({self.bytes(field.window, field.start, first, end)})"
        is_whole = field.width == 8 * (end - first)
        hint = field.name if is_whole else f"{field.window.name} {first}"
        name = self._names.of((field.window, first, end), f"in {hint.removeprefix('hdr.')}")
        return self._wanted.setdefault(field.window, {}).setdefault((first, end), name)

    def load(self, window: Window, position: Expr) -> list[str]:
        """Call this only after every `number` of the function."""
        start = position.value if isinstance(position, Const) else None
        wanted, lines = self._wanted.get(window, {}), []
        left = sorted(wanted, key=lambda span: span[::-1])
        while left:  # Spans that overlap take another call.
            spans = [left.pop(0)]
            for span in left[:]:
                if span[0] >= spans[-1][1]:
                    spans.append(span)
                    left.remove(span)
            targets = ", ".join(wanted[span] for span in spans)
            lines.append(self._unpack(targets, window, start, spans))
        return lines

    def _unpack(
        self, targets: str, window: Window, start: int | None, spans: list[tuple[int, int]]
    ) -> str:
        first, reached = spans[0][0], spans[0][0]
        here = self.place(window, start, first)
        if spans == [(first, first + 2)]:
            low = self.place(window, start, first + 1)
            return f"{targets} = {self.data}[{here}] * 256 + {self.data}[{low}]"
        layout = ""
        for begin, end in spans:
            if begin > reached:
                layout += f"{begin - reached}x"
            layout += STRUCT_CODES[end - begin]
            reached = end
        unpack = self._names.struct("unpack_from", layout)
        return f"{targets}{',' if len(spans) == 1 else ''} = {unpack}({self.data}, {here})"
