"""Random uses of values that have no width, for `helpers.programs`: `int`, lists and strings."""

from helpers.phrases import BOOL, Phrases, Scalar, cast

# What the phrases below call. The macros make the preprocessor work too.
PRELUDE = """#define APPLY(f, ...) f(__VA_OPT__(__VA_ARGS__))
#define HAS_APPLY defined(APPLY)
#if HAS_APPLY && __has_include(<v1model.p4>) && 'b' - 'a' == 1
int sca\\
led(int n, bool is_large) { if (is_large) { return n << 70; } return n - __COUNTER__ - 1; }
#else
it's skipped
#endif
bit<2> classify(int n) {
    switch (n) { 0: { return 1; } -1: { return 2; } 256: 513: { return 3; } }
    return 0;
}
"""
_OPERATORS = ["+", "-", "-", "*", "/", "%"]
_BYTE = Scalar("bit", 8)


class Widthless(Phrases):
    def integer(self, depth=1):
        """An `int` that is not a constant."""
        rng = self.rng
        if depth <= 0:
            type_ = Scalar(rng.choice(["bit", "int"]), rng.choice([2, 8, 33]))
            return f"(int){cast(*self.place(), type_)}"
        left = self.integer(depth - 1)
        right = rng.choice([self.integer(depth - 1), self.known_integer()])
        return rng.choice(
            [
                f"({left} {rng.choice(_OPERATORS)} {right})",
                f"({left} {rng.choice(_OPERATORS)} {right})",
                f"({left} {rng.choice(['<<', '>>'])} {rng.randrange(70)})",
                f"(-{left})",
            ]
        )

    def known_integer(self):
        number = self.rng.choice([1, 2, 7, 255, 256, 2**32, 2**64 + 1])
        scaled = f"APPLY(scaled, {number}, {self.rng.choice(['true', 'false'])})"
        return self.rng.choice([str(number), str(number), scaled])

    def number(self, type_, depth):
        if self.rng.random() < 0.08:
            return f"({type_}){self.integer(depth)}"
        return super().number(type_, depth)

    def condition(self, depth=1):
        if depth > 0 and self.rng.random() < 0.06:
            return f"({self.integer()} {self.rng.choice(['==', '<', '>='])} {self.integer(0)})"
        return super().condition(depth)

    def store(self, text, type_):
        """A statement that makes the value matter."""
        name, own = self.place(writable=True)
        return f"{name} {'=' if own == BOOL else '^='} {cast(text, type_, own)};"

    def tuple_statement(self):
        name, other = self.fresh("pair"), self.scalar()
        parts = f"{self.integer()}, {self.value(other, 0)}"
        same = f"({name} == {{{self.integer(0)}, {name}[1]}})"
        uses = self.store(f"(bit<8>){name}[0]", _BYTE) + self.store(same, BOOL)
        return f"{{ tuple<int, {other}> {name} = {{{parts}}}; {uses} }}"

    def array_statement(self):
        name, type_ = self.fresh("array"), self.scalar()
        elements = ", ".join(self.value(type_, 0) for _ in range(3))
        write = f"{name}[{self.index()}] = {self.value(type_, 0)};"
        read = self.store(f"{name}[{self.index()}]", type_)
        return f"{{ {type_}[3] {name} = {{{elements}}}; {write} {read} }}"

    def list_loop(self):
        """The loop's variable hides the list that it runs through."""
        name, count = self.fresh("items"), self.rng.randrange(4)
        items = ", ".join(
            self.rng.choice([self.integer, self.known_integer])() for _ in range(count)
        )
        loop = f"for (bit<8> {name} in {name}) {{ {self.store(name, _BYTE)} }}"
        return f"{{ list<int> {name} = {{{items}}}; {loop} }}"

    def widthless_action(self):
        """An action that only a direct call can run, and a maker of such calls."""
        name = self.fresh("direct")
        body = (
            f"for (bit<8> term in terms) {{ {self.store('term', _BYTE)} }}"
            f" if (kind == lpm) {{ {self.store('classify((int)n * 257 - 1)', Scalar('bit', 2))} }}"
            f" {self.store('(bit<8>)(1 << shift >> 2)', _BYTE)}"
            ' log_msg(text ++ " {} {}", {n, terms});'
        )
        parameters = "string text, list<bit<8>> terms, match_kind kind, int<3> n, bit<4> shift"

        def call():
            rng = self.rng
            terms = ", ".join(str(rng.randrange(256)) for _ in range(rng.randrange(3)))
            kind = rng.choice(["lpm", "exact"])
            return (
                f'{name}("{name}", {{{terms}}}, {kind}, {rng.randint(-4, 3)}, {rng.randrange(16)});'
            )

        return f"action {name}({parameters}) {{ {body} }}\n", call
