"""Which commands keep to the STF that p4c's own runner reads: `tools/stf` and `bmv2stf.py`."""

import re
from typing import assert_never

from p4interp.control.formats.stf import model
from p4interp.control.formats.stf.lexing import needs_escapes

MAX_PRIORITY = 10_000  # The runner gives BMv2 this number less the priority.

_NUMBER = r"(0x[0-9a-f*]+|0b[01*]+|[0-9]+)"
_ARGUMENT = re.compile(_NUMBER, re.IGNORECASE)
_KEY = re.compile(rf"{_NUMBER}(/{_NUMBER})?", re.IGNORECASE)
_PASSED_TO_BMV2 = {
    *("mirroring_add", "mirroring_add_mc", "mirroring_delete", "mirroring_get"),
    *("mc_mgrp_create", "mc_node_create", "mc_node_associate"),
    *("counter_read", "counter_write", "register_read", "register_write", "register_reset"),
    *("meter_get_rates", "meter_set_rates", "meter_array_set_rates"),
}
_TAKE_TWO_WORDS = ("mirroring_add", "mirroring_add_mc", "mc_node_associate")  # A third is ours.


def is_portable(command: model.Command) -> bool:
    """Whether p4c's runner reads the command, and sets its switch up as we do.

    It has no ranges, action profiles or value sets. It passes over `no_packet`, `wait` and
    `check_counter`, which does no harm.
    """
    match command:
        case model.Add(table, priority, keys, action, arguments):
            return (
                bool(keys)
                and (priority or 0) <= MAX_PRIORITY
                and _are_plain(keys, _KEY)
                and _are_plain(arguments, _ARGUMENT)
                and not needs_escapes(table + action)
            )
        case model.SetDefault(table, action, arguments):
            return _are_plain(arguments, _ARGUMENT) and not needs_escapes(table + action)
        case model.CliCommand(name, words):
            # The runner hands the words to `simple_switch_CLI` with no quotes.
            has_odd_word = any(" " in word or needs_escapes(word) for word in words)
            is_extended = name in _TAKE_TWO_WORDS and len(words) > 2
            return name in _PASSED_TO_BMV2 and not (has_odd_word or is_extended)
        case model.Send(_, data):
            return bool(data)
        case model.Wait(seconds):
            return not seconds
        case model.Comment() | model.Expect() | model.NoPacket() | model.CheckCounter():
            return True
        case model.Remove() | model.ExpectFields():
            return False
        case model.CheckRegister() | model.CheckDigest() | model.NoDigest():
            return False
        case _:
            assert_never(command)


def _are_plain(pairs: model.Pairs, form: re.Pattern[str]) -> bool:
    return all(form.fullmatch(value) and not needs_escapes(name) for name, value in pairs)
