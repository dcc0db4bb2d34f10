"""Times the playground's diagnostics, from the request for an edited program to its answer."""

import json
import re
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from http.client import HTTPConnection
from pathlib import Path
from statistics import median

from workloads import CORPUS, P4INTERP, require

PROGRAMS = [
    CORPUS / "tutorials/basic/solution/basic.p4",
    CORPUS / "tutorials/firewall/solution/firewall.p4",
    CORPUS / "tutorials/mri/solution/mri.p4",
]
EDITS = 11


def ask(host: str, job: str, path: Path, text: str) -> float:
    """The time at which the answer has been read."""
    request = json.dumps({"id": str(path.resolve()), "program": text})
    with closing(HTTPConnection(host)) as connection:
        connection.request("POST", f"/api/{job}", request, {"Content-Type": "application/json"})
        response = connection.getresponse()
        findings = json.load(response)["findings"]
    if response.status != 200 or any(each["code"] == "internal" for each in findings):
        raise SystemExit(f"{job} failed on {path}: {findings}")
    return time.perf_counter()


def one_edit(host: str, path: Path, text: str) -> list[float]:
    """As the page asks: first the type checker, and then the two others at once."""
    start = time.perf_counter()
    ends = [ask(host, "types", path, text)]
    with ThreadPoolExecutor() as pool:
        ends += pool.map(lambda job: ask(host, job, path, text), ["safep4", "pi4"])
    return [end - start for end in ends]


def main() -> None:
    print(f"Milliseconds after an edit is sent: the median of {EDITS}, and the longest")
    for path in map(require, PROGRAMS):
        text = path.read_text()
        command = [*P4INTERP, "playground", str(path), "--port", "0"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
            try:
                host = re.findall(r"http://([^/]+)", server.stdout.readline())[0]
                edits = [one_edit(host, path, f"{text}\n// {edit}") for edit in range(EDITS)]
            finally:
                server.terminate()
        columns = zip(("types", "SafeP4", "Π4"), zip(*edits, strict=True), strict=True)
        figures = [f"{name} {median(t) * 1e3:4.0f} ({max(t) * 1e3:.0f})" for name, t in columns]
        print(f"{path.name:12} {len(text.splitlines()):4} lines  ", "   ".join(figures))


if __name__ == "__main__":
    main()
