"""A Mininet switch that runs `p4interp switch`. Scripts import it from `p4interp.net.mininet`."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path

from mininet.node import Switch

_Path = str | os.PathLike[str]
_STOP_SECONDS = 10


class P4Switch(Switch):  # type: ignore[misc]
    """Runs `p4interp switch`. `options` are further arguments for it, such as `["--watch"]`."""

    def __init__(
        self,
        name: str,
        *,
        program: _Path,
        entries: _Path | Sequence[_Path] = (),
        grpc_port: int | None = None,
        device_id: int | None = None,
        cpu_port: int | None = None,
        log_file: _Path | None = None,
        options: Sequence[str] = (),
        **parameters: object,
    ) -> None:
        parameters.setdefault("dpid", "1")  # Mininet wants one, and cannot find one in every name.
        super().__init__(name, **parameters)
        self.grpc_port, self.device_id, self.log_file = grpc_port, device_id, log_file
        files = [entries] if isinstance(entries, str | os.PathLike) else entries
        numbers = {"grpc": grpc_port, "device-id": device_id, "cpu-port": cpu_port}
        self._arguments = [
            *(f"--entries={os.fspath(path)}" for path in files),
            *(f"--{flag}={value}" for flag, value in numbers.items() if value is not None),
            *options,
            "--",
            os.fspath(program),
        ]
        self._process: subprocess.Popen[bytes] | None = None

    def start(self, controllers: object = None) -> None:
        """Returns when the switch forwards. Raises `RuntimeError`, with its log, if it cannot."""
        ports = [f"-i{port}@{each.name}" for port, each in self.intfs.items() if each.name != "lo"]
        command = [sys.executable, "-m", "p4interp", "switch", *ports, *self._arguments]
        with Path(self.log_file).open("w+b") if self.log_file else tempfile.TemporaryFile() as log:
            process = self.popen(command, stdin=subprocess.DEVNULL, stdout=log, stderr=log)
            self._process = process
            while True:
                has_ended = process.poll() is not None
                said = os.pread(log.fileno(), 2**24, 0).decode(errors="replace")
                if has_ended:
                    raise RuntimeError(f"switch {self.name} did not start:\n{said}")
                if "\nready: " in f"\n{said}":
                    return
                time.sleep(0.02)

    def stop(self, deleteIntfs: bool = True) -> None:
        if process := self._process:
            process.terminate()
            try:
                process.wait(_STOP_SECONDS)
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()
        super().stop(deleteIntfs)
