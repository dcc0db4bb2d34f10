"""What a program offers the control plane, as data and as text."""

from collections.abc import Iterator
from typing import Any

from p4interp import ir
from p4interp.explain.trace.values import show
from p4interp.ir import walk
from p4interp.support.diagnostics.render import printable

_Item = dict[str, Any]


def take(program: ir.Program) -> dict[str, Any]:
    declarations = walk.declarations(program)
    return {
        "package": program.main.type_name if program.main else None,
        "tables": [_table(d) for d in declarations if isinstance(d, ir.Table)],
        "externs": [_extern(d) for d in declarations if isinstance(d, ir.ExternInstance)],
        "value_sets": [_value_set(d) for d in declarations if isinstance(d, ir.ValueSet)],
    }


def _named(declaration: ir.Declaration) -> _Item:
    return {"name": declaration.name, "file": declaration.span.file, "line": declaration.span.line}


def _table(table: ir.Table) -> _Item:
    default = table.actions[table.default.action].action
    arguments = zip(default.data, table.default.data, strict=True)
    return {
        **_named(table),
        "keys": [
            {"name": key.name, "type": str(key.expression.type), "match": key.match_kind}
            for key in table.keys
        ],
        "actions": [_action(listed) for listed in ir.TableSchema(table).actions],
        "default": {
            "action": default.name,
            "arguments": {p.name: show(p.name, p.type, value) for p, value in arguments},
            "constant": table.has_constant_default,
        },
        "entries": len(table.entries),
        "constant_entries": table.has_constant_entries,
        "properties": {
            name: show(name, value.type, value.value)
            for name, value in table.properties.items()
            if isinstance(value, ir.Constant)
        },
    }


def _action(listed: ir.ListedAction) -> _Item:
    scope = None
    if not listed.may_be_in_entry:
        scope = "defaultonly"
    elif not listed.may_be_default:
        scope = "tableonly"
    return {
        "name": listed.action.name,
        "parameters": {parameter.name: str(parameter.type) for parameter in listed.action.data},
        "scope": scope,
    }


def _extern(instance: ir.ExternInstance) -> _Item:
    arguments = {
        name: show(name, given.type, given.value) if isinstance(given, ir.Constant) else given.name
        for name, given in instance.arguments.items()
    }
    parameters = ", ".join(map(str, instance.type.arguments))
    type_ = instance.type.name + (f"<{parameters}>" if parameters else "")
    return {**_named(instance), "type": type_, "arguments": arguments}


def _value_set(value_set: ir.ValueSet) -> _Item:
    fields = [
        {"name": field.name, "type": str(field.type), "match": field.match_kind}
        for field in value_set.fields
    ]
    return {**_named(value_set), "keys": fields, "size": value_set.size}


def render(inventory: dict[str, Any]) -> str:
    package = inventory["package"]
    sections = [[f"package {package}" if package else "The program has no `main`."]]
    sections += [list(_table_lines(table)) for table in inventory["tables"]]
    if package and not inventory["tables"]:
        sections.append(["The program has no tables."])
    for value_set in inventory["value_sets"]:
        heading = f"value_set {value_set['name']}  (size {value_set['size']})"
        sections.append([heading, *_key_lines(value_set["keys"])])
    width = max((len(extern["name"]) for extern in inventory["externs"]), default=0)
    sections.append(
        [
            f"extern {extern['name']:{width}}  {_call(extern['type'], extern['arguments'])}"
            for extern in inventory["externs"]
        ]
    )
    return "\n\n".join("\n".join(map(printable, lines)) for lines in sections if lines)


def _table_lines(table: _Item) -> Iterator[str]:
    facts = [f"{name} {value}" for name, value in table["properties"].items()]
    if count := table["entries"]:
        kind = "constant" if table["constant_entries"] else "initial"
        facts.append(f"{count} {kind} {'entry' if count == 1 else 'entries'}")
    yield f"table {table['name']}" + (f"  ({', '.join(facts)})" if facts else "")
    yield from _key_lines(table["keys"])
    for action in table["actions"]:
        parameters = ", ".join(f"{type_} {name}" for name, type_ in action["parameters"].items())
        scope = f"  @{action['scope']}" if action["scope"] else ""
        yield f"  action   {action['name']}({parameters}){scope}"
    default = table["default"]
    yield (
        f"  default  {_call(default['action'], default['arguments'])}"
        + "  const" * default["constant"]
    )


def _key_lines(keys: list[_Item]) -> Iterator[str]:
    name_width, type_width = (
        max((len(k[part]) for k in keys), default=0) for part in ("name", "type")
    )
    for key in keys:
        yield f"  key      {key['name']:{name_width}}  {key['type']:{type_width}}  {key['match']}"


def _call(name: str, arguments: dict[str, str]) -> str:
    return f"{name}({', '.join(f'{key}={value}' for key, value in arguments.items())})"
