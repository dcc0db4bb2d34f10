"""Looking tables and value sets up, in C."""

from collections.abc import Sequence

from p4interp import ir
from p4interp.backends.c.generation.hashes import Hashes, Piece
from p4interp.backends.c.generation.numbers import Numbers
from p4interp.backends.c.generation.text import braced, ones
from p4interp.backends.c.resources import Resources
from p4interp.backends.c.words import WORD_BITS
from p4interp.midend.flat import build
from p4interp.midend.flat.expressions import Expr, Var
from p4interp.semantics.runtime.lookup.keys import KeyLayout
from p4interp.semantics.runtime.table import Table
from p4interp.semantics.runtime.value_set import ValueSet


class Tables:
    def __init__(self, numbers: Numbers, hashes: Hashes, resources: Resources) -> None:
        self._numbers, self._hashes, self._resources = numbers, hashes, resources

    def pointer(self, table: Table | ValueSet) -> str:
        return f"&engine->shared.tables[{self._resources.tables[table]}]"

    def look_up(self, table: Table, targets: Sequence[Var | None], inputs: Sequence[Expr]) -> None:
        """The outcome is the number of the record that has the action and its data."""
        numbers, schema = self._numbers, table.schema
        outcome, hit, action = targets
        pointer = numbers.declare("struct table *", "table", self.pointer(table))
        key = self._key(table.key_layout(), [inputs[each.position] for each in schema.keys])
        record = numbers.declare("u64", "record", f"apply_table({pointer}, {key})")
        numbers.assign(hit, numbers.variables.bind(f"({record} != DEFAULT_RECORD)", 1))
        if schema.traits.has_timeouts:
            cells = f"&engine->cells[{self._resources.cells[table]}]"
            time = f"*p4i_cell({cells}, record_of({pointer}, {record}) + RECORD_ID)"
            numbers.lines.append(f"if ({record} != DEFAULT_RECORD) {time} = engine->shared.now;")
        if table.profile:
            numbers.lines.append(f"{record} = follow_entry({pointer}, {record});")
            before, numbers.lines = numbers.lines, []
            hashed = self._selector_hash(table, inputs)
            numbers.lines.append(f"{record} = p4i_choose_member({pointer}, {record}, {hashed});")
            is_group = f"if (action_of({pointer}, {record}) == ACTION_GROUP)"
            numbers.lines = before + braced(is_group, numbers.lines)
        numbers.assign(outcome, numbers.variables.bind(record, WORD_BITS))
        if action:
            chosen = numbers.variables.bind(f"action_of({pointer}, {record})", action.width)
            numbers.assign(action, chosen)

    def contains(self, value_set: ValueSet, keys: Sequence[Expr]) -> str:
        key = self._key(value_set.key_layout(), keys)
        return f"(find_entry({self.pointer(value_set)}, {key}) != DEFAULT_RECORD)"

    def _key(self, layout: KeyLayout, keys: Sequence[Expr]) -> str:
        joined = build.concat(keys[position] for position in layout.order)
        return f"{self._numbers.words(joined)}, {layout.width}"

    def _selector_hash(self, table: Table, inputs: Sequence[Expr]) -> str:
        if table.profile is None or table.profile.selector is None:
            return "0"
        selector = table.profile.selector
        pieces = [_piece(key, inputs) for key in table.schema.selectors]
        return f"{self._hashes.of_pieces(selector.algorithm, pieces)} & {ones(selector.width):#x}"


def _piece(key: ir.SelectorKey, inputs: Sequence[Expr]) -> Piece:
    is_present = build.TRUE if key.condition is None else inputs[key.condition]
    return Piece(is_present, inputs[key.position])
