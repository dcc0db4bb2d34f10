"""Controllers for two tutorials. They find the switches where the tutorials' own do."""

import asyncio
import sys
from pathlib import Path

import finsy

EXERCISE, STEM = sys.argv[1:]
# The port that leads from each switch to each host.
PORTS = {1: {1: 1, 2: 2, 3: 3}, 2: {1: 2, 2: 1, 3: 3}, 3: {1: 2, 2: 3, 3: 1}}
ready = []


def mac(host):
    return f"08:00:00:00:0{host}:{host}{host}"


def entry(table, match, action, **more):
    return finsy.P4TableEntry(table, match=finsy.P4TableMatch(match), action=action, **more)


async def tunnels(switch, number):
    for host, port in PORTS[number].items():
        enter = finsy.P4TableAction("myTunnel_ingress", dst_id=host)
        if host == number:
            go_on = finsy.P4TableAction("myTunnel_egress", dstAddr=mac(host), port=port)
        else:
            go_on = finsy.P4TableAction("myTunnel_forward", port=port)
        await switch.insert(
            [
                entry("ipv4_lpm", {"dstAddr": f"10.0.{host}.{host}/32"}, enter),
                entry("myTunnel_exact", {"dst_id": host}, go_on),
            ]
        )
    announce(number)


async def cache_flows(switch, number):
    await switch.insert([finsy.P4CloneSessionEntry(57, replicas=[(510, 1)])])
    switch.create_task(forget_flows(switch, number))
    announce(number)
    async for packet in switch.read_packets():
        data = packet.payload
        host, source, target = data[33], int.from_bytes(data[26:30]), int.from_bytes(data[30:34])
        port, flow = (
            PORTS[number][host],
            {"protocol": data[23], "srcAddr": source, "dstAddr": target},
        )
        action = finsy.P4TableAction(
            "cached_action", port=port, decrement_ttl=1, new_dscp=5, dst_eth_addr=mac(host)
        )
        await switch.write(
            [+entry("flow_cache", flow, action, idle_timeout_ns=6 * 10**9)], warn_only=True
        )
        addressed = bytes.fromhex(mac(host).replace(":", "")) + data[6:]
        await switch.write([finsy.P4PacketOut(addressed, opcode=1, reserved1=0, operand0=port)])


async def forget_flows(switch, number):
    async for notice in switch.read_idle_timeouts():
        await switch.write([-each for each in notice], warn_only=True)
        print(f"s{number} forgot a flow", flush=True)


def announce(number):
    ready.append(number)
    if len(ready) == len(PORTS):
        print("the controller is ready", flush=True)


def connect(number):
    handler = {"p4runtime": tunnels, "flowcache": cache_flows}[EXERCISE]
    options = finsy.SwitchOptions(
        p4info=Path(f"build/{STEM}.p4.p4info.txtpb"),
        p4blob=Path(f"build/{STEM}.json"),
        device_id=number - 1,
        ready_handler=lambda switch: handler(switch, number),
    )
    return finsy.Switch(f"s{number}", f"127.0.0.1:5005{number}", options)


async def main():
    await asyncio.wait_for(finsy.Controller(list(map(connect, PORTS))).run(), 120)


asyncio.run(main())
