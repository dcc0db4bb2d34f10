"""A switch with no interfaces behind a real P4Runtime server, and controllers to talk to it."""

import fcntl
import queue
import re
import subprocess
import sys
import threading
from collections import Counter
from contextlib import ExitStack
from pathlib import Path

import grpc
import pytest
from google.protobuf import text_format
from helpers.captures import tool
from helpers.corpus import ROOT
from helpers.waiting import PATIENCE

from p4interp.loading import ProgramOptions, RunOptions
from p4interp.servers.p4runtime import messages, serve
from p4interp.servers.protocols import PortStatus
from p4interp.switch import open_switch

KITCHEN = ROOT / "tests/servers/p4runtime/kitchen.p4"
CPU_PORT = 510
SHELL = "p4runtime-shell==0.0.6"


def shell_python():
    """p4runtime-shell pins a protobuf that is too old for finsy, so it has an environment apart."""
    home = Path(sys.prefix) / "p4runtime-shell"
    with (Path(sys.prefix) / "p4runtime-shell.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (home / SHELL).exists():
            subprocess.run([sys.executable, "-m", "venv", "--without-pip", home], check=True)
            pip = [sys.executable, "-m", "pip", "--python", home / "bin/python"]
            subprocess.run([*pip, "install", "--quiet", "--no-compile", SHELL], check=True)
            (home / SHELL).touch()
    return home / "bin/python"


def certify(folder, name):
    """The files of a self-signed certificate for 127.0.0.1, and of its key."""
    certificate, key = folder / f"{name}.crt", folder / f"{name}.key"
    kind = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:prime256v1", "-nodes"]
    subject = ["-subj", f"/CN={name}", "-addext", "subjectAltName=IP:127.0.0.1"]
    command = [tool("openssl"), "req", "-x509", *kind, *subject]
    subprocess.run([*command, "-out", certificate, "-keyout", key], check=True, capture_output=True)
    return certificate, key


class Bench(ExitStack):
    """A `RunningSwitch` whose clock moves only when a test sets `now`."""

    def __init__(self, program=KITCHEN, options=None, run=None, address="0", tls=None):
        super().__init__()
        self.options, self.run = options or ProgramOptions(), run or RunOptions("compiled")
        self.current = program and self.prepare(program, self.options)
        self.folders = []
        self.links = dict.fromkeys(range(1, 5), True)
        self.now, self.drops, self.logged, self.injected = 0, Counter(), [], queue.Queue()
        self._lock = threading.RLock()
        self.server = serve(self, address, device_id=1, cpu_port=CPU_PORT, tls=tls)
        self.callback(self.server.stop)

    def exclusively(self, function):
        with self._lock:
            if self.current:
                self.current.pipeline.runtime.clock.now = self.now
            return function()

    def prepare(self, program, options):
        opened = open_switch(program, options, self.run)
        opened.require_port(CPU_PORT)
        return opened

    def replace(self, opened):
        with self._lock:
            self.current = opened
            self.server.program_replaced()

    def ports(self):
        return [PortStatus(n, f"veth{n}", is_up) for n, is_up in self.links.items()]

    def set_link(self, port, is_up):
        with self._lock:
            self.links[port] = is_up
            self.server.ports_changed()

    def connect_controller(self, _port, take):
        self.packet_in = take

    def inject(self, data, port):
        self.injected.put(self.send(data, port))

    def count_drop(self, reason):
        self.drops[reason] += 1

    def log(self, text):
        self.logged.append(text)

    def send(self, data, port=0):
        """What leaves on the ports other than the CPU's."""

        def process():
            outputs = self.current.engine.process(data, port)
            for _, packet in (each for each in outputs if each[0] == CPU_PORT):
                self.packet_in(packet)
            return sorted(each for each in outputs if each[0] != CPU_PORT)

        return self.exclusively(process)

    def exits(self, kind, a=0, b=0, c=0):
        """Where kitchen.p4 sends such a packet."""
        return [port for port, _ in self.send(packet(kind, a, b, c))]

    def client(self, election_id=1, **options):
        client = Client(self.server.address, election_id, **options)
        self.callback(client.close)
        return client


def packet(kind, a=0, b=0, c=0):
    return bytes([kind, a, *b.to_bytes(2), c])


class Client:
    """Takes messages as protobuf text, in which `$alias` stands for an id."""

    def __init__(self, address, election_id, role="", credentials=None, options=()):
        self.election_id, self.role = election_id, role
        if credentials:
            self.channel = grpc.secure_channel(address, credentials, options)
        else:
            self.channel = grpc.insecure_channel(address, options)
        self._requests, self.stream = queue.Queue(), None
        if election_id is not None:
            self.advisory = self.arbitrate(election_id)

    def close(self):
        self._requests.put(None)
        self.channel.close()

    def _method(self, name, kind):
        method = messages.SERVICE.methods_by_name[name]
        response = messages.message_class(method.output_type.full_name)
        call = getattr(self.channel, kind)(
            f"/p4.v1.P4Runtime/{name}", lambda m: m.SerializeToString(), response.FromString
        )
        return call, messages.message_class(method.input_type.full_name)

    def call(self, name, text="", **fields):
        call, request = self._method(name, "unary_stream" if name == "Read" else "unary_unary")
        response = call(self.parse(text, request(**{"device_id": 1, **fields})), timeout=PATIENCE)
        return list(response) if name == "Read" else response

    def p4info(self):
        return self.call("GetForwardingPipelineConfig").config.p4info

    def parse(self, text, message):
        if "$" in text:
            objects = [v for f, v in self.p4info().ListFields() if not f.name.endswith("_info")]
            ids = {each.preamble.alias: each.preamble.id for kind in objects for each in kind}
            text = re.sub(r"\$(\w+)", lambda name: str(ids[name[1]]), text)
        return text_format.Merge(text, message)

    def entities(self, *texts):
        return [self.parse(text, messages.Entity()) for text in texts]

    def as_primary(self, name, text="", **fields):
        identity = {"election_id": {"low": self.election_id}, "role": self.role}
        return self.call(name, text, **{**identity, **fields})

    def write(self, change, *entities, **fields):
        """The name of each update's status."""
        updates = "".join(f"updates {{ type: {change} entity {{ {each} }} }}" for each in entities)
        try:
            self.as_primary("Write", updates, **fields)
        except grpc.RpcError as error:
            return outcomes(error)
        return ["OK"] * len(entities)

    def must(self, change, *entities):
        assert self.write(change, *entities) == ["OK"] * len(entities)

    def read(self, *queries):
        responses = self.call("Read", "".join(f"entities {{ {each} }}" for each in queries))
        return [entity for response in responses for entity in response.entities]

    def push(self, action="VERIFY_AND_COMMIT", **config):
        self.as_primary("SetForwardingPipelineConfig", action=action, config=config or None)

    def tell(self, text):
        call, request = self._method("StreamChannel", "stream_stream")
        self._requests.put(self.parse(text, request()))
        self.stream = self.stream or call(iter(self._requests.get, None), timeout=PATIENCE)

    def hear(self):
        return next(self.stream)

    def arbitrate(self, election_id, device_id=1):
        self.election_id = election_id
        identity = f"device_id: {device_id} role {{ name: '{self.role}' }}"
        self.tell(f"arbitration {{ {identity} election_id {{ low: {election_id} }} }}")
        return self.hear().arbitration

    def heard_nothing(self):
        """An empty message earns an error, which queues up behind all that was sent before."""
        self.tell("")
        return self.hear().HasField("error")


def code_name(number):
    return next(code.name for code in grpc.StatusCode if code.value[0] == number)


def outcomes(error):
    if error.code() != grpc.StatusCode.UNKNOWN:
        raise error
    status = messages.Status.FromString(dict(error.trailing_metadata())["grpc-status-details-bin"])
    return [code_name(messages.Error.FromString(d.value).canonical_code) for d in status.details]


def failure(function, *arguments, **named):
    """The name of the status that a call fails with, or else those of its parts."""
    with pytest.raises(grpc.RpcError) as caught:
        function(*arguments, **named)
    code = caught.value.code()
    return outcomes(caught.value) if code == grpc.StatusCode.UNKNOWN else code.name


def forward(port, action="forward"):
    return f"action {{ action_id: ${action} params {{ param_id: 1 value: '\\x{port:02x}' }} }}"


def plain(a, port=None, more=""):
    """An entry of kitchen.p4's table of that name."""
    match = f"match {{ field_id: 1 exact {{ value: '\\x{a:02x}' }} }}"
    action = "" if port is None else f"action {{ {forward(port)} }}"
    return f"table_entry {{ table_id: $plain {match} {action} {more} }}"
