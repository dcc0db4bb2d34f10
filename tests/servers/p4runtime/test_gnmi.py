"""The ports over gNMI, as finsy asks for them."""

import asyncio

import finsy
import pytest
from finsy.gnmiclient import GNMIClientError
from helpers.waiting import PATIENCE

STATE = finsy.GNMIPath("interfaces/interface[name=*]/state")
STATUS = STATE / "oper-status"


def ask(bench, question):
    async def session():
        async with finsy.GNMIClient(bench.server.address) as client:
            return await question(client)

    return asyncio.run(asyncio.wait_for(session(), PATIENCE))


def test_finsy_lists_the_ports_and_hears_of_a_change(bench):
    async def session():
        async with finsy.Switch("s1", bench.server.address) as switch:
            listed = [(port.id, port.name, port.up) for port in switch.ports]
            bench.set_link(3, False)
            while switch.ports["veth3"].up:
                await asyncio.sleep(0.01)
            return listed

    bench.set_link(2, False)
    listed = asyncio.run(asyncio.wait_for(session(), PATIENCE))
    assert listed == [(n, f"veth{n}", n != 2) for n in range(1, 5)]


def test_a_path_stands_for_the_leaves_below_it(bench):
    found = ask(bench, lambda client: client.get(STATE.set(name="veth2") / "counters"))
    assert [(each.path["name"], each.path.last, each.value) for each in found] == [
        ("veth2", "in-pkts", 0),
        ("veth2", "out-pkts", 0),
    ]


@pytest.mark.parametrize(
    ("path", "code"),
    [(STATUS.set(name="eth9"), "NOT_FOUND"), (finsy.GNMIPath("system"), "UNIMPLEMENTED")],
)
def test_what_is_not_there_is_refused(bench, path, code):
    with pytest.raises(GNMIClientError) as refused:
        ask(bench, lambda client: client.get(path))
    assert refused.value.code.name == code


def test_a_sample_repeats_and_a_removed_port_is_deleted(bench):
    async def session(client):
        subscription = client.subscribe()
        subscription.sample(STATE.set(name="veth1") / "id", sample_interval=1)
        subscription.on_change(STATUS.set(name="veth4"))
        heard = {(each.path["name"], each.value) async for each in subscription.synchronize()}
        assert heard == {("veth1", 1), ("veth4", "UP")}
        del bench.links[4]
        bench.set_link(1, True)
        awaited = {("veth1", 1), ("veth4", None)}
        async for each in subscription.updates():
            awaited.discard((each.path["name"], each.value))
            if not awaited:
                break
        subscription.cancel()
        assert not awaited

    ask(bench, session)
