"""A running network: its namespaces, its switches, and the commands that its nodes run."""

import os
import resource
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import IO

from p4interp import ir
from p4interp.dataplane.live.settings import Settings
from p4interp.dataplane.net.routes import apply_directly
from p4interp.dataplane.net.sandbox import Namespace, Sandbox
from p4interp.dataplane.net.switches import SwitchProcess
from p4interp.dataplane.net.topology import Host, Topology
from p4interp.dataplane.net.wiring import wire
from p4interp.loading import load_program
from p4interp.servers.p4runtime import client_modules
from p4interp.support.diagnostics import Diagnostic
from p4interp.support.diagnostics.render import report

HOST_COMMAND_SECONDS = 30


class Network:
    def __init__(self, topology: Topology, box: Sandbox) -> None:
        self.topology = topology
        self.home = box.home
        self.hosts = {name: box.new_namespace() for name in topology.hosts}
        self.switches: dict[str, SwitchProcess] = {}
        self._host_names = "".join(f"{h.address.ip} {h.name}\n" for h in topology.hosts.values())
        # Our own Python comes first, since the tutorials' scripts need its scapy.
        path = [str(Path(sys.executable).parent), *os.get_exec_path(), "/usr/sbin", "/sbin"]
        self._environment = os.environ | {"PATH": os.pathsep.join(path)}
        modules = [os.environ.get("PYTHONPATH"), str(client_modules.FOLDER)]
        self._environment["PYTHONPATH"] = os.pathsep.join(filter(None, modules))

    def namespace(self, node: str) -> Namespace:
        return self.hosts.get(node, self.home)

    def start(
        self,
        namespace: Namespace,
        line: str,
        stdin: int | None = None,
        output: IO[bytes] | None = None,
    ) -> subprocess.Popen[bytes]:
        return subprocess.Popen(
            [shutil.which("bash") or "/bin/sh", "-c", "--", line],
            stdin=stdin,
            stdout=output,
            stderr=output,
            env=self._environment,
            preexec_fn=partial(namespace.settle, self._host_names),
        )

    def configure(self, host: Host) -> None:
        """As in the tutorials, a command that fails does not stop the network."""
        for command in host.commands:
            if not apply_directly(self.hosts[host.name], command):
                self._run_quietly(host.name, command)

    def _run_quietly(self, host: str, command: str) -> None:
        with tempfile.TemporaryFile() as output:
            process = self.start(self.hosts[host], command, subprocess.DEVNULL, output)
            try:
                if (status := process.wait(HOST_COMMAND_SECONDS)) == 0:
                    return
                outcome = f"ended with status {status}"
            except subprocess.TimeoutExpired:
                outcome = f"still runs after {HOST_COMMAND_SECONDS} s; end it with `&`"
            said = os.pread(output.fileno(), 1000, 0).decode(errors="replace").strip()
        message = f"on {host}, `{command}` {outcome}"
        report([Diagnostic("host-command", message, None, said or None, (), "warning")])


@contextmanager
def build(topology: Topology, plans: Mapping[str, Settings]) -> Iterator[Network]:
    programs: dict[str | None, ir.Program] = {}
    for settings in plans.values():
        if settings.program and settings.program not in programs:
            programs[settings.program] = load_program(settings.program, settings.options)
    _allow_many_files()
    with closing(Sandbox()) as box:
        _import_once_for_all(plans)
        network = Network(topology, box)
        wire(topology, network.home, network.hosts)
        for name, settings in plans.items():
            network.switches[name] = SwitchProcess(name, settings, programs[settings.program], box)
        for switch in network.switches.values():
            switch.answer()
        for host in topology.hosts.values():
            network.configure(host)
        yield network


def _allow_many_files() -> None:
    """Each host takes a descriptor for its namespace, and one more in `pingall`."""
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    with suppress(ValueError):
        resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, min(hard, 4096)), hard))


def _import_once_for_all(plans: Mapping[str, Settings]) -> None:
    """The switches are forked, and so share these modules' time and memory."""
    import_module("p4interp.backends.python")
    if any(settings.grpc for settings in plans.values()):
        import_module("p4interp.servers.p4runtime.server")
