"""An entries file to fill in. As it stands it changes nothing, since its examples are comments."""

import json
import re
from collections.abc import Iterator

from p4interp import ir
from p4interp.explain.trace.values import show
from p4interp.semantics.runtime.meter import Meter
from p4interp.semantics.runtime.state import Runtime
from p4interp.semantics.runtime.table import Table
from p4interp.support.diagnostics.render import printable

_HEADING = "## Take the `# ` off the lines that you need, and fill in their values."
_RATES = "{committed_rate: 100, committed_burst: 10, peak_rate: 200, peak_burst: 20}"
_EXAMPLE_NETWORK = 0x0A00_0000


def entries_template(runtime: Runtime) -> str:
    tables = [line for table in runtime.tables.values() for line in _table(table)]
    arrays = *runtime.meters.values(), *runtime.registers.values()
    copies = {copy for array in arrays for copy in array.copies}  # Those of other pipes.
    sections = {
        "tables": tables,
        "meters": [
            f"# {_name(name)}: {{all: {_RATES}}}"
            for name, meter in runtime.meters.items()
            if isinstance(meter, Meter) and meter not in copies
        ],
        "registers": [
            f"# {_name(name)}: {{0: {_value('', register.element_type)}}}"
            f"  ## Index: value. It has {register.size} of {register.element_type}."
            for name, register in runtime.registers.items()
            if register not in copies and not register.is_direct
        ],
        "value_sets": list(map(_value_set, runtime.value_sets)),
    }
    lines = [_HEADING]
    for section, body in sections.items():
        lines += [f"{section}:", *(f"  {line}" for line in body)] if body else []
    lines += ["multicast_groups:", "  # 1: [1, 2, 3]  ## Group: ports."]
    lines += ["clone_sessions:", "  # 100: [4]  ## Session: ports."]
    return "\n".join(map(printable, lines))


def _table(table: Table) -> Iterator[str]:
    schema = table.schema
    if not (schema.entry_actions or schema.settable_defaults):
        return
    yield f"{_name(schema.name)}:"
    if defaults := schema.settable_defaults:
        declared = schema.default.action
        listed = schema.actions[declared if declared in defaults else defaults[0]]
        yield "  # default:"
        yield from (f"  #   {line}" for line in _call(listed))
    if schema.entry_actions:
        yield "  entries:"
    for number, position in enumerate(schema.entry_actions):
        yield from (f"    # {line}" for line in _entry(schema, schema.actions[position], number))


def _entry(schema: ir.TableSchema, listed: ir.ListedAction, number: int) -> Iterator[str]:
    """The example for each action has another `number`, so that they can stand together."""
    yield "- match:"
    seen = set()
    for position, key in enumerate(schema.keys):
        name = f"{key.name}#{position}" if key.name in seen else key.name
        seen.add(key.name)
        pattern = _scalar(_pattern(key, number))
        yield f"    {_name(name)}: {pattern}  ## {key.match_kind}, {key.type}"
    if schema.has_priorities:
        winner = "larger" if schema.declaration.largest_priority_wins else "smaller"
        yield f"  priority: {number + 1}  ## The {winner} wins."
    yield from (f"  {line}" for line in _call(listed))


def _call(listed: ir.ListedAction) -> Iterator[str]:
    yield f"action: {_name(listed.action.name)}"
    if listed.parameter_names:
        yield "arguments:"
    for name, parameter in zip(listed.parameter_names, listed.action.data, strict=True):
        yield f"  {_name(name)}: {_scalar(_value(name, parameter.type))}  ## {parameter.type}"


def _pattern(key: ir.MatchedKey, number: int) -> str:
    value = _value(key.name, key.type, number)
    if key.match_kind == "lpm":
        if key.width == 32 and "." in value:
            return f"{_value(key.name, key.type, _EXAMPLE_NETWORK + (number << 8))}/24"
        return f"{value}/{key.width}"
    if key.match_kind == "ternary":
        return f"{value}&&&{(1 << key.width) - 1:#x}"
    if key.match_kind == "range":
        return f"{value}..{value}"
    return value


def _value(name: str, type_: ir.Type, number: int = 0) -> str:
    if isinstance(type_, ir.EnumType) and type_.members:
        return list(type_.members)[number % len(type_.members)]
    if isinstance(type_, ir.ScalarType):
        return show(name, type_, ir.wrap(number, type_))
    if isinstance(type_, ir.VarbitType):
        return "0x00"
    if isinstance(type_, ir.RecordType):
        fields = type_.fields.items()
        return f"{{{', '.join(f'{n}: {_scalar(_value(n, f.type))}' for n, f in fields)}}}"
    parts = [_scalar(_value(name, part)) for part in ir.component_types(type_)]
    return f"[{', '.join(parts)}]" if parts else "0"


def _value_set(value_set: ir.ValueSet) -> str:
    values = [_scalar(_value(field.name, field.type)) for field in value_set.fields]
    member = f"[{', '.join(values)}]" if value_set.fields[0].name else values[0]
    return f"# {_name(value_set.name)}: [{member}]  ## At most {value_set.size} members."


def _scalar(text: str) -> str:
    """The colons of an IPv6 address such as `::` mean something else to YAML."""
    return f'"{text}"' if text.startswith(":") else text


def _name(name: str) -> str:
    return (
        name if re.fullmatch(r"\w[\w.$]*", name, re.ASCII) else json.dumps(name, ensure_ascii=False)
    )
