import json
import subprocess
import sys

import pytest
from helpers.captures import command
from helpers.corpus import corpus_path


@pytest.fixture(scope="module")
def work(tmp_path_factory):
    folder = tmp_path_factory.mktemp("work")
    subprocess.run([sys.executable, corpus_path("bench/make_workload.py"), folder], check=True)
    return folder


@pytest.mark.parametrize("name", ["router", "edge"])
def test_the_output_has_bmv2s_digest(name, work):
    bench, out = corpus_path("bench"), work / name
    inputs = "--entries", work / f"{name}.cli", "-i", f"0@{work / name}.pcap"
    assert command("replay", bench / f"{name}.p4", *inputs, "--out", out).status == 0
    digest = subprocess.check_output([sys.executable, bench / "digest.py", out])
    assert json.loads(digest) == json.loads((bench / f"expected/{name}.json").read_text())
