"""The switch class under real Mininet, which runs in namespaces of the test's own."""

import subprocess
import sys

from helpers.captures import ROUTER, tool, v1model
from helpers.namespaces import require_privilege

require_privilege()

SCRIPT = """
import sys
from functools import partial
from mininet.net import Mininet
from mininet.topo import LinearTopo
from p4interp.net.mininet import P4Switch

Mininet.inited = True  # Or it would raise limits of the whole machine.
switch = partial(P4Switch, program="a wire.p4", log_file="switch.log")
net = Mininet(LinearTopo(2), switch=switch, controller=None)
net.start()
assert net.pingAll(timeout="30") == 0
net.stop()

switch = partial(P4Switch, program=sys.argv[1], entries="gone.yaml")
net = Mininet(LinearTopo(2), switch=switch, controller=None)
try:
    net.start()
except RuntimeError as error:
    print(error)
net.stop()
"""


def test_a_mininet_script(tmp_path):
    tool("mnexec")
    (tmp_path / "a wire.p4").write_text(v1model("std.egress_spec = 3 - std.ingress_port;"))
    apart = [tool("unshare"), "--net", "--pid", "--kill-child", "--mount-proc"]
    command = [*apart, sys.executable, "-c", SCRIPT, ROUTER]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stderr
    assert "s1 did not start" in done.stdout and "gone.yaml: no such file" in done.stdout
    assert "link downs" in (tmp_path / "switch.log").read_text()
