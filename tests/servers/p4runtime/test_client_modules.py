"""Controllers can import `p4.v1` and `p4.tmp`, in our environment and in one of their own."""

import os
import subprocess
import sys

from helpers.controllers import shell_python

from p4interp.servers.p4runtime import client_modules

USE = r"""
from p4.config.v1 import p4info_pb2
from p4.tmp import p4config_pb2
from p4.v1 import p4runtime_pb2, p4runtime_pb2_grpc

config = p4config_pb2.P4DeviceConfig(reassign=True, device_data=b"{}")
assert config.SerializeToString() == b"\x08\x01\x1a\x02{}"
config.extras.kv["port"] = "9090"
assert p4runtime_pb2.Update(type=p4runtime_pb2.Update.MODIFY).type == 2
assert p4info_pb2.MatchField.LPM == 3 and p4runtime_pb2_grpc.P4RuntimeStub
print(p4runtime_pb2.__file__)
"""


def run(python, code, folder, path=None):
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    if path:
        environment["PYTHONPATH"] = str(path)
    done = subprocess.run(
        [python, "-c", code], cwd=folder, env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


def test_our_environment_needs_no_setting(tmp_path):
    assert run(sys.executable, USE, tmp_path).startswith(sys.prefix)


def test_other_imports_load_nothing_of_ours(tmp_path):
    (tmp_path / "p4.py").write_text("MINE = 1\n")
    code = "import json, p4, sys; print(p4.MINE, 'p4interp' in sys.modules)"
    assert run(sys.executable, code, tmp_path) == "1 False"


def test_another_environment_keeps_its_own_package(tmp_path):
    for name, text in client_modules.files().items():
        (tmp_path / "python" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "python" / name).write_text(text)
    python, code = shell_python(), f"import p4runtime_sh.shell\n{USE}"
    assert run(python, code, tmp_path, tmp_path / "python").startswith(str(python.parents[1]))
    assert run(sys.executable, USE, tmp_path, tmp_path / "python").startswith(sys.prefix)
