from helpers import fuzz
from helpers.corpus import corpus_path


def test_no_mutant_crashes_check(tmp_path):
    folders = [corpus_path(f"corpus/p4c/p4_16_{kind}") for kind in ("samples", "errors")]
    verdicts, crashes = fuzz.fuzz(fuzz.load_seeds(folders), range(600), tmp_path)
    assert crashes == {}
    # The mutants must reach the type checker, and be refused there in many ways.
    assert verdicts["ok"] > 20
    assert verdicts["syntax"] < 300
    assert len(verdicts) > 10
