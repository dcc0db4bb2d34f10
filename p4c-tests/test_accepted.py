"""Every program that p4c accepts type-checks."""

import pytest
from helpers.corpus import corpus_path
from helpers.typed import elaborated

CORPUS = corpus_path("corpus")
SAMPLES = CORPUS / "p4c/p4_16_samples"

TOP_SAMPLES = sorted(SAMPLES.glob("*.p4"))
OTHERS = [
    *sorted(SAMPLES.glob("*/*.p4")),
    *sorted(CORPUS.glob("p4c/p4_14_converted/*.p4")),
    *sorted(CORPUS.glob("tutorials/*/solution/*.p4")),
    *sorted(path for path in CORPUS.glob("pi4/**/*.p4") if "include" not in path.parts),
]


def test_the_corpus_is_whole():
    assert len(TOP_SAMPLES) >= 1302
    large = {"fabric.p4", "pins_middleblock.p4", "dash-pipeline-pna-dpdk.p4", "up4.p4", "switch.p4"}
    assert large | {"basic.p4"} <= {path.name for path in OTHERS}


@pytest.mark.parametrize(
    "path", [*TOP_SAMPLES, *OTHERS], ids=lambda path: str(path.relative_to(CORPUS))
)
def test_accepted(path):
    program = elaborated(path)
    assert all(each.severity == "warning" for each in program.warnings)
