import pytest
from helpers.corpus import ROOT

from p4interp import P4Error, Switch

ROUTER = ROOT / "examples/router/router.p4"


def test_a_targets_name_may_be_in_any_letter_case():
    assert "routes" in Switch.load(ROUTER, target="V1Model").tables


@pytest.mark.parametrize("target", ["ebpf", "psa", "ubpf", "xdp"])
def test_a_target_that_does_not_fit_says_so(target):
    with pytest.raises(P4Error, match=r"wrong-target.*`V1Switch` is unlike it"):
        Switch.load(ROUTER, target=target)


def test_an_unknown_target_lists_the_known_ones():
    with pytest.raises(P4Error, match=r"unknown-target.*psa, t2na, tna, ubpf, v1model"):
        Switch.load(ROUTER, target="tofino")


def test_a_file_without_a_target_is_refused(tmp_path):
    (tmp_path / "empty.py").write_text("x = 1")
    with pytest.raises(P4Error, match="must define one subclass of Target"):
        Switch.load(ROUTER, target=tmp_path / "empty.py")
