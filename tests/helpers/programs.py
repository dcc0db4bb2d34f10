"""Seeded random V1Model programs, well typed and sure to end: `random_program(seed)`."""

from contextlib import contextmanager
from random import Random

from helpers.phrases import WIDTHS, Place, Scalar
from helpers.widthless import PRELUDE, Widthless

_PROGRAM = """#include <v1model.p4>
header A {{ {A} }}
header B {{ {B} }}
header V {{ bit<8> size; varbit<40> rest; }}
header_union U {{ A a; B b; }}
struct H {{ A a; A c; B b; A[3] s; U u; U[2] us; V v; V w; }}
struct M {{ @field_list(1) bit<2> turns; {M} }}
{prelude}{functions}
parser Inner(packet_in p, inout H h, inout M m) {{ {inner_states} }}
parser P(packet_in p, out H h, inout M m, inout standard_metadata_t std) {{
Inner() inner; value_set<bit<2>>(4) values;
{states}
}}
control Part(inout H h, inout M m, inout A x, in B y, int count) {{ {part} }}
control I(inout H h, inout M m, inout standard_metadata_t std) {{ Part() part; {ingress} }}
control E(inout H h, inout M m, inout standard_metadata_t std) {{ {egress} }}
control Verify(inout H h, inout M m) {{ apply {{ {verify} }} }}
control Update(inout H h, inout M m) {{ apply {{ {update} }} }}
control D(packet_out p, in H h) {{ apply {{ {deparser} }} }}
V1Switch(P(), Verify(), I(), E(), Update(), D()) main;
"""
_HEADERS = {
    "A": ["h.a", "h.a", "h.a", "h.c", "h.s[0]", "h.s[?]", "h.u.a", "h.us[?].a"],
    "B": ["h.b", "h.b", "h.b", "h.u.b", "h.us[1].b"],
}
_ALGORITHMS = ["crc16", "crc32", "csum16", "identity", "xor16"]
_AGAIN = "if (m.turns < 2) {{ m.turns = m.turns + 1; {}; }}"
_INGRESS = [
    "mark_to_drop(std);",
    "std.mcast_grp = 2;",
    "std.egress_spec = std.ingress_port + 1;",
    "if (std.instance_type == 0) clone(CloneType.I2E, 3);",  # It forgets `m.turns`.
    "clone_preserving_field_list(CloneType.I2E, 2, 1);",
    _AGAIN.format("resubmit_preserving_field_list(1)"),
]
_EGRESS = [
    "mark_to_drop(std);",
    "truncate(9);",
    _AGAIN.format("recirculate_preserving_field_list(1)"),
    _AGAIN.format("clone_preserving_field_list(CloneType.E2E, 4, 1)"),
]


def random_program(seed):
    return _Writer(Random(seed)).program()


class _Writer(Widthless):
    def __init__(self, rng):
        super().__init__(rng)
        self.effects = []  # Makers of the statements that only some places allow.
        self.in_parser = self.in_apply = False
        # Under `trap`, only a careful program gets far.
        self.is_careful = rng.random() < 0.4
        # Only a small program is copied for each path through its parser.
        self.longest_body = rng.choice([1, 2, 4])

    @contextmanager
    def scope(self, *effects):
        lists = self.places, self.headers, self.calls, self.tables, self.effects
        sizes = [len(each) for each in lists]
        self.effects += [each if callable(each) else each.__str__ for each in effects]
        yield
        for each, size in zip(lists, sizes, strict=True):
            del each[size:]

    def declare(self, name, type_, is_writable=True):
        if isinstance(type_, Scalar):
            self.places.append(Place(name, type_, is_writable))
        else:
            self.headers.append(Place(name, type_, is_writable))
        return f"{type_} {name}"

    def any_type(self):
        return self.rng.choice([self.scalar(), self.scalar(), self.scalar(), "A", "B"])

    def body(self, depth, *effects):
        with self.scope(*effects):
            length = self.rng.randint(1, self.longest_body)
            return "\n".join(self.statement(depth) for _ in range(length))

    def statement(self, depth):
        rng = self.rng
        simple = [self.assignment] * 4 + [self.local, self.header_statement, self.call_statement]
        simple += [lambda: rng.choice(self.effects)()] * (3 if self.effects else 0)
        if rng.random() < 0.1:
            loops = [] if self.in_parser else [self.list_loop]
            return rng.choice([self.tuple_statement, self.array_statement, *loops])()
        nested = [self.branch] * 3 + [self.loop, self.switch]
        return rng.choice(simple + [lambda f=f: f(depth - 1) for f in nested if depth > 0])()

    def assignment(self):
        name, type_ = self.place(writable=True)
        operators = ["", "", "", "", "+", "-", "^", "|+|", "&"] if type_.kind != "bool" else [""]
        return f"{name} {self.rng.choice(operators)}= {self.value(type_, self.rng.randrange(3))};"

    def local(self):
        type_ = self.any_type()
        initial = f" = {self.value(type_)}" if self.is_careful or self.rng.random() < 0.7 else ""
        return f"{self.declare(self.fresh('v'), type_)}{initial};"

    def header_statement(self):
        rng, type_ = self.rng, self.rng.choice("AB")
        header = self.header(type_, writable=True)
        forms = [f"{header} = {self.value(type_)};"] * 2
        forms += [f"{header}.setValid();", f"{header}.setInvalid();"]
        stack = f"h.{rng.choice(['s', 'us'])}.{rng.choice(['push', 'pop'])}_front"
        others = [f"{stack}({rng.randint(1, 4)});"] * (0 if self.in_parser else 3)
        others += ["h.w = h.v;", "h.v.rest = h.w.rest;", "h.w.setValid();", "h.us[0] = h.u;"]
        return rng.choice([*forms, rng.choice(others)])

    def call_statement(self):
        return f"{self.call(self.rng.choice(self.calls))};" if self.calls else ";"

    def branch(self, depth):
        otherwise = f" else {{ {self.body(depth)} }}" if self.rng.random() < 0.5 else ""
        return f"if ({self.condition(2)}) {{ {self.body(depth)} }}{otherwise}"

    def loop(self, depth):
        if self.in_parser:
            return self.branch(depth)
        name, type_ = self.fresh("i"), Scalar("bit", 3)
        low, high = (self.rng.choice([f"3w{n}", self.value(type_, 0)]) for n in (0, 2))
        header = self.rng.choice(
            [f"= {low}; {name} < {high}; {name} += 1", f"in {low} .. {high}", f"in {{{low}, 3w7}}"]
        )
        with self.scope():
            variable = self.declare(name, type_, is_writable=False)
            return f"for ({variable} {header}) {{ {self.body(depth, 'break;', 'continue;')} }}"

    def switch(self, depth):
        if not self.in_apply:
            return self.branch(depth)
        subject, labels = self.value(Scalar("bit", 2)), ["0", "1", "3"]
        if self.tables and self.rng.random() < 0.6:
            table, labels = self.rng.choice(self.tables)
            subject = f"{table}.apply().action_run"
        cases = [
            f"{label}: " + (f"{{ {self.body(depth)} }}" if self.rng.random() < 0.7 else "")
            for label in labels
        ]
        return f"switch ({subject}) {{ {' '.join(cases)} default: {{ {self.body(0)} }} }}"

    def routine(self, result):
        """A function, or with no result an action. Its parameters may alias what it can reach."""
        name, rng = self.fresh("f" if result else "a"), self.rng
        parameters = [
            (rng.choice(["in", "out", "inout", "inout"]), self.any_type())
            for _ in range(rng.randrange(4))
        ]
        if result:
            parameters += [("inout", "H"), ("inout", "M")]
        else:
            parameters += [("", self.scalar()) for _ in range(rng.randrange(3))]
        with self.scope():
            written = [
                f"{way} {type_} {type_.lower()}"
                if type_ in ("H", "M")
                else f"{way} {self.declare(self.fresh('x'), type_, 'out' in way)}"
                for way, type_ in parameters
            ]
            leave = [lambda: f"return {self.value(result)};"] if result else ["return;", "exit;"]
            body = self.body(1, *leave) + (leave[0]() if result else "")
        self.calls.append((name, parameters, result))
        self.parameter_names[name] = [each.split()[-1] for each in written]
        return f"{result or 'action'} {name}({', '.join(written)}) {{ {body} }}\n"

    def table(self, actions):
        rng, name = self.rng, self.fresh("t")
        kinds = rng.sample(["exact", "exact", "lpm", "ternary", "range", "optional"], k=3)
        keys = [
            f'{self.value(self.scalar(), rng.randrange(2))}: {kind} @name("k{at}");'
            for at, kind in enumerate(kinds[: rng.randrange(4)])
        ]
        listed = [
            self.call((action, [each for each in parameters if each[0]], None))
            for action, parameters, _ in actions
        ]
        key = f"key = {{ {' '.join(keys)} }}" if keys else ""
        text = f"table {name} {{ {key} actions = {{ {'; '.join(listed)}; }} }}\n"
        return text, (name, [action for action, _, _ in actions])

    def hashed(self):
        fields = ", ".join(self.place()[0] for _ in range(self.rng.randint(1, 4)))
        return f"{{ {fields} }}"

    def hash(self):
        target, algorithm = self.argument("out", Scalar("bit", 16)), self.rng.choice(_ALGORITHMS)
        base, limit = (self.value(Scalar("bit", 16), 0) for _ in "bl")
        return f"hash({target}, HashAlgorithm.{algorithm}, {base}, {self.hashed()}, {limit});"

    def checksum(self, verb):
        name = f"{verb}_checksum{self.rng.choice(['', '_with_payload'])}"
        operands = self.condition(0), self.hashed(), self.argument("out", Scalar("bit", 16))
        algorithm = self.rng.choice(["csum16", "crc16"])
        return f"{name}({', '.join(operands)}, HashAlgorithm.{algorithm});"

    def control(self, depth, effects, *applies):
        rng, cell, cells = self.rng, self.scalar(), self.fresh("cells")

        def index():
            return f"(bit<32>){self.value(Scalar('bit', 2))}"

        def read():
            return f"{cells}.read({self.argument('out', cell)}, {index()});"

        def write():
            return f"{cells}.write({index()}, {self.value(cell)});"

        def leave():
            return f"if ({self.condition()}) {rng.choice(['exit;', 'return;'])}"

        with self.scope(self.hash, read, write, *effects):
            members = [f"register<{cell}>(3) {cells};", self.local()]
            members += [self.routine(None) for _ in range(rng.randint(1, 3))]
            direct_action, direct_call = self.widthless_action()
            members.append(direct_action)
            actions = [each for each in self.calls if each[2] is None]
            tables = [self.table(rng.sample(actions, rng.randint(1, len(actions)))) for _ in "12"]
            members += [text for text, _ in tables]
            self.tables += [table for _, table in tables]
            self.in_apply = True
            applies += tuple(f"{name}.apply();" for name, _ in self.tables)
            body = "\n".join(
                self.body(depth, leave, direct_call, *applies) for _ in range(depth**2)
            )
            self.in_apply = False
        return f"{' '.join(members)} apply {{ {body} }}"

    def states(self, names, value_sets, *effects):
        """Every state consumes bits, so loops of any shape end."""
        rng, has_loops, states = self.rng, self.rng.random() < 0.3, []

        def length():
            return f"(bit<32>){self.value(Scalar('bit', 3), 0)} * {rng.choice([8, 8, 8, 4])}"

        def peek():
            name, type_ = self.place(writable=True)
            return f"{name} = p.lookahead<{type_}>();"

        def verify():
            error = f"{self.condition()} ? error.NoMatch : error.ParserTimeout"
            arguments = {"check": f"{self.condition()} || {self.condition()}", "toSignal": error}
            return f"verify({self.argument_list(arguments)});"

        effects = (
            *effects,
            peek,
            lambda: f"p.advance({length()});",
            lambda: f"p.extract(h.v, {length()});",
            verify,
            lambda: f"{self.header('B', writable=True)} = p.lookahead<B>();",
        )
        for position, name in enumerate(names):
            later = [*names[0 if has_loops else position + 1 :], "accept"]
            header = rng.choice(["h.a", "h.c", "h.b", "h.s.next", "h.u.b", "h.us.next.a"])
            first = "p.extract(h.a); p.extract(h.b);" if name == "start" else ""
            key = rng.choice([f"{header.replace('next', 'last')}.f0", self.value(Scalar("bit", 2))])
            labels = rng.sample(["0", "1", "2 .. 3", "1 &&& 1", *value_sets], k=2)
            cases = [f"{label}: {rng.choice(later)};" for label in labels]
            cases.append(rng.choice(["default: accept;"] * 9 + ["3: accept;"]))
            body = self.body(1, *effects) if rng.random() < 0.5 else ""
            states.append(
                f"state {name} {{ {first} p.extract({header}); {body}\n"
                f"transition select((bit<2>){key}) {{ {' '.join(cases)} }} }}"
            )
        return "\n".join(states)

    def record(self, name, is_aligned):
        types = [Scalar("bit", self.rng.choice(WIDTHS))]
        types += [self.scalar() for _ in range(self.rng.randint(1, 4))]
        if is_aligned:
            types.append(Scalar("bit", -sum(each.width for each in types) % 8 or 16))
        self.fields[name] = {f"f{at}": type_ for at, type_ in enumerate(types)}
        return " ".join(f"{type_} {field};" for field, type_ in self.fields[name].items())

    def program(self):
        rng = self.rng
        is_aligned = rng.random() < 0.8
        parts = {name: self.record(name, is_aligned) for name in "AB"}
        types = [Scalar("bit", 70), self.scalar(), self.scalar()]
        parts["M"] = " ".join(
            f"{rng.choice(['', '@field_list(1)'])} {type_} f{at};" for at, type_ in enumerate(types)
        )
        self.places += [Place(f"m.f{at}", type_, True) for at, type_ in enumerate(types)]
        for type_, names in _HEADERS.items():
            self.headers += [Place(n, type_, True) for n in names[: 1 if self.is_careful else None]]
        parts["verify"], parts["update"] = self.checksum("verify"), self.checksum("update")
        parts["functions"] = "".join(self.routine(self.any_type()) for _ in range(rng.randrange(3)))
        self.in_parser = True
        parts["inner_states"] = self.states(["start", "more"], [])
        parts["states"] = self.states(["start", "one", "two"], ["values"], "inner.apply(p, h, m);")
        self.in_parser = False
        with self.scope():
            self.declare("x", "A")
            self.declare("y", "B", is_writable=False)
            parts["part"] = self.control(1, ["h.s.push_front(count);"])
        for name in "instance_type", "packet_length", "checksum_error":
            width = 1 if name == "checksum_error" else 32
            self.places.append(Place(f"std.{name}", Scalar("bit", width), False))
        parts["egress"] = self.control(1, _EGRESS)
        part = "part.apply", [("inout", "H"), ("inout", "M"), ("inout", "A"), ("in", "B")], None
        count = rng.randint(1, 3)
        parts["ingress"] = self.control(2, _INGRESS, lambda: f"{self.call(part)[:-1]}, {count});")
        emitted = rng.sample(["a", "c", "b", "s", "u", "us", "v", "w", "a", "s[1]"], k=8)
        parts["deparser"] = rng.choice(["p.emit(h);", " ".join(f"p.emit(h.{e});" for e in emitted)])
        parts["M"] += "".join(f" {each} {each.kind}{each.width};" for each in sorted(self.spares))
        return _PROGRAM.format(prelude=PRELUDE, **parts)
