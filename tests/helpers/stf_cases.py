"""Running an STF file in this process."""

from p4interp.stf import discovery, tester

from p4interp.loading import ProgramOptions, RunOptions

ENGINES = ["reference", "compiled", "native"]


def run_stf(stf, engine, *, program=None, target=None, plugins=()):
    runner = tester.Tester(ProgramOptions(target=target), RunOptions(engine, plugins=plugins))
    return runner.test(discovery.Case(str(stf), str(stf), program and str(program)))
