"""The product as users get it: installed in a fresh environment, outside the checkout."""

import os
import re
import shutil
import subprocess
import sys
import venv
from urllib.request import ProxyHandler, build_opener

import pytest
from helpers.corpus import ROOT
from helpers.namespaces import require_privilege

ROUTER = ["examples/router/router.p4", "--entries", "examples/router/routes.yaml"]


def run(*command, cwd):
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    done = subprocess.run(
        list(map(str, command)),
        cwd=cwd,
        env=environment,
        capture_output=True,
        text=True,
        timeout=600,
    )
    assert done.returncode == 0, f"{command}\n{done.stdout}\n{done.stderr}"
    return done.stdout


def install(requirement, folder):
    """The `p4interp` of a new environment, with the examples beside it."""
    venv.create(folder / "env")
    python = folder / "env/bin/python"
    run(
        sys.executable,
        "-m",
        "pip",
        "--python",
        python,
        "install",
        "--no-compile",
        requirement,
        cwd=folder,
    )
    for name in ("examples", "pcaps"):
        shutil.copytree(ROOT / name, folder / name)
    return folder / "env/bin/p4interp"


@pytest.fixture
def checkout(tmp_path):
    """A repository of the files as they are now, so that nothing is built in ours."""
    copy = tmp_path / "checkout"
    for name in run("git", "ls-files", "-co", "--exclude-standard", cwd=ROOT).splitlines():
        if (ROOT / name).is_file():
            (copy / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, copy / name)
    run("git", "init", cwd=copy)
    run("git", "add", ".", cwd=copy)
    run("git", "-c", "user.name=test", "-c", "user.email=", "commit", "-m", "Copy", cwd=copy)
    return copy


def test_from_git(checkout, tmp_path):
    p4interp = install(f"git+{checkout.as_uri()}", tmp_path)
    assert "1 passed" in run(p4interp, "test", "examples/router", cwd=tmp_path)


def test_every_command_runs_from_a_wheel(checkout, tmp_path):
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, cwd=checkout)
    (wheel,) = tmp_path.glob("*.whl")
    p4interp = install(f"{wheel}[net]", tmp_path)
    shutil.rmtree(checkout)
    for arguments, expected in [
        (["test", "examples/router"], "1 passed"),
        (["parse", ROUTER[0]], "V1Switch"),
        (["check", ROUTER[0], "--safep4", "--pi4"], "ok"),
        (["info", ROUTER[0], "--p4info"], "match_type: LPM"),
        (["run", *ROUTER, 'Ether()/IP(dst="10.0.3.7")'], "port 3"),
        (["replay", *ROUTER, "-i", "1@pcaps/router.pcap", "--out", "out"], "9 packets in"),
    ]:
        assert expected in run(p4interp, *arguments, cwd=tmp_path)
    check_playground(p4interp, tmp_path)
    require_privilege()
    topology = "examples/router/network/topology.json"
    assert "0% dropped" in run(p4interp, "net", topology, "--", "pingall", cwd=tmp_path)
    check_switch(p4interp, tmp_path)


def check_switch(p4interp, folder):
    script = 'ip link add one up type veth peer name other && exec "$@"'
    command = ["unshare", "--net", "sh", "-c", script, "sh", p4interp, "switch", *ROUTER, "-i1@one"]
    output = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, cwd=folder, **output) as switch:
        is_ready = any(line.startswith("ready") for line in switch.stderr)
        switch.terminate()
        assert is_ready and "0 dropped" in switch.stdout.read()


def check_playground(p4interp, folder):
    command = [p4interp, "playground", "--port", "0"]
    output = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    with subprocess.Popen(command, cwd=folder, **output) as server:
        try:
            address = re.search(r"http://127\.0\.0\.1:\d+", server.stdout.readline())[0]
            fetch = build_opener(ProxyHandler({})).open
            page = fetch(address, timeout=60).read().decode()
            files = re.findall(r'(?:src|href)="/?([\w./-]+)"', page)
            assert files
            for file in files:
                assert fetch(f"{address}/{file}", timeout=60).read()
        finally:
            server.terminate()
