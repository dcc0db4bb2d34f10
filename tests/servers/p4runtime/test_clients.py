"""Other people's controllers, unmodified."""

import asyncio
import json
import subprocess
from pathlib import Path

import finsy
import pytest
from helpers.captures import command
from helpers.controllers import KITCHEN, Bench, shell_python
from helpers.waiting import PATIENCE

from p4interp.loading import ProgramOptions

HERE = Path(__file__).parent
ALREADY_EXISTS = 6


def p4info_file(folder, *arguments):
    path = folder / "p4info.txtpb"
    path.write_text(command("info", "--p4info", *arguments).out)
    return path


def test_p4runtime_shell_programs_the_switch_and_reads_it_back(bench, tmp_path):
    arguments = bench.server.address, p4info_file(tmp_path, KITCHEN), KITCHEN
    session = [shell_python(), HERE / "shell_session.py", *arguments]
    done = subprocess.run(session, capture_output=True, text=True, timeout=2 * PATIENCE)
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout.splitlines()[-1]) == {
        "plain": True,
        "acl": True,
        "spread": True,
        "replicas": [1, 2],
        "counts": [0, 0, 12, 0],
        "again": ALREADY_EXISTS,
    }
    packets = (1, 7), (3, 0x11, 9), (4, 1), (7, 0, 2)
    assert [bench.exits(*each) for each in packets] == [[3], [4], [5], [1, 2]]
    assert bench.injected.get(timeout=PATIENCE) == [(6, b"hello")]


def control(bench, controller, **options):
    async def session():
        async with finsy.Switch("s1", bench.server.address, finsy.SwitchOptions(**options)) as sw:
            await controller(sw)

    asyncio.run(asyncio.wait_for(session(), PATIENCE))


def entry(table, action, match, **named):
    return finsy.P4TableEntry(table, match=finsy.P4TableMatch(match), action=action, **named)


def test_finsy_programs_the_switch_and_reads_it_back(bench, tmp_path):
    to_3 = finsy.P4TableAction("forward", port=3)
    written = [
        entry("plain", to_3, {"a": 7}, metadata=b"mine"),
        entry("acl", to_3, {"a": (0x10, 0xF0), "b": (1, 9), "c": 2}, priority=5),
        entry("spread", finsy.P4IndirectAction([(2, to_3)]), {"a": 1}),
        finsy.P4MulticastGroupEntry(2, replicas=[1, (2, 7)]),
        finsy.P4CloneSessionEntry(5, replicas=[4]),
    ]
    cell = finsy.P4RegisterEntry("cells", index=1, data=200)

    async def controller(switch):
        await switch.insert(written)
        await switch.modify([cell])
        for each in (*written, cell):
            found = [read.encode(switch.p4info) async for read in switch.read(each)]
            assert found == [each.encode(switch.p4info)]
        packets = (1, 7), (3, 0x11, 9, 2), (4, 1), (7, 0, 2), (8,)
        assert [bench.exits(*each) for each in packets] == [[3], [3], [3], [1, 2], [0, 4]]
        await switch.delete(written[3:])  # With a `const` table, `delete_all` passes over these.
        await switch.delete_all()
        assert [bench.exits(*each) for each in packets] == [[], [0], [0], [], [0]]

    control(bench, controller, p4info=p4info_file(tmp_path, KITCHEN), p4blob=KITCHEN)
    assert "pushed a P4 program" in bench.logged[0]


async def learn(switch, mac, port):
    await switch.insert(
        [
            entry("sources", finsy.P4TableAction("NoAction"), {"src": mac}),
            entry("stations", finsy.P4TableAction("forward", port=port), {"dst": mac}),
        ]
    )


async def by_packet_in(switch, bench, frame, port):
    assert bench.send(frame, port) == []
    arrival = await anext(switch.read_packets())
    await learn(switch, int.from_bytes(arrival.payload[6:12]), arrival["port"])
    await switch.write([finsy.P4PacketOut(arrival.payload, port=arrival["port"], _pad=0)])
    return await asyncio.to_thread(bench.injected.get, timeout=PATIENCE)


async def by_digest(switch, bench, frame, port):
    outputs = bench.send(frame, port)
    stations = await anext(switch.read_digests("station_t"))
    for station in stations:
        await learn(switch, station["mac"], station["port"])
    await switch.write([stations.ack()])
    return outputs


@pytest.mark.parametrize("introduce", [by_packet_in, by_digest])
def test_a_learning_controller(introduce):
    ann, bob = b"\x02\0\0\0\0\x01", b"\x02\0\0\0\0\x02"
    call, answer = bob + ann + b"\x08\0", ann + bob + b"\x08\0"
    defines = {"DIGEST": "1"} if introduce is by_digest else {}

    async def controller(switch):
        await switch.insert([finsy.P4MulticastGroupEntry(1, replicas=[1, 2, 3])])
        if defines:
            await switch.insert([finsy.P4DigestEntry("station_t", max_list_size=1)])
        assert await introduce(switch, bench, call, 1) == [(2, call), (3, call)]
        assert await introduce(switch, bench, answer, 2) == [(1, answer)]

    with Bench(HERE / "bridge.p4", ProgramOptions(defines=defines)) as bench:
        control(bench, controller)
        assert (bench.send(call, 1), bench.send(answer, 2)) == ([(2, call)], [(1, answer)])
