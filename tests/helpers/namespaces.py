"""Network namespaces that a test makes, and our live commands running in them.

None has a way out, and each ends with the test's process at the latest.
"""

import ctypes
import json
import os
import signal
import socket
import struct
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from functools import cache
from pathlib import Path

import pytest
from helpers.captures import tool
from helpers.waiting import PATIENCE, eventually

P4INTERP = [sys.executable, "-m", "p4interp"]
_HAND_OVER = (
    "import os, socket, sys; s = socket.socket(socket.AF_UNIX); s.connect(sys.argv[1]); "
    "socket.send_fds(s, [bytes(1)], [os.open(sys.argv[2], 0)])"
)


@cache
def _has_privilege():
    return subprocess.run([tool("unshare"), "--net", "true"], capture_output=True).returncode == 0


def require_privilege():
    if sys.platform != "linux" or not _has_privilege():
        pytest.skip("making network namespaces needs root on Linux", allow_module_level=True)


class Place(ExitStack):
    """One network namespace."""

    def __init__(self, descriptor):
        super().__init__()
        self.callback(os.close, descriptor)
        assert os.fstat(descriptor).st_ino != Path("/proc/self/ns/net").stat().st_ino
        self._descriptor = descriptor
        self.path = f"/proc/{os.getpid()}/fd/{descriptor}"
        self.prefix = [tool("nsenter"), f"--net={self.path}"]

    @classmethod
    def new(cls):
        def make():
            assert ctypes.CDLL(None).unshare(0x4000_0000) == 0
            for name, value in ("addr_gen_mode", "1"), ("accept_dad", "0"):
                Path("/proc/sys/net/ipv6/conf/default", name).write_text(value)
            return os.open("/proc/thread-self/ns/net", os.O_RDONLY)

        place = cls(_in_thread(make))
        place.ip("link set lo up")
        return place

    def ip(self, *commands):
        text = "\n".join(commands) + "\n"
        subprocess.run([*self.prefix, tool("ip"), "-batch", "-"], input=text, text=True, check=True)

    def socket(self, *arguments):
        def make():
            assert ctypes.CDLL(None).setns(self._descriptor, 0x4000_0000) == 0
            return socket.socket(*arguments)

        made = self.enter_context(_in_thread(make))
        made.settimeout(PATIENCE)
        return made

    def tap(self, interface="eth0"):
        return Tap(self.socket(socket.AF_PACKET, socket.SOCK_RAW, 0), interface)


def _in_thread(function):
    """A thread has a network namespace of its own to change."""
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(function).result()


class Tap:
    """Sends frames on an interface, and reads those that arrive."""

    def __init__(self, raw, interface):
        self.socket = raw
        for option in 8, 15, 23:  # VLAN details, offload notes, and nothing that goes out.
            raw.setsockopt(263, option, 1)
        raw.setsockopt(socket.SOL_SOCKET, 33, 2**22)
        raw.bind((interface, 3))

    def send(self, frame, note=bytes(10)):
        self.socket.send(note + bytes(frame))

    def receive(self):
        data, ((_, _, details),), _, _ = self.socket.recvmsg(70_000, 64)
        status, control, kind = struct.unpack("I12xHH", details)
        return data[10:22] + struct.pack(">HH", kind, control) * bool(status & 0x10) + data[22:]


class Running(ExitStack):
    """One of our commands, with all that it prints kept in a file."""

    def __init__(self, command, **more):
        super().__init__()
        self._output = self.enter_context(tempfile.TemporaryFile("a+b"))  # noqa: SIM115
        options = {"stdout": self._output, "stderr": self._output, "stdin": subprocess.PIPE} | more
        self.process = self.enter_context(subprocess.Popen([*map(str, command)], **options))
        self.callback(self.process.kill)

    @property
    def said(self):
        return os.pread(self._output.fileno(), 2**24, 0).decode()

    def wait_for(self, text, times=1):
        def has_come():
            has_ended = self.process.poll() is not None
            assert self.said.count(text) >= times or not has_ended, self.said
            return self.said.count(text) >= times

        eventually(has_come, lambda: self.said)

    def stop(self, number=signal.SIGTERM):
        self.process.send_signal(number)
        return self.process.wait(PATIENCE)


class LiveSwitch(Running):
    def __init__(self, place, *arguments):
        super().__init__([*place.prefix, *P4INTERP, "switch", "--format=json", *arguments])

    def counts(self):
        assert self.stop() == 0, self.said
        counts = json.loads(self.said.splitlines()[-1])
        return counts | {"drops": {each["reason"]: each["packets"] for each in counts["drops"]}}


class Net(Running):
    """`p4interp net`, fed line by line."""

    def __init__(self, *arguments, wrapper=(), **more):
        super().__init__([*wrapper, *P4INTERP, "net", *arguments], **more)
        self._lines = 0

    def run(self, line):
        self._lines += 1
        before, mark = len(self.said), f"<{self._lines} done>"
        self.process.stdin.write(f"{line}\nsh echo '{mark}'\n".encode())
        self.process.stdin.flush()
        self.wait_for(mark)
        return self.said[before:].replace(f"{mark}\n", "")

    def place(self, node):
        with tempfile.TemporaryDirectory() as folder, socket.socket(socket.AF_UNIX) as listener:
            listener.bind(f"{folder}/socket")
            listener.listen()
            listener.settimeout(PATIENCE)
            self.run(f"{node} python3 -S -c '{_HAND_OVER}' {folder}/socket /proc/self/ns/net")
            with listener.accept()[0] as connection:
                return self.enter_context(Place(socket.recv_fds(connection, 1, 1)[1][0]))

    def finish(self):
        self.process.stdin.close()
        return self.process.wait(PATIENCE)
