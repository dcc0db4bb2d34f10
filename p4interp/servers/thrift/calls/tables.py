"""The methods for tables and action profiles."""

from typing import assert_never

from p4interp import ir
from p4interp.control.actions import ProfileGroup, ProfileMember
from p4interp.control.by_handle.tables import Call, Choice, NumberedTable, ShownEntry
from p4interp.control.by_handle.values import KeyBytes
from p4interp.control.errors import refusal
from p4interp.servers.thrift.calls.registry import STANDARD, Struct, call, signed
from p4interp.servers.thrift.device import Device

_KINDS, _FORMS = STANDARD.BmMatchParamType, STANDARD.BmActionEntryType
_NO_PRIORITY = -1


def entry_handle(number: int) -> int:
    return ir.unsigned(number, 32)


@call()
def bm_mt_add_entry(
    device: Device, name: str, keys: list[Struct], action: str, data: list[bytes], options: Struct
) -> int:
    return _add(device.model.tables[name], keys, Call(action, data), options)


@call()
def bm_mt_indirect_add_entry(
    device: Device, name: str, keys: list[Struct], member: int, options: Struct
) -> int:
    return _add(device.model.tables[name], keys, ProfileMember(member), options)


@call()
def bm_mt_indirect_ws_add_entry(
    device: Device, name: str, keys: list[Struct], group: int, options: Struct
) -> int:
    return _add(device.model.tables[name], keys, ProfileGroup(group), options)


def _add(table: NumberedTable, keys: list[Struct], choice: Choice, options: Struct) -> int:
    entry = table.build(*_identity(table, keys, options), choice)
    table.add_if_room(entry)
    return signed(table.handle_of(entry), 32)


def _identity(table: NumberedTable, keys: list[Struct], options: Struct) -> tuple[ir.Match, int]:
    return table.read_keys(list(map(_read_key, keys))), table.priority(options.priority or 0)


def _read_key(key: Struct) -> KeyBytes:
    if key.type == _KINDS.EXACT and key.exact:
        return KeyBytes("exact", key.exact.key)
    if key.type == _KINDS.VALID and key.valid:
        return KeyBytes("exact", bytes([key.valid.key]))
    if key.type == _KINDS.LPM and key.lpm:
        return KeyBytes("lpm", key.lpm.key, prefix_length=key.lpm.prefix_length)
    if key.type == _KINDS.TERNARY and key.ternary:
        return KeyBytes("ternary", key.ternary.key, key.ternary.mask)
    if key.type == _KINDS.RANGE and key.range:
        return KeyBytes("range", key.range.start, key.range.end_)
    raise refusal("bad-match", "a key lacks the value that its type names")


@call()
def bm_mt_modify_entry(
    device: Device, name: str, handle: int, action: str, data: list[bytes]
) -> None:
    device.model.tables[name].modify(entry_handle(handle), Call(action, data))


@call()
def bm_mt_indirect_modify_entry(device: Device, name: str, handle: int, member: int) -> None:
    device.model.tables[name].modify(entry_handle(handle), ProfileMember(member))


@call()
def bm_mt_indirect_ws_modify_entry(device: Device, name: str, handle: int, group: int) -> None:
    device.model.tables[name].modify(entry_handle(handle), ProfileGroup(group))


@call("bm_mt_indirect_delete_entry")
def bm_mt_delete_entry(device: Device, name: str, handle: int) -> None:
    device.model.tables[name].delete(entry_handle(handle))


@call("bm_mt_indirect_set_entry_ttl")
def bm_mt_set_entry_ttl(device: Device, name: str, handle: int, milliseconds: int) -> None:
    device.model.tables[name].set_timeout(entry_handle(handle), ir.unsigned(milliseconds, 32))


@call()
def bm_mt_clear_entries(device: Device, name: str, resets_default: bool) -> None:
    editor = device.control.editors[name]
    editor.clear()
    if resets_default:
        editor.reset_default()


@call()
def bm_mt_set_default_action(device: Device, name: str, action: str, data: list[bytes]) -> None:
    device.model.tables[name].set_default(Call(action, data))


@call()
def bm_mt_indirect_set_default_member(device: Device, name: str, member: int) -> None:
    device.model.tables[name].set_default(ProfileMember(member))


@call()
def bm_mt_indirect_ws_set_default_group(device: Device, name: str, group: int) -> None:
    device.model.tables[name].set_default(ProfileGroup(group))


@call("bm_mt_indirect_reset_default_entry")
def bm_mt_reset_default_entry(device: Device, name: str) -> None:
    device.control.editors[name].reset_default()


@call()
def bm_mt_get_num_entries(device: Device, name: str) -> int:
    return len(device.control.tables[name])


@call()
def bm_mt_get_entries(device: Device, name: str) -> list[Struct]:
    return list(map(_entry, device.model.tables[name].show_all()))


@call()
def bm_mt_get_entry(device: Device, name: str, handle: int) -> Struct:
    table = device.model.tables[name]
    return _entry(table.show(table.entry(entry_handle(handle))))


@call()
def bm_mt_get_entry_from_key(
    device: Device, name: str, keys: list[Struct], options: Struct
) -> Struct:
    """With no keys, it gives the default."""
    table = device.model.tables[name]
    if not keys:
        default = table.choice_of(table.state.default)
        return _entry(ShownEntry(-1, [], None, default, None))
    return _entry(table.show(table.editor.find(*_identity(table, keys, options))))


@call()
def bm_mt_get_default_entry(device: Device, name: str) -> Struct:
    table = device.model.tables[name]
    return _action_entry(table.choice_of(table.state.default))


def _entry(entry: ShownEntry) -> Struct:
    priority = _NO_PRIORITY if entry.priority is None else entry.priority
    return STANDARD.BmMtEntry(
        list(map(_key, entry.keys)),
        STANDARD.BmAddEntryOptions(priority),
        signed(entry.handle, 32),
        _action_entry(entry.choice),
        entry.life and STANDARD.BmMtEntryLife(*(signed(time, 32) for time in entry.life)),
    )


def _key(key: KeyBytes) -> Struct:
    match key.kind:
        case "exact":
            details = STANDARD.BmMatchParamExact(key.value)
        case "lpm":
            details = STANDARD.BmMatchParamLPM(key.value, key.prefix_length)
        case "ternary":
            details = STANDARD.BmMatchParamTernary(key.value, key.other)
        case "range":
            details = STANDARD.BmMatchParamRange(key.value, key.other)
        case _:
            assert_never(key.kind)
    return STANDARD.BmMatchParam(getattr(_KINDS, key.kind.upper()), **{key.kind: details})


def _action_entry(choice: Choice | None) -> Struct:
    match choice:
        case Call(action, arguments):
            return STANDARD.BmActionEntry(_FORMS.ACTION_DATA, action, arguments)
        case ProfileMember(id_):
            return STANDARD.BmActionEntry(_FORMS.MBR_HANDLE, mbr_handle=signed(id_, 32))
        case ProfileGroup(id_):
            return STANDARD.BmActionEntry(_FORMS.GRP_HANDLE, grp_handle=signed(id_, 32))
        case None:
            return STANDARD.BmActionEntry(_FORMS.NONE)
        case _:
            assert_never(choice)


# Action profiles


@call()
def bm_mt_act_prof_add_member(device: Device, name: str, action: str, data: list[bytes]) -> int:
    return device.model.profiles[name].add_member(Call(action, data))


@call()
def bm_mt_act_prof_modify_member(
    device: Device, name: str, member: int, action: str, data: list[bytes]
) -> None:
    device.model.profiles[name].modify_member(member, Call(action, data))


@call()
def bm_mt_act_prof_delete_member(device: Device, name: str, member: int) -> None:
    device.model.profiles[name].delete_member(member)


@call()
def bm_mt_act_prof_get_member(device: Device, name: str, member: int) -> Struct:
    called = device.model.profiles[name].call_of(member)
    return STANDARD.BmMtActProfMember(signed(member, 32), *called)


@call()
def bm_mt_act_prof_get_members(device: Device, name: str) -> list[Struct]:
    members = sorted(device.model.profiles[name].state.members)
    return [bm_mt_act_prof_get_member(device, name, member) for member in members]


@call()
def bm_mt_act_prof_create_group(device: Device, name: str) -> int:
    return device.model.profiles[name].create_group()


@call()
def bm_mt_act_prof_delete_group(device: Device, name: str, group: int) -> None:
    device.model.profiles[name].delete_group(group)


@call()
def bm_mt_act_prof_add_member_to_group(device: Device, name: str, member: int, group: int) -> None:
    device.model.profiles[name].add_to_group(member, group)


@call()
def bm_mt_act_prof_remove_member_from_group(
    device: Device, name: str, member: int, group: int
) -> None:
    device.model.profiles[name].remove_from_group(member, group)


@call()
def bm_mt_act_prof_get_group(device: Device, name: str, group: int) -> Struct:
    members = [signed(member, 32) for member in device.model.profiles[name].members_of(group)]
    return STANDARD.BmMtActProfGroup(signed(group, 32), members)


@call()
def bm_mt_act_prof_get_groups(device: Device, name: str) -> list[Struct]:
    groups = sorted(device.model.profiles[name].state.groups)
    return [bm_mt_act_prof_get_group(device, name, group) for group in groups]
