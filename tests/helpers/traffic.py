"""Seeded random packets that get deep into a program, and random entries that they hit.

packets = Packets(pipeline)
data = packets.make(rng)
for change in changes_for(scout, data, port, rng):  # `scout` is a pipeline to spare.
    change(pipeline.runtime)
"""

from contextlib import suppress

from p4interp import ir
from p4interp.midend.flat import build, walk
from p4interp.midend.flat import statements as flat
from p4interp.midend.flat.expressions import Binary, Concat, Const, Ite, Not, PacketSize, Slice, Var
from p4interp.midend.flat.flatten import flatten
from p4interp.semantics.evaluator import Evaluator
from p4interp.semantics.evaluator.observer import Observer
from p4interp.semantics.runtime.entry import Entry
from p4interp.semantics.runtime.profile import Group, Member
from p4interp.semantics.runtime.replication import CloneSession, Replica
from p4interp.support.diagnostics import P4Error

_MOST_STATEMENTS = 3_000


def random_bits(rng, width):
    """Often small, or all ones, since that is where programs branch and arithmetic wraps."""
    ones = (1 << width) - 1
    return rng.choice([0, 1, ones, rng.getrandbits(3), *[rng.getrandbits(width)] * 3]) & ones


def random_value(rng, type_):
    if isinstance(type_, ir.EnumType) and type_.underlying is None:
        return rng.choice(list(type_.members.values()))
    if isinstance(type_, ir.ScalarType):
        return ir.wrap(random_bits(rng, type_.width), type_)
    if parts := ir.component_types(type_):
        return ir.assemble(type_, [random_value(rng, part) for part in parts])
    return ir.zero(type_)


class Packets:
    def __init__(self, pipeline):
        self._body = next(iter(flatten(pipeline, for_checking=True).stages.values()))

    def make(self, rng):
        """Follows a random path, and sets the bits that the tests on it compare with constants."""
        path = _Path(rng)
        path.run(self._body)
        bits = path.bits + [0] * (-len(path.bits) % 8)
        data = int("0" + "".join(map(str, bits)), 2).to_bytes(len(bits) // 8)
        data += rng.randbytes(rng.choice([0, 1, 8, 40]))
        return data[: rng.randrange(len(data) + 1)] if rng.random() < 0.1 else data


class _Path:
    def __init__(self, rng):
        self.rng, self.bits, self.cursor = rng, [], 0
        self.places = {}  # For a variable that came from the packet, where each of its bits lies.
        self.known = {}
        self.statements_left = _MOST_STATEMENTS

    def run(self, body):
        """Returns the statement that left the body, if one did."""
        for statement in body:
            self.statements_left -= 1
            if self.statements_left < 0 or isinstance(statement, walk.ENDINGS):
                return statement
            if left_by := self._step(statement):
                return left_by
        return None

    def _step(self, statement):
        match statement:
            case flat.Extract(targets, peeks):
                start = self.cursor
                for target in targets:
                    self.places[target] = self._take(target.width)
                    self.known.pop(target, None)
                self.cursor = start if peeks else self.cursor
            case flat.ExtractVarbit(_, bits):
                size = build.substitute(bits, self._value)
                self._take(min(size.value, 4000) if isinstance(size, Const) else 0)
            case flat.Assign(target, value):
                self.places[target] = self._places(value)
                self.known[target] = build.substitute(value, self._value)
            case flat.If(condition, then, otherwise):
                self._satisfy(condition, self.rng.random() < 0.5)
                truth = build.substitute(condition, self._value)
                return self.run(then if truth == build.TRUE else otherwise)
            case flat.Scope(label, body):
                left_by = self.run(body)
                return (
                    None if isinstance(left_by, flat.Leave) and left_by.label is label else left_by
                )
            case flat.StateMachine(states):
                bodies = {state.label: state.body for state in states}
                left_by = self.run(states[0].body)
                while isinstance(left_by, flat.Jump) and left_by.label in bodies:
                    left_by = self.run(
                        bodies.get(left_by.label) if self.statements_left > 0 else ()
                    )
                return left_by
        return None

    def _take(self, width):
        value, end = random_bits(self.rng, width), self.cursor + width
        self.bits += [value >> end - 1 - place & 1 for place in range(len(self.bits), end)]
        self.cursor = end
        return list(range(end - width, end))

    def _value(self, leaf):
        if isinstance(leaf, PacketSize):
            return Const(1 << 20, leaf.width)
        if isinstance(leaf, Var) and (places := self.places.get(leaf)):
            return Const(int("".join(str(self.bits[place]) for place in places), 2), leaf.width)
        return self.known.get(leaf) or Const(0, leaf.width)

    def _places(self, expression):
        match expression:
            case Var():
                return self.places.get(expression)
            case Slice(operand, low, width) if places := self._places(operand):
                return places[len(places) - low - width :][:width]
            case Concat((Const(0), operand)) | Ite(_, operand):
                return self._places(operand)
            case Concat(parts) if all(each := [self._places(part) for part in parts]):
                return [place for places in each for place in places]
        return None

    def _satisfy(self, condition, truth):
        match condition:
            case Not(operand):
                self._satisfy(operand, not truth)
            case Binary("and" | "or", left, right):
                self._satisfy(left, truth)
                self._satisfy(right, truth)
            case Binary("eq", Binary("and", operand, Const(mask)), Const(value)) if truth:
                self._set(operand, value, mask)
            case Binary("eq", left, right) if truth or not isinstance(right, Const):
                operand, other = (left, right) if self._places(left) else (right, left)
                if isinstance(value := build.substitute(other, self._value), Const):
                    self._set(operand, value.value)  # This is how checksums come out right.
            case Binary("ult", Const(value), operand) | Binary("ult", operand, Const(value)):
                if self.rng.random() < 0.3:
                    self._set(operand, value + self.rng.choice([-1, 0, 1]))

    def _set(self, operand, value, mask=-1):
        for position, place in enumerate(reversed(self._places(operand) or ())):
            if mask >> position & 1:
                self.bits[place] = value >> position & 1


class _Lookups(Observer):
    def __init__(self):
        self.keys = []

    def looked_up(self, frame, table, key, outcome, span):
        if key and not table.has_constant_entries:
            self.keys.append((table, key, 0.15 if outcome.hit else 0.5))


def changes_for(scout, data, port, rng, rounds=2):
    """Entries for some of the lookups that this packet makes. They are made in `scout` too.

    Each is a function that takes the `Runtime` of any pipeline of the same `ir.Program`.
    """
    changes = []
    for _ in range(rounds):
        lookups = _Lookups()
        with suppress(P4Error):
            Evaluator(scout, lookups).process(data, port)
        for declaration, key, chance in lookups.keys[:200]:
            if rng.random() < chance and (
                change := _entry(scout.runtime.tables[declaration], key, rng)
            ):
                change(scout.runtime)
                changes.append(change)
        if not lookups.keys:
            break
    return changes


def _entry(table, key, rng):
    declaration = table.declaration
    schema = table.schema
    usable = [(position, schema.actions[position].action) for position in schema.entry_actions]
    if not usable:
        return None
    match = tuple(_pattern(rng, each, key[each.position], each.width) for each in schema.keys)
    priority = rng.randint(1, 1000) if schema.has_priorities else 0
    choices = [
        (position, action, tuple(random_value(rng, each.type) for each in action.data))
        for position, action in rng.choices(usable, k=2)
    ]

    def change(runtime):
        own = runtime.tables[declaration]
        entry = Entry(match, priority, choices[0][0], choices[0][2])
        if own.profile:
            members = {Member(None, action, data): 1 for _, action, data in choices}
            entry.indirect = Group(None, members) if own.profile.selector else next(iter(members))
        if (match, priority) not in own.entries:
            own.insert(entry)

    return change


def _pattern(rng, key, value, width):
    ones = (1 << width) - 1
    match key.match_kind:
        case "exact":
            mask = ones
        case "range":
            return ir.KeyRange(rng.randint(0, value), rng.randint(value, ones))
        case "lpm":
            mask = ones << rng.randint(0, rng.randint(0, width)) & ones
        case "optional":
            mask = rng.choice([0, ones])
        case _:
            mask = random_bits(rng, width)
    return ir.KeyMask(value & mask, mask)


def configure(runtime, rng):
    """Small multicast groups and clone sessions under the likeliest numbers, and value sets."""
    for number in range(1, 8):
        replicas = tuple(Replica(rng.randrange(8), copy) for copy in range(rng.randrange(3)))
        runtime.multicast_groups[number] = replicas
        length = rng.choice([0, 0, 20])
        runtime.clone_sessions[number] = CloneSession(replicas[:1], packet_length=length)
    for value_set in runtime.value_sets.values():
        fields = list(zip(value_set.declaration.fields, value_set.widths, strict=True))
        value_set.replace(
            tuple(_pattern(rng, field, random_bits(rng, width), width) for field, width in fields)
            for _ in range(4)
        )
