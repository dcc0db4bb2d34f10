"""Whether a controller's P4Info describes a program. Its ids may be other than ours."""

from collections.abc import Iterable, Iterator

from p4interp.servers.p4runtime.messages import Message
from p4interp.servers.p4runtime.status import invalid

_SECTIONS = (
    "tables",
    "actions",
    "action_profiles",
    "counters",
    "direct_counters",
    "meters",
    "direct_meters",
    "controller_packet_metadata",
    "value_sets",
    "registers",
    "digests",
)


def require_agreement(given: Message, own: Message, *, is_whole: bool) -> None:
    """`given` may leave objects out, but no table if it `is_whole`."""
    _require_distinct(each.preamble.id for name in _SECTIONS for each in getattr(given, name))
    ours, theirs = dict(_shapes(own)), dict(_shapes(given))
    for (section, name), shape in theirs.items():
        if (section, name) not in ours:
            raise invalid(f"the P4Info has `{name}` among its {section}, and the program has not")
        if shape != ours[section, name]:
            raise invalid(f"the P4Info and the program differ on `{name}`, among the {section}")
    for section, name in ours:
        if is_whole and section == "tables" and (section, name) not in theirs:
            raise invalid(f"the program has the table `{name}`, and the P4Info has not")


def names_by_id(p4info: Message) -> dict[int, str]:
    preambles = (each.preamble for section in _SECTIONS for each in getattr(p4info, section))
    return {each.id: each.name for each in preambles}


def _require_distinct(ids: Iterable[int]) -> None:
    seen = {0}
    for id_ in ids:
        if id_ in seen:
            raise invalid(f"the P4Info uses the id {id_} twice" if id_ else "an id cannot be 0")
        seen.add(id_)


def _shapes(p4info: Message) -> Iterator[tuple[tuple[str, str], object]]:
    """For each object, what decides the form of the messages about it."""
    actions = {action.preamble.id: action for action in p4info.actions}
    for table in p4info.tables:
        listed = [actions.get(reference.id) for reference in table.action_refs]
        shapes = {each.preamble.name: _fields(each.params) for each in listed if each is not None}
        is_complete = all(each is not None for each in listed)
        yield ("tables", table.preamble.name), (_keys(table.match_fields), shapes, is_complete)
    for header in p4info.controller_packet_metadata:
        yield ("controller headers", header.preamble.name), _fields(header.metadata)
    for value_set in p4info.value_sets:
        yield ("value sets", value_set.preamble.name), _keys(value_set.match)
    for profile in p4info.action_profiles:
        yield ("action profiles", profile.preamble.name), profile.with_selector
    for section in ("counters", "meters", "registers"):
        for array in getattr(p4info, section):
            yield (section, array.preamble.name), array.size
    for section in ("direct_counters", "direct_meters"):
        for direct in getattr(p4info, section):
            yield (section.replace("_", " "), direct.preamble.name), None
    for digest in p4info.digests:
        struct = p4info.type_info.structs.get(digest.type_spec.struct.name)
        yield ("digests", digest.preamble.name), (digest.type_spec, struct)


def _fields(fields: Message) -> list[tuple[str, int]]:
    _require_distinct(field.id for field in fields)
    return [(field.name, field.bitwidth) for field in fields]


def _keys(keys: Message) -> object:
    return _fields(keys), [(key.match_type, key.other_match_type) for key in keys]
