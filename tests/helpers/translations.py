"""Holds programs to the same control plane, packets and state, on seeded random traffic."""

from random import Random

from helpers.differential import result_of
from helpers.traffic import Packets, changes_for, configure

from p4interp.control import ControlPlane
from p4interp.loading import (
    ProgramOptions,
    RunOptions,
    link,
    load_program,
    read_program,
    start_engine,
)
from p4interp.support.reading import text_source


def lowered(program):
    """What `parse --lower` prints for a P4_14 program, type-checked as P4_16."""
    text, _ = read_program(program, ProgramOptions()).as_p4_16()
    return load_program(text_source("lowered.p4", text), ProgramOptions(std="p4-16"))


def tables_of(pipeline):
    """All that the control plane must know to fill them."""
    return {
        table.name: (
            [(key.name, key.match_kind, key.expression.type) for key in declaration.keys],
            [
                (action.name, [each.type for each in action.data])
                for action, *_ in declaration.actions
            ],
            declaration.has_constant_default,
        )
        for declaration, table in pipeline.runtime.tables.items()
    }


def state_of(pipeline):
    """An array that nothing has touched is left out, as p4c leaves out those that nothing uses."""
    state = ControlPlane(pipeline).dump()
    for part in "counters", "registers":
        state[part] = {name: cells for name, cells in state[part].items() if cells}
    tables = pipeline.runtime.tables.values()
    return state | {"lookups": {table.name: (table.hits, table.misses) for table in tables}}


def compare_programs(model, others, count, seed=0):
    """Returns how many packets came out. A scout beside each switch finds entries that hit."""
    switches, scouts = (
        [link(program, ProgramOptions(), RunOptions()) for program in (model, *others)]
        for _ in range(2)
    )
    assert_all_equal(map(tables_of, switches))
    for pipeline in switches + scouts:
        configure(pipeline.runtime, Random(seed))
    engines = [start_engine(switch, "reference") for switch in switches]
    rng, packets, sent = Random(seed), Packets(scouts[0]), 0
    for number in range(count):
        data, port = packets.make(rng), rng.randrange(4)
        for switch, scout in zip(switches, scouts, strict=True):
            switch.runtime.clock.now = scout.runtime.clock.now = number * 1_234_567
            for change in changes_for(scout, data, port, Random(f"{seed} {number}")):
                change(switch.runtime)
        results = [result_of(engine, data, port) for engine in engines]
        if results[0] and hasattr(results[0][0], "code"):
            assert_all_equal([each.code for each in result] for result in results)
            break  # A packet that goes round for ever takes seconds to stop.
        assert_all_equal(results, f"packet {number} on port {port}: {data.hex()}")
        sent += len(results[0])
    assert_all_equal(map(state_of, switches))
    return sent


def assert_all_equal(values, context=""):
    expected, *others = values
    for actual in others:
        assert actual == expected, f"{context}\n{expected}\n{actual}"
