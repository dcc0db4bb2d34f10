"""Run by p4runtime-shell's own Python: learns two stations of bridge.p4 by packet-in."""

import sys

import p4runtime_sh.shell as shell

shell.setup(1, sys.argv[1], (0, 1), verbose=False)
try:
    shell.MulticastGroupEntry(1).add(1).add(2).insert()
    arrivals = shell.PacketIn().packet_in_queue
    print("listening", flush=True)
    for _ in range(2):
        packet = arrivals.get().packet
        mac, port = packet.payload[6:12].hex(":"), str(packet.metadata[0].value[0])
        source = shell.TableEntry("sources")(action="NoAction")
        station = shell.TableEntry("stations")(action="forward")
        source.match["src"], station.match["dst"], station.action["port"] = mac, mac, port
        source.insert()
        station.insert()
        shell.PacketOut(packet.payload, port=port).send()
    print("learnt", len(list(shell.TableEntry("stations").read())), flush=True)
    sys.stdin.read()
finally:
    shell.teardown()
