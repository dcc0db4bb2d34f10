"""Random well-typed expressions and l-values, for `helpers.programs`."""

from itertools import count
from typing import NamedTuple

from helpers.traffic import random_bits

WIDTHS = [2, 3, 4, 7, 8, 8, 8, 12, 16, 16, 24, 32, 33, 48, 64, 70]
_OPERATORS = ["+", "-", "*", "&", "|", "^", "|+|", "|-|"]
_COMPARISONS = ["==", "!=", "<", "<=", ">", ">="]


class Scalar(NamedTuple):
    kind: str
    width: int

    def __str__(self):
        return "bool" if self.kind == "bool" else f"{self.kind}<{self.width}>"


class Place(NamedTuple):
    name: str  # A `?` stands for an index.
    type: Scalar | str  # The name of a header type, if it is not a scalar.
    is_writable: bool


BOOL = Scalar("bool", 1)


def cast(text, source, target):
    """P4 changes the width or the kind, but not both at once."""
    if source == target:
        return text
    if source.kind == "bool":
        return cast(f"(bit<1>){text}", Scalar("bit", 1), target)
    if target.kind == "bool":
        return f"(bool){cast(text, source, Scalar('bit', 1))}"
    return f"({target})({source.kind}<{target.width}>){text}"


class Phrases:
    """The lists say what is in scope."""

    def __init__(self, rng):
        self.rng, self.numbers = rng, count()
        self.fields = {}  # Of each header type.
        self.spares = set()  # The types that `M` needs a field of, to have an l-value.
        self.places, self.headers = [], []
        self.calls = []  # Each has a name, parameters and a result.
        self.parameter_names = {}  # Of each routine.
        self.tables = []  # Each has a name and the names of its actions.

    def fresh(self, stem):
        return f"{stem}{next(self.numbers)}"

    def scalar(self):
        kind = self.rng.choice(["bit"] * 5 + ["int", "int", "bool"])
        return BOOL if kind == "bool" else Scalar(kind, self.rng.choice(WIDTHS))

    def header(self, type_, writable=False):
        usable = [h for h in self.headers if h.type == type_ and h.is_writable >= writable]
        name = self.rng.choice(usable).name
        return name.replace("?", self.index()) if "?" in name else name

    def index(self):
        """Never a constant, which would have to be in range."""
        type_ = Scalar(self.rng.choice(["bit", "bit", "int"]), 2)
        other = self.value(type_) if self.rng.random() < 0.3 else self.literal(type_)
        return f"{self.value(type_, 0)} ^ {other}"

    def whole_place(self, writable):
        if self.rng.random() < 0.4:
            return self.rng.choice([p for p in self.places if p.is_writable >= writable])[:2]
        type_ = self.rng.choice("AB")
        field = self.rng.choice(list(self.fields[type_]))
        return f"{self.header(type_, writable)}.{field}", self.fields[type_][field]

    def place(self, writable=False):
        name, type_ = self.whole_place(writable)
        while type_.kind != "bool" and self.rng.random() < 0.2:
            low = self.rng.randrange(type_.width)
            high = self.rng.randrange(low, type_.width)
            name, type_ = f"{name}[{high}:{low}]", Scalar("bit", high - low + 1)
        return name, type_

    def argument(self, direction, type_):
        if type_ in ("H", "M"):
            return type_.lower()
        if "out" not in direction:
            return self.value(type_, self.rng.randrange(2))
        if not isinstance(type_, Scalar):
            return self.header(type_, writable=True)
        for _ in range(8):
            name, own = self.whole_place(writable=True)
            if own == type_:
                return name
            if type_.kind == "bit" and own.width > type_.width:
                low = self.rng.randint(0, own.width - type_.width)
                return f"{name}[{low + type_.width - 1}:{low}]"
        self.spares.add(type_)
        return f"m.{type_.kind}{type_.width}"

    def call(self, routine):
        name, parameters, _ = routine
        arguments = [self.argument(*each) for each in parameters]
        if name not in self.parameter_names:
            return f"{name}({', '.join(arguments)})"
        named = dict(zip(self.parameter_names[name], arguments, strict=False))
        return f"{name}({self.argument_list(named)})"

    def argument_list(self, arguments):
        """By position, or else by name and in any order, which is that of their evaluation."""
        if self.rng.random() < 0.7:
            return ", ".join(arguments.values())
        shuffled = self.rng.sample(list(arguments.items()), k=len(arguments))
        return ", ".join(f"{name} = {argument}" for name, argument in shuffled)

    def value(self, type_, depth=1):
        rng = self.rng
        functions = [each for each in self.calls if isinstance(each[2], Scalar) or each[2] == type_]
        if depth > 0 and functions and rng.random() < 0.15:
            function = rng.choice(functions)
            if isinstance(type_, Scalar) or function[2] == type_:
                return cast(self.call(function), function[2], type_)
        if depth > 0 and rng.random() < 0.1:
            then, otherwise = self.value(type_, depth - 1), self.value(type_, depth - 1)
            return f"({self.condition(depth - 1)} ? {then} : {otherwise})"
        if not isinstance(type_, Scalar):
            if rng.random() < 0.7:
                return self.header(type_)
            fields = {name: self.value(each, 0) for name, each in self.fields[type_].items()}
            return f"({type_}){{ {self.argument_list(fields)} }}"
        if depth <= 0:
            return cast(*self.place(), type_)
        return self.condition(depth) if type_ == BOOL else self.number(type_, depth)

    def literal(self, type_):
        bits = f"{type_.width}w{random_bits(self.rng, type_.width)}"
        return bits if type_.kind == "bit" else f"({type_}){bits}"

    def number(self, type_, depth):
        rng, other, split = self.rng, self.scalar(), self.rng.randrange(type_.width)

        def inner(of=type_):
            return self.value(of, depth - 1)

        def operand():
            return rng.choice([inner, inner, lambda: self.literal(type_)])()

        def amount():
            return rng.choice([str(rng.randrange(type_.width + 2)), inner(Scalar("bit", 3))])

        def joined():
            high = inner(Scalar(type_.kind, type_.width - split))
            return f"({high} ++ {inner(Scalar('bit', split))})"

        forms = [
            lambda: self.literal(type_),
            lambda: cast(inner(other), other, type_),
            lambda: f"({inner()} {rng.choice(_OPERATORS)} {operand()})",
            lambda: f"({operand()} {rng.choice(_OPERATORS)} {inner()})",
            lambda: f"({rng.choice('~-')}{inner()})",
            lambda: f"({inner()} {rng.choice(['<<', '>>'])} {amount()})",
        ]
        if split:
            forms.append(joined)
        if type_.kind == "bit":
            forms.append(lambda: f"({inner()} {rng.choice('/%')} {self.value(type_, 0)})")
        return rng.choice(forms)()

    def condition(self, depth=1):
        rng, header = self.rng, self.rng.choice("AB")
        type_ = Scalar(rng.choice(["bit", "int"]), rng.choice([2, 2, *WIDTHS]))

        def compared():
            right = rng.choice([self.literal(type_), self.value(type_, depth - 1)])
            return f"({self.value(type_, depth - 1)} {rng.choice(_COMPARISONS)} {right})"

        forms = [compared, compared, lambda: f"{self.header(header)}.isValid()"]
        if depth > 0:
            forms += [
                lambda: f"(!{self.condition(depth - 1)})",
                lambda: f"({self.condition(0)} {rng.choice(['&&', '||'])} {self.value(BOOL)})",
                lambda: f"({self.header(header)} == {self.value(header, 0)})",
                lambda: rng.choice(["h.u.isValid()", "(h.v != h.w)", "(h.u == h.us[0])"]),
            ]
        if depth > 0 and self.tables:
            table = rng.choice(self.tables)[0]
            forms.append(lambda: f"{table}.apply().{rng.choice(['hit', 'miss'])}")
        return rng.choice(forms)()
