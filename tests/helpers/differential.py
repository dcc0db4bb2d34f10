"""Sends the same random traffic through both engines, and compares all that can be observed."""

from random import Random

from helpers.traffic import Packets, changes_for, configure

from p4interp.control import ControlPlane
from p4interp.loading import ProgramOptions, RunOptions, link, start_engine
from p4interp.support.diagnostics import P4Error

POLICIES = ["target", "zero", "ones", "stale", "trap"]


def result_of(engine, data, port):
    try:
        return engine.process(data, port)
    except P4Error as error:
        return error.diagnostics


def state_of(pipeline):
    runtime = pipeline.runtime
    return {
        **ControlPlane(pipeline).dump(),
        "drops": dict(runtime.drops),
        "lookups": [(table.name, table.hits, table.misses) for table in runtime.tables.values()],
        "log": list(runtime.log_messages),
        "random": runtime.random.getstate(),
    }


def compare_engines(program, policy, count, seed=0, plugins=()):
    """Returns each packet's outputs, or its diagnostics."""
    run = RunOptions(havoc=policy, plugins=plugins)
    reference, compiled, scout = pipelines = [link(program, ProgramOptions(), run) for _ in "rcs"]
    engines = start_engine(reference, "reference"), start_engine(compiled, "compiled")
    for pipeline in pipelines:
        configure(pipeline.runtime, Random(seed))
    rng, packets, results = Random(f"{seed} {policy}"), Packets(scout), []
    for number in range(count):
        data, port = packets.make(rng), rng.randrange(4)
        for pipeline in pipelines:
            pipeline.runtime.clock.now = number * 1_234_567
        changes = changes_for(scout, data, port, rng) if scout.runtime.tables else []
        for change in changes:
            change(reference.runtime)
            change(compiled.runtime)
        expected, actual = (result_of(engine, data, port) for engine in engines)
        # By `repr` too, since True == 1.
        assert (actual, repr(actual)) == (expected, repr(expected)), (
            f"under {policy}, packet {number} on port {port}: {data.hex()}\n{actual}\n{expected}"
        )
        results.append(expected)
        if expected and getattr(expected[0], "code", "").startswith("limit"):
            break  # The evaluator takes seconds to reach a limit.
    expected, actual = state_of(reference), state_of(compiled)
    for part in expected:
        assert actual[part] == expected[part], f"{part} under {policy}: {actual[part]}"
    return results
