"""Sends the same random traffic through every engine, and compares all that can be observed."""

from random import Random

from helpers.rules import ENGINES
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
    pipelines = {name: link(program, ProgramOptions(), run) for name in ENGINES}
    scout = link(program, ProgramOptions(), run)
    engines = {name: start_engine(pipeline, name) for name, pipeline in pipelines.items()}
    for pipeline in *pipelines.values(), scout:
        configure(pipeline.runtime, Random(seed))
    rng, packets, results = Random(f"{seed} {policy}"), Packets(scout), []
    for number in range(count):
        data, port = packets.make(rng), rng.randrange(4)
        for pipeline in *pipelines.values(), scout:
            pipeline.runtime.clock.now = number * 1_234_567
        for change in changes_for(scout, data, port, rng) if scout.runtime.tables else []:
            for pipeline in pipelines.values():
                change(pipeline.runtime)
        answers = {name: result_of(engine, data, port) for name, engine in engines.items()}
        expected = answers.pop("reference")
        for name, actual in answers.items():
            # By `repr` too, since True == 1.
            assert (actual, repr(actual)) == (expected, repr(expected)), (
                f"{name} under {policy}, packet {number} on port {port}: {data.hex()}"
                f"\n{actual}\n{expected}"
            )
        results.append(expected)
        if expected and getattr(expected[0], "code", "").startswith("limit"):
            break  # The evaluator takes seconds to reach a limit.
    states = {name: state_of(pipeline) for name, pipeline in pipelines.items()}
    expected = states.pop("reference")
    for name, actual in states.items():
        for part in expected:
            assert actual[part] == expected[part], f"{name}: {part} under {policy}: {actual[part]}"
    return results
