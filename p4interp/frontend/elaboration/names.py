"""The names by which the control plane knows tables, keys, actions and instances."""

from collections.abc import Iterable, Sequence

from p4interp import ir
from p4interp.frontend.elaboration import expressions
from p4interp.frontend.elaboration.folding import integer_of
from p4interp.frontend.elaboration.problems import problem
from p4interp.frontend.elaboration.scope import Run, Scope
from p4interp.frontend.syntax import ast
from p4interp.ir import walk
from p4interp.support.diagnostics import Label, P4Error

_LITERAL_FORMATS = {2: "#b", 8: "#o", 16: "#x"}
_MAX_DECIMAL_WIDTH = 4096  # In bits.


def qualify(members: Iterable[ir.Declaration], prefix: str, run: Run) -> None:
    """Puts the names of the enclosing instances in front. A leading dot keeps them away."""
    # "Computing control-plane names"
    members = list(members)
    for member in members:
        name = member.name
        member.name = name[1:] if name.startswith(".") else prefix + name
        match member:
            case ir.Parser() | ir.Control():
                qualify(member.members, f"{member.name}.", run)
            case ir.Package() if _shares_a_block(member, members):
                _qualify_arguments(member, f"{member.name}.", run)
            case ir.Package() | ir.ExternInstance():
                _qualify_arguments(member, "", run)


def _shares_a_block(package: ir.Package, members: Iterable[ir.Declaration]) -> bool:
    """Whether another package of its type, such as a second Tofino pipeline, has a like block.

    Their tables and externs would have the same names.
    """

    def stateful_blocks(owner: ir.Package) -> set[str]:
        blocks = (a for a in owner.arguments.values() if isinstance(a, ir.Parser | ir.Control))
        return {block.type_name for block in blocks if block.members}

    return any(
        stateful_blocks(other) & stateful_blocks(package)
        for other in members
        if isinstance(other, ir.Package) and other is not package
        if other.type_name == package.type_name
    )


def _qualify_arguments(owner: ir.Package | ir.ExternInstance, prefix: str, run: Run) -> None:
    """An anonymous parser or control goes by its type, and anything else by its parameter."""
    for parameter, argument in owner.arguments.items():
        instance = argument.value if isinstance(argument, ir.Constant) else argument
        if isinstance(instance, ir.Declaration) and instance in run.anonymous:
            run.anonymous.remove(instance)
            is_block = isinstance(instance, ir.Parser | ir.Control)
            if not is_block:
                instance.name = f"{owner.name}.{parameter}"
            qualify((instance,), prefix if is_block else "", run)


def require_unique(used: Sequence[ir.Declaration], run: Run) -> None:
    """The control plane must be able to tell any two tables apart, and any two actions."""
    seen: dict[tuple[type, str], ir.Declaration] = {}
    _rename_dead_twins(used)
    for each in used:
        if isinstance(each, ir.Table | ir.Action) and not ir.find_annotation(
            each.annotations, "hidden"
        ):
            first = seen.setdefault((type(each), each.name), each)
            if first is not each and not _may_share_name(first, each):
                run.report.add(_conflict(first, each))
        if isinstance(each, ir.Table):
            listed: dict[str, ir.Action] = {}
            for action, *_ in each.actions:
                if listed.setdefault(action.name, action) is not action:
                    run.report.add(_conflict(listed[action.name], action))


def _rename_dead_twins(used: Sequence[ir.Declaration]) -> None:
    """p4c first removes a table that is never applied, as under `if (false)`, and so its name."""
    tables = [each for each in used if isinstance(each, ir.Table)]
    if len({table.name for table in tables}) == len(tables):
        return
    nodes = (node for each in used for node in walk.nodes(each))
    applied = {node.table for node in nodes if isinstance(node, ir.ApplyTable | ir.SwitchAction)}
    taken = {table.name for table in applied}
    for table in set(tables) - applied:
        if table.name in taken:
            table.name += f"$unused_at_line_{table.span.line}"


def _may_share_name(first: ir.Declaration, second: ir.Declaration) -> bool:
    given, other = (ir.local_name("", each.annotations) for each in (first, second))
    if isinstance(first, ir.Action) and isinstance(second, ir.Action) and given and given == other:
        # In the P4 that p4c writes, an action is copied for each control or table that uses it.
        return [each.type for each in first.data] == [each.type for each in second.data]
    # Anonymous instances of one control have one name, and so have their members.
    return first.span == second.span and not given.startswith(".")


def _conflict(first: ir.Declaration, second: ir.Declaration) -> P4Error:
    message = f"two {type(first).__name__.lower()}s have the control-plane name `{first.name}`"
    if first.span == second.span:
        return problem("duplicate-name", message, first.span, "its control has several instances")
    label = Label(first.span, "the first is here")
    return problem("duplicate-name", message, second.span, None, label)


def key_name(node: ast.Expression, scope: Scope) -> str:
    # "Keys"
    match node:
        case ast.Member(base, member):
            return _member_name(base, member.text, scope)
        case ast.Call(ast.Member(base, ast.Name("isValid"))):
            return f"{key_name(base, scope)}.$valid$"
        case ast.Index(base, index):
            return f"{key_name(base, scope)}[{key_name(index, scope)}]"
        case ast.Binary("&", left, right):
            return f"{key_name(left, scope)} & {key_name(right, scope)}"
        case ast.Slice(base, high, low):
            return f"{key_name(base, scope)}[{key_name(high, scope)}:{key_name(low, scope)}]"
    known = expressions.infer(node, scope)
    if isinstance(known.type, ir.BitsType) or known.type is ir.INTEGER:
        value = integer_of(known)
        if value is not None:
            base_ten = "d" if value.bit_length() < _MAX_DECIMAL_WIDTH else "#x"
            base_written = node.base if isinstance(node, ast.Integer) else 10
            return format(value, _LITERAL_FORMATS.get(base_written, base_ten))
    if isinstance(node, ast.Path):
        return node.name
    message = "the control plane has no name for this key"
    raise problem("unnamed-key", message, node.span, 'give it one with `@name("...")`')


def _member_name(base: ast.Expression, member: str, scope: Scope) -> str:
    record = expressions.infer(base, scope).type
    if isinstance(record, ir.RecordType):
        member = ir.local_name(member, record.fields[member].annotations)
    return member[1:] if member.startswith(".") else f"{key_name(base, scope)}.{member}"
