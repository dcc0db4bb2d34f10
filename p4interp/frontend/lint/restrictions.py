"""What the real compiler for a target would refuse or ignore, by the target's own account."""

from collections.abc import Iterator

from p4interp import ir
from p4interp.frontend.lint.usage import Node, Usage, warning
from p4interp.frontend.syntax import ast
from p4interp.ir.walk import nodes
from p4interp.support.diagnostics import Diagnostic, Label, Span
from p4interp.support.diagnostics.suggest import suggest


def broken_restrictions(
    written: list[ast.Node], usage: Usage, rules: ir.Restrictions
) -> Iterator[Diagnostic]:
    yield from _in_text(written, rules)
    for declaration in usage.nodes:
        if isinstance(declaration, ir.Table):
            yield from _in_table(declaration, rules)
        elif isinstance(declaration, ir.Control) and not rules.allows_second_apply:
            applications = _Applications(rules)
            applications.tables_in(declaration.body)
            yield from applications.repeated
    for node in usage.all_nodes():
        if isinstance(node, ir.Binary | ir.CompoundAssign):
            yield from _in_operation(node, rules)
    if not rules.allows_partial_bytes:
        yield from _partial_bytes(written, usage, rules)
    if rules.straight_blocks or rules.extern_blocks or rules.ignored_writes or rules.early_reads:
        for block in usage.blocks:
            yield from _in_block(block, usage, rules)


def _refused(
    what: str, span: Span, rules: ir.Restrictions, hint: str | None = None, *labels: Label
) -> Diagnostic:
    return warning("not-portable", f"{rules.compiler} refuses {what}", span, hint, *labels)


def _in_text(written: list[ast.Node], rules: ir.Restrictions) -> Iterator[Diagnostic]:
    known = [*ir.STANDARD_PROPERTIES, *(rules.table_properties or ())]
    for node in written:
        match node:
            case ast.CustomProperty(name=name):
                if rules.table_properties is not None and name.text not in known:
                    message = f"`{name.text}` is no property of a table, and is ignored"
                    hint = suggest(name.text, known, "properties")
                    yield warning("unknown-property", message, name.span, hint)
            case (
                ast.State(transition=ast.Name("reject", span))
                | ast.SelectCase(state=ast.Name("reject", span))
            ) if not rules.allows_reject:
                message = f"{rules.compiler} does not support `reject`, and accepts instead"
                hint = "signal an error with `verify`, and drop the packet in a control"
                yield warning("not-portable", message, span, hint)


def _in_table(table: ir.Table, rules: ir.Restrictions) -> Iterator[Diagnostic]:
    prefixes = [key for key in table.keys if key.match_kind == "lpm"]
    if rules.max_lpm_keys is not None and len(prefixes) > rules.max_lpm_keys:
        span = prefixes[rules.max_lpm_keys].expression.span
        yield _refused(f"a table with {len(prefixes)} `lpm` keys", span, rules, "use `ternary`")
    if not rules.allows_boolean_action_data:
        for parameter in (each for listed in table.actions for each in listed.action.data):
            if ir.representation(parameter.type) is ir.BOOL:
                yield _refused("action data of type `bool`", parameter.span, rules, "use `bit<1>`")


def _in_operation(
    node: ir.Binary | ir.CompoundAssign, rules: ir.Restrictions
) -> Iterator[Diagnostic]:
    right = node.right if isinstance(node, ir.Binary) else node.value
    known = right.value if isinstance(right, ir.Constant) else None
    if node.operator in ("/", "%") and not rules.allows_division:
        if not (isinstance(known, int) and known.bit_count() == 1):
            what = f"`{node.operator}` at run time, other than by a power of two"
            yield _refused(what, node.span, rules)
    elif node.operator in ("<<", ">>") and known is None:
        limit = rules.max_shift_amount_width
        if limit is not None and ir.fixed_width(right.type) > limit:
            what = f"a shift by a value of more than {limit} bits"
            yield _refused(what, right.span, rules, f"cast it to `bit<{limit}>`")


def _partial_bytes(
    written: list[ast.Node], usage: Usage, rules: ir.Restrictions
) -> Iterator[Diagnostic]:
    names = {node.name.text: node.name.span for node in written if isinstance(node, ast.Record)}
    pending = [each.type for block in usage.blocks.values() for each in block.parameters]
    seen = set(pending)
    while pending:
        type_ = pending.pop()
        if not isinstance(type_, ir.HeaderType):
            parts = set(ir.component_types(type_)) - seen
            seen |= parts
            pending += parts
        elif type_.name in names:
            width = ir.fixed_width(type_) + ir.varbit_capacity(type_)
            if width % 8:
                what = f"`{type_.name}`, because its {width} bits are not whole bytes"
                hint = f"add a field of type `bit<{-width % 8}>`"
                yield _refused(what, names[type_.name], rules, hint)


def _in_block(block: str, usage: Usage, rules: ir.Restrictions) -> Iterator[Diagnostic]:
    code, name = usage.nodes_within(block), usage.blocks[block].type_name
    assigned = {node.target: node.value for node in code if isinstance(node, ir.Assign)}
    assigned_fields = {_field_name(each) for each in assigned if isinstance(each, ir.Field)}
    for node in code:
        if isinstance(node, ir.Field):
            field = _field_name(node)
            if node in assigned:
                advice = rules.ignored_writes.get((block, field))
                if advice and not _is_drop_port(assigned[node], rules):
                    message = f"writing `{node.name}` in `{name}` does not steer the packet"
                    yield warning("ignored-write", message, node.span, advice)
            elif (advice := rules.early_reads.get((block, field))) and field not in assigned_fields:
                message = f"`{node.name}` has no value yet in `{name}`"
                yield warning("early-read", message, node.span, advice)
        elif isinstance(node, ir.ExternCall):
            for form in _call_forms(node):
                if rules.extern_blocks.get(form, block) != block:
                    home = usage.blocks.get(rules.extern_blocks[form])
                    hint = f"it belongs in `{home.type_name}`" if home else None
                    yield _refused(f"`{form}` in `{name}`", node.span, rules, hint)
        elif block in rules.straight_blocks and _branches(node):
            span = node.condition.span if isinstance(node, ir.If) else node.span
            yield _refused(f"a branch or a table in `{name}`", span, rules)


def _field_name(field: ir.Field) -> str:
    return f"{field.base.type}.{field.name}"


def _is_drop_port(value: ir.Expression, rules: ir.Restrictions) -> bool:
    return isinstance(value, ir.Constant) and value.value == rules.drop_port


def _call_forms(call: ir.ExternCall) -> Iterator[str]:
    if call.receiver is None:
        yield call.method.name
        match call.arguments:
            case [ir.Constant(int(value), type=ir.EnumType() as enum), *_]:
                yield f"{call.method.name}({enum.member(value)})"


def _branches(node: Node) -> bool:
    if isinstance(node, ir.If):
        return not isinstance(node.condition, ir.Constant)
    return isinstance(node, ir.Switch | ir.SwitchAction | ir.ApplyTable)


class _Applications:
    """Finds the tables that one path through a control applies twice."""

    def __init__(self, rules: ir.Restrictions) -> None:
        self._rules = rules
        self.repeated: list[Diagnostic] = []

    def tables_in(self, statement: ir.Statement | None) -> dict[ir.Table, Span]:
        match statement:
            case None:
                return {}
            case ir.Block(statements):
                return self._in_sequence([self.tables_in(each) for each in statements])
            case ir.If(condition, then, otherwise):
                return self._in_sequence([_applied(condition), self._in_any([then, otherwise])])
            case ir.Switch(subject, cases, default):
                bodies = self._in_any([*(case.body for case in cases), default])
                return self._in_sequence([_applied(subject), bodies])
            case ir.SwitchAction(table, cases, default):
                bodies = self._in_any([*(case.body for case in cases), default])
                return self._in_sequence([{table: statement.span}, bodies])
        return _applied(statement)

    def _in_any(self, branches: list[ir.Statement | None]) -> dict[ir.Table, Span]:
        *smaller, largest = sorted(map(self.tables_in, branches), key=len)
        for each in smaller:
            largest |= each
        return largest

    def _in_sequence(self, parts: list[dict[ir.Table, Span]]) -> dict[ir.Table, Span]:
        applied: dict[ir.Table, Span] = {}
        for part in parts:
            if not applied:
                applied = part
                continue
            for table, span in part.items():
                if applied.setdefault(table, span) is not span:
                    label = Label(applied[table], "the first is here")
                    what = "a second application of one table to a packet"
                    self.repeated.append(_refused(what, span, self._rules, None, label))
        return applied


def _applied(root: Node) -> dict[ir.Table, Span]:
    return {node.table: node.span for node in nodes(root) if isinstance(node, ir.ApplyTable)}
