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
REPLAY = ["replay", *ROUTER, "-i", "1@pcaps/router.pcap", "--out", "out"]
NATIVE = [*REPLAY, "--engine", "native"]
PINGALL = ["net", "examples/router/network/topology.json", "--", "pingall"]
ON_DASK = ["test", "examples/router", "--scheduler", "127.0.0.1:1"]
NO_COMPILER = {"PATH": "/nowhere", "CC": "", "P4INTERP_CFLAGS": ""}


def attempt(*command, cwd, **settings):
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    return subprocess.run(
        list(map(str, command)),
        cwd=cwd,
        env=environment | settings,
        input="",
        capture_output=True,
        text=True,
        timeout=600,
    )


def run(*command, cwd, **settings):
    done = attempt(*command, cwd=cwd, **settings)
    assert done.returncode == 0, f"{command}\n{done.stdout}\n{done.stderr}"
    return done.stdout


def install(requirement, folder):
    """The `p4interp` of an environment of its own, with the examples beside it."""
    if not (folder / "env").exists():
        venv.create(folder / "env")
        for name in ("examples", "pcaps"):
            shutil.copytree(ROOT / name, folder / name)
    pip = sys.executable, "-m", "pip", "--python", folder / "env/bin/python"
    run(*pip, "install", "--no-compile", requirement, cwd=folder)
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


def test_from_git_with_no_extra_each_is_asked_for_by_name(checkout, tmp_path):
    p4interp = install(f"git+{checkout.as_uri()}", tmp_path)
    assert "1 passed" in run(p4interp, "test", "examples/router", cwd=tmp_path)
    for extra, arguments in [
        ("bmv2", ["bmv2", "simple_switch", "--no-p4"]),
        ("dask", ON_DASK),
        ("grpc", ["switch", *ROUTER, "--grpc", "0"]),
        ("lsp", ["lsp"]),
        ("native", NATIVE),
        ("net", PINGALL),
    ]:
        refusal = attempt(p4interp, *arguments, cwd=tmp_path, **NO_COMPILER)
        assert refusal.returncode == 2, refusal.stderr
        assert re.search(rf"pip install \S+\[{extra}\]", refusal.stderr), refusal.stderr


def test_every_command_runs_from_a_wheel(checkout, tmp_path):
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, cwd=checkout)
    (wheel,) = tmp_path.glob("*.whl")
    p4interp = install(f"{wheel}[bmv2,dask,grpc,lsp,native,net]", tmp_path)
    shutil.rmtree(checkout)
    for arguments, expected in [
        (["test", "examples/router"], "1 passed"),
        (["parse", ROUTER[0]], "V1Switch"),
        (["check", ROUTER[0], "--safep4", "--pi4"], "ok"),
        (["info", ROUTER[0], "--p4info"], "match_type: LPM"),
        (["run", *ROUTER, 'Ether()/IP(dst="10.0.3.7")'], "port 3"),
        (["generate", *ROUTER, "--out", "generated"], "generated"),
        (REPLAY, "9 packets in"),
    ]:
        assert expected in run(p4interp, *arguments, cwd=tmp_path)
    assert "4 out" in run(p4interp, *NATIVE, cwd=tmp_path, **NO_COMPILER)
    run(p4interp.with_name("python"), "-c", "import p4.v1.p4runtime_pb2, p4.tmp", cwd=tmp_path)
    check_dask(p4interp, tmp_path)
    check_language_server(p4interp, tmp_path)
    check_playground(p4interp, tmp_path)
    require_privilege()
    assert "0% dropped" in run(p4interp, *PINGALL, cwd=tmp_path)
    check_switch(p4interp, tmp_path)
    check_stand_ins(p4interp, tmp_path)


def check_switch(p4interp, folder):
    script = 'ip link add one up type veth peer name other && ip link set lo up && exec "$@"'
    command = ["unshare", "--net", "sh", "-c", script, "sh", p4interp, "switch", *ROUTER]
    command += "-i1@one", "--grpc", "50051"
    output = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, cwd=folder, **output) as switch:
        is_ready = any(line.startswith("ready") for line in switch.stderr)
        switch.terminate()
        assert is_ready and "0 dropped" in switch.stdout.read()


def check_stand_ins(p4interp, folder):
    script = f"""ip link set lo up
        {p4interp} bmv2 --install bin
        bin/p4c examples/router/router.p4 -o build
        bin/simple_switch build/router.json > switch.log 2>&1 &
        until grep -qs ^ready switch.log; do kill -0 $!; sleep 0.1; done
        echo show_tables | bin/simple_switch_CLI"""
    alone = "unshare", "--net", "--pid", "--fork"
    assert "Route.routes" in run(*alone, "sh", "-ec", script, cwd=folder)


def check_dask(p4interp, folder):
    code = f"""import distributed, subprocess
with distributed.LocalCluster(
    n_workers=1, processes=False, protocol="tcp://", host="127.0.0.1", dashboard_address=None
) as cluster:
    subprocess.run({[str(p4interp), *ON_DASK[:-1]]} + [cluster.scheduler_address])"""
    assert "1 passed" in run(p4interp.with_name("python"), "-c", code, cwd=folder)


def check_language_server(p4interp, folder):
    request = b'{"jsonrpc":"2.0","id":1,"method":"initialize","params":{"capabilities":{}}}'
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([p4interp, "lsp"], cwd=folder, **pipes) as server:
        server.stdin.write(b"Content-Length: %d\r\n\r\n%b" % (len(request), request))
        server.stdin.flush()
        server.stdout.peek()  # The end of its input would stop the server before it has answered.
        server.stdin.close()
        assert b"completionProvider" in server.stdout.read()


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
