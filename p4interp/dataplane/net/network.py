"""A running network: its namespaces, its switches, and the commands that its nodes run."""

import os
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import IO, NamedTuple

from p4interp import ir
from p4interp.dataplane.live.settings import Settings
from p4interp.dataplane.net.build_products import Products, write_products
from p4interp.dataplane.net.graph_file import write_graph
from p4interp.dataplane.net.routes import apply_directly
from p4interp.dataplane.net.sandbox import Namespace, Sandbox
from p4interp.dataplane.net.switches import SwitchProcess
from p4interp.dataplane.net.topology import Host, Script, Topology
from p4interp.dataplane.net.wiring import wire
from p4interp.loading import link, load_program
from p4interp.support.diagnostics import Diagnostic
from p4interp.support.diagnostics.render import report

MAX_HOST_COMMAND_SECONDS = 30
MAX_SCRIPT_SECONDS = 10  # For all together. A controller may run for ever.
_SHOWN_BYTES = 1_000


class _Job(NamedTuple):
    """A command of the topology's, whose output is shown only if it fails."""

    what: str
    process: subprocess.Popen[bytes]
    output: IO[bytes]


class Network:
    def __init__(self, topology: Topology, box: Sandbox, stand_ins: Path) -> None:
        self.topology = topology
        self.home = box.home
        self.hosts = {name: box.new_namespace() for name in topology.hosts}
        self.switches: dict[str, SwitchProcess] = {}
        self.nodes = [*topology.hosts, *topology.switches]
        self._jobs: list[_Job] = []
        self._host_names = "".join(f"{h.address.ip} {h.name}\n" for h in topology.hosts.values())
        # The tutorials' scripts need our Python's scapy, and a lab's need the user's p4-utils.
        ours, theirs = [str(Path(sys.executable).parent)], os.get_exec_path()
        path = [*theirs, *ours] if topology.is_p4app else [*ours, *theirs]
        modules = [os.environ.get("PYTHONPATH"), str(stand_ins / "python")]
        self._environment = os.environ | {
            "PATH": os.pathsep.join([*path, "/usr/sbin", "/sbin", str(stand_ins)]),
            "PYTHONPATH": os.pathsep.join(filter(None, modules)),
        }

    def namespace(self, node: str) -> Namespace:
        return self.hosts.get(node, self.home)

    def start(
        self,
        namespace: Namespace,
        line: str,
        stdin: int | None = None,
        output: IO[bytes] | None = None,
        folder: Path | None = None,
    ) -> subprocess.Popen[bytes]:
        return subprocess.Popen(
            [shutil.which("bash") or "/bin/sh", "-c", "--", line],
            stdin=stdin,
            stdout=output,
            stderr=output,
            cwd=folder,
            env=self._environment,
            preexec_fn=partial(namespace.settle, self._host_names),
        )

    def configure(self, host: Host) -> None:
        """As in the tutorials, a command that fails does not stop the network."""
        namespace = self.hosts[host.name]
        for command in host.commands:
            if not apply_directly(namespace, command):
                job = self._start_job(namespace, command, f"on {host.name}, `{command}`")
                if not self._wait(job, MAX_HOST_COMMAND_SECONDS):
                    _warn(
                        f"{job.what} still runs after {MAX_HOST_COMMAND_SECONDS} s; end it with `&`"
                    )

    def run_scripts(self, scripts: Iterable[Script]) -> None:
        """They are waited for a while, so that the first command finds the tables filled."""
        deadline, folder = time.monotonic() + MAX_SCRIPT_SECONDS, self.topology.path.parent
        for script in scripts:
            # All here are root already.
            command = script.command.removeprefix("sudo ").removesuffix("&").strip()
            job = self._start_job(self.home, command, f"the script `{command}`", folder)
            if not script.command.endswith("&"):
                self._wait(job, max(deadline - time.monotonic(), 0))

    def report_failed_jobs(self) -> None:
        """Each is a warning, with the end of its output."""
        for job in [each for each in self._jobs if each.process.poll() is not None]:
            self._jobs.remove(job)
            with job.output as output:
                if status := job.process.returncode:
                    size = os.fstat(output.fileno()).st_size
                    said = os.pread(output.fileno(), _SHOWN_BYTES, max(size - _SHOWN_BYTES, 0))
                    _warn(f"{job.what} ended with status {status}", said.decode(errors="replace"))

    def _start_job(
        self, namespace: Namespace, line: str, what: str, folder: Path | None = None
    ) -> _Job:
        output = tempfile.TemporaryFile()  # noqa: SIM115
        job = _Job(what, self.start(namespace, line, subprocess.DEVNULL, output, folder), output)
        self._jobs.append(job)
        return job

    def _wait(self, job: _Job, seconds: float) -> bool:
        """Whether it has ended in time."""
        with suppress(subprocess.TimeoutExpired):
            job.process.wait(seconds)
        self.report_failed_jobs()
        return job.process.returncode is not None


def _warn(message: str, said: str = "") -> None:
    report([Diagnostic("host-command", message, None, said.strip() or None, (), "warning")])


@contextmanager
def build(topology: Topology, plans: Mapping[str, Settings], scratch: Path) -> Iterator[Network]:
    """`scratch` lasts as long as the network, and holds the stand-ins for BMv2's commands."""
    programs: dict[str | None, ir.Program] = {}
    for settings in plans.values():
        if settings.program and settings.program not in programs:
            programs[settings.program] = load_program(settings.program, settings.options)
    _allow_many_files()
    with closing(Sandbox()) as box:
        _import_once_for_all(plans)
        network = Network(topology, box, scratch)
        if topology.is_p4app:
            write_graph(topology, _products(plans, programs, scratch))
        wire(topology, network.home, network.hosts)
        for name, settings in plans.items():
            network.switches[name] = SwitchProcess(name, settings, programs[settings.program], box)
        for switch in network.switches.values():
            switch.answer()
        for host in topology.hosts.values():
            network.configure(host)
        network.run_scripts(topology.scripts)
        yield network


def _products(
    plans: Mapping[str, Settings], programs: Mapping[str | None, ir.Program], folder: Path
) -> dict[str, Products]:
    """By switch. Those that run one program share its files."""
    written: dict[str | None, Products] = {}
    for name, settings in plans.items():
        if settings.program not in written:
            pipeline = link(programs[settings.program], settings.options, settings.run)
            paths = Products(folder / f"{name}_p4rt.txt", folder / f"{name}.json")
            written[settings.program] = write_products(pipeline, paths)
    return {name: written[settings.program] for name, settings in plans.items()}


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
    if any(settings.more_servers for settings in plans.values()):
        import_module("p4interp.servers.thrift.server")
