"""A switch that runs `tests/control/lab.p4`, for tests of the control plane and of STF."""

from contextlib import contextmanager
from functools import cache
from ipaddress import IPv4Address

import pytest
from helpers.corpus import ROOT

from p4interp.control import load_entries
from p4interp.loading import ProgramOptions, RunOptions, load_program
from p4interp.support.diagnostics import P4Error
from p4interp.support.reading import text_source
from p4interp.switch import open_switch

LAB = ROOT / "tests/control/lab.p4"
ROUTES, ACL, KINDS, BALANCE, POLICED, FIXED, RANKED, COUNT, METER, READ = range(1, 11)
MULTICAST, CLONE, DIGEST, UNDEFINED, PAIR = range(11, 16)


@cache
def _program():
    return load_program(LAB, ProgramOptions())


class Lab:
    def __init__(self, entries="", name="entries.txt"):
        self.switch = open_switch(_program(), ProgramOptions(), RunOptions())
        self.control = self.switch.control
        self.tables = self.control.tables
        self.load(entries, name)

    def load(self, text, name="entries.txt"):
        return load_entries(self.control, text_source(name, text))

    def send(self, test, address="0.0.0.0", number=0, rest=b""):
        data = bytes([test]) + IPv4Address(address).packed + number.to_bytes(2) + b"\0" + rest
        return self.switch.engine.process(data, 0)

    def ports(self, *fields, **named):
        return [port for port, _ in self.send(*fields, **named)]

    def result(self, *fields, **named):
        [(_, data)] = self.send(*fields, **named)
        return data[7]

    def snapshot(self):
        """All that a control plane can have changed."""
        control = self.control
        return {
            "tables": {name: (set(map(repr, t)), t.default) for name, t in self.tables.items()},
            "profiles": [(p.members, p.groups) for p in control.profiles.values()],
            "meters": [control.meters["limit"][index] for index in range(4)],
            "value sets": [list(value_set) for value_set in control.value_sets.values()],
            "groups": dict(control.multicast_groups),
            "sessions": dict(control.clone_sessions),
            **control.dump(),
        }


@contextmanager
def refused(code, *phrases, line=None):
    with pytest.raises(P4Error) as caught:
        yield
    diagnostic = caught.value.diagnostics[0]
    assert diagnostic.code == code, str(diagnostic)
    for phrase in phrases:
        assert phrase in str(diagnostic)
    if line is not None:
        assert diagnostic.span.line == line
