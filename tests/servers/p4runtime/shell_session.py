"""Run by p4runtime-shell's own Python: pushes kitchen.p4, programs it, and prints what it reads."""

import json
import sys

import p4runtime_sh.shell as shell
from p4runtime_sh.p4runtime import P4RuntimeWriteException


def session():
    entry = shell.TableEntry("plain")(action="forward")
    entry.match["hdr.h.a"], entry.action["port"] = "7", "3"
    entry.insert()

    rule = shell.TableEntry("acl")(action="forward", priority=5)
    rule.match["hdr.h.a"], rule.match["hdr.h.b"], rule.action["port"] = "0x10&&&0xf0", "1..9", "4"
    rule.insert()

    member = shell.ActionProfileMember("paths")(member_id=1, action="forward")
    member.action["port"] = "5"
    member.insert()
    shell.ActionProfileGroup("paths")(group_id=1).add(1).insert()
    indirect = shell.TableEntry("spread")(group_id=1)
    indirect.match["hdr.h.a"] = "1"
    indirect.insert()

    shell.MulticastGroupEntry(2).add(1).add(2).insert()
    counter = shell.CounterEntry("tally")
    counter.index, counter.packet_count = 2, 12
    counter.modify()
    shell.PacketOut(payload=b"hello", port="6").send()

    written = {"plain": entry, "acl": rule, "spread": indirect}
    report = {
        name: [each.msg() for each in shell.TableEntry(name).read()] == [original.msg()]
        for name, original in written.items()
    }
    report["replicas"] = [r.egress_port for r in next(shell.MulticastGroupEntry(2).read()).replicas]
    report["counts"] = [each.packet_count for each in shell.CounterEntry("tally").read()]
    try:
        entry.insert()
    except P4RuntimeWriteException as error:
        report["again"] = error.errors[0][1].canonical_code
    return report


address, p4info, program = sys.argv[1:]
shell.setup(1, address, (0, 1), config=shell.FwdPipeConfig(p4info, program))
try:
    print(json.dumps(session()))
finally:
    shell.teardown()
