"""Settings for both test folders."""

import os
import signal
from collections import defaultdict
from pathlib import Path
from unittest.mock import patch

import pytest
from hypothesis import settings

from p4interp.midend import cfg
from p4interp.midend.cfg import verifier as cfg_verifier
from p4interp.midend.flat import flatten
from p4interp.midend.flat.verifier import verify

# Once gRPC has run in a process, its fork handlers abort one in fifty of that process's children.
os.environ.setdefault("GRPC_ENABLE_FORK_SUPPORT", "0")

# Native code is compiled with warnings as errors, and is kept apart from the user's own cache.
# Optimising some thousand programs would take minutes, so that is left to the sanitizers' test.
os.environ.setdefault("P4INTERP_CFLAGS", "-O0 -Wall -Wextra -Werror")
os.environ["XDG_CACHE_HOME"] = str(Path(__file__).with_name("build") / "cache")

# Tests may run in the background or under `nohup`. The commands that they start would inherit an
# ignored signal, but not a handler.
for _number in signal.SIGINT, signal.SIGHUP:
    if signal.getsignal(_number) == signal.SIG_IGN:
        signal.signal(_number, lambda *_: None)

settings.register_profile("quick", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("quick")


def _refuse_skip(report):
    if report.skipped and os.environ.get("CI") == "true" and not hasattr(report, "wasxfail"):
        report.outcome = "failed"
        report.longrepr = f"nothing may be skipped under CI=true: {report.longrepr[2]}"
    return report


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return _refuse_skip((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _refuse_skip((yield))


@pytest.fixture(autouse=True, scope="session")
def verify_every_flat_program():
    make = flatten.flatten_stages

    def verified(pipeline, stages, more_variables, for_checking, for_coverage=False):
        program = make(pipeline, stages, more_variables, for_checking, for_coverage)
        verify(program, for_checking)
        return program

    with patch.object(flatten, "flatten_stages", verified):
        yield


def pytest_terminal_summary(terminalreporter):
    """Says what was skipped and why. A file that is skipped whole counts as one in the totals."""
    files = defaultdict(set)
    for report in terminalreporter.stats.get("skipped", ()):
        files[report.longrepr[2].removeprefix("Skipped: ")].add(report.nodeid.partition("::")[0])
    if files:
        terminalreporter.section("not tested")
    for reason, names in sorted(files.items()):
        terminalreporter.line(f"Skipped, since {reason}")
        for name in sorted(names):
            terminalreporter.line(f"    {name}")


@pytest.fixture(autouse=True, scope="session")
def verify_every_graph():
    make = cfg.Program

    def verified(*parts):
        program = make(*parts)
        cfg_verifier.verify(program)
        return program

    with patch.object(cfg, "Program", verified):
        yield
