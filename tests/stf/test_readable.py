"""Tests that are not hex: scapy's notation, fields, registers and digests, and their update."""

import pytest
from helpers.captures import ROUTER
from helpers.corpus import corpus_path
from helpers.lab import LAB
from helpers.stf_cases import run_stf
from p4interp.stf import tester as testing
from p4interp.stf.discovery import Case

from p4interp.loading import ProgramOptions, RunOptions

ROUTED = "add routes dst:10.0.2.0/24 forward(mac:02:00:00:00:00:02, port:2)\n"
SENT = """packet 1 Ether(dst="02:00:00:00:00:fe")/IP(dst="10.0.2.7")/UDP()/'# "//'  # A remark.\n"""
LEAVES = """Ether(dst="02:00:00:00:00:02", src="02:00:00:00:00:fe")/IP(dst="10.0.2.7", ttl=63)"""
DIGEST, PAIR = (
    "packet 0 0d 0a000001 0000 00\nexpect 0\n",
    "packet 0 0f 00000000 0000 00\nexpect 0\n",
)
PLAIN = testing.Tester(ProgramOptions(), RunOptions("compiled"))
UPDATING = testing.Tester(ProgramOptions(), RunOptions(), updates=True)


@pytest.fixture
def file(tmp_path):
    return tmp_path / "a.stf"


@pytest.fixture
def run(file):
    def run(text, program=ROUTER, tester=PLAIN):
        file.write_bytes(text if isinstance(text, bytes) else text.encode())
        return tester.test(Case("a", str(file), str(program)))

    return run


@pytest.mark.parametrize(
    ("expected", "status", "phrase"),
    [
        (f"""{LEAVES}/UDP()/'# "//' $""", "pass", ""),
        ("hdr.ipv4.ttl=63 hdr.ethernet.dst = 02:00:00:00:00:02", "pass", ""),
        ("ipv4.dst=10.0.0.0/8, ttl=1..63 hdr.ipv4.isValid()=true protocol=0x1*", "pass", ""),
        (f"""{LEAVES.replace("63", "64")}/UDP()/'# "//'""", "fail", "in `hdr.ipv4.ttl`"),
        ('Ether(dst="02:00:00:00:00:02", src="02:00:00:00:00:fe", type=0x800)', "fail", "too long"),
        ("hdr.ipv4.ttl=64", "fail", "`hdr.ipv4.ttl`: expected 64, got 63"),
        ("hdr.ipv4.dst=10.0.2.8", "fail", "expected 10.0.2.8, got 10.0.2.7"),
        ("hdr.ipv4.valid=0", "fail", "expected 0, got 1"),
        ("hdr.ipv5.valid=0", "error", "no header field"),
        ("dst=1", "error", "ambiguous"),
        ("ttl=256", "error", "does not fit"),
        ("Ether()/IP(tll=63)", "error", "a.stf:3:18: error[bad-packet]"),
    ],
)
def test_an_expectation_in_scapys_notation_or_of_fields(run, expected, status, phrase):
    result = run(f"{ROUTED}{SENT}expect 2 {expected}")
    assert result.status == status and phrase in result.message


def test_a_header_that_is_absent(run):
    sent = "packet 0 00 00000000 0000 00\nexpect 0 "
    assert run(sent + "hdr.tags[0].isValid()=false", LAB).status == "pass"
    assert "the packet lacks that header" in run(sent + "hdr.tags[0].low=0", LAB).message


def test_fields_that_ingress_emitted_are_known_though_egress_does_not_parse_them(file):
    program = corpus_path("corpus/p4c/p4_16_samples/psa-unicast-or-drop-corrected-bmv2.p4")
    text = program.read_text()
    egress = text.index("parser EgressParserImpl")
    changed = text[:egress] + text[egress:].replace("buffer.extract(hdr.ethernet);", "", 1)
    assert changed != text
    file.with_suffix(".p4").write_text(changed)
    file.write_text("packet 4 000000000002 000000000007 ffff\nexpect 2 hdr.ethernet.srcAddr=7")
    assert run_stf(file, "reference").status == "pass"


@pytest.mark.parametrize(
    ("text", "status", "phrase"),
    [
        (PAIR + "check_register pairs(3999999999).second == 2", "pass", ""),
        (PAIR + "register_write memory 1 7\ncheck_register memory[1] > 6", "pass", ""),
        (PAIR + "check_register memory(1) != 0x00", "fail", "`memory(1)` holds 0x00"),
        (PAIR + "check_register pairs(0) == 0", "error", "`pairs(0).first`"),
        (PAIR + "check_register memory(4) == 0", "error", "no index `4`"),
        (DIGEST + "check_digest notice_t address=10.0.0.1\nno_digest", "pass", ""),
        (DIGEST + "check_digest address=10.0.0.2", "fail", "expected 10.0.0.2, got 10.0.0.1"),
        (DIGEST + "check_digest\ncheck_digest", "fail", "a digest is missing"),
        (DIGEST + "no_digest", "fail", "`notice_t` was sent"),
        (DIGEST + "check_digest notise_t", "error", "`notice_t`"),
    ],
)
def test_registers_and_digests(run, text, status, phrase):
    result = run(text, LAB)
    assert result.status == status and phrase in result.message


A, B, DROPPED = (f"packet 0 {test} 0a000001 0000 00" for test in ("00", "0d", "01"))


@pytest.mark.parametrize(
    ("before", "after"),
    [
        (f"{A}\n  expect 0  00 0A**00FF  # Why.\n", f"{A}\n  expect 0  00 0A**0001  # Why.\n"),
        (f"{A}\nexpect 0 000b $", f"{A}\nexpect 0 000a 00000100 0000 $"),
        (f"{A}\nexpect 0 00 0a000001 0000 00 ff$", f"{A}\nexpect 0 00 0a000001 0000 00$"),
        (f"{A}\nexpect 7 00\n", f"{A}\nexpect 0 00\n"),
        (f"{A}\nexpect 0 test = 0x01   number=0\n", f"{A}\nexpect 0 test = 0x00   number=0\n"),
        (f"{A}\nexpect 0 hdr.tags[0].low=1", f'{A}\nexpect 0 "hdr.tags[0].isValid()"=false'),
        (f"{A}\n# Next.\n", f"{A}\nexpect 0 000a0000 01000000 $\n# Next.\n"),
        (f"{A}\nno_packet # No.\n", f"{A}\nexpect 0 000a0000 01000000 $ # No.\n"),
        (f"{DROPPED}\nexpect 0\n{A}\nexpect 0\n", None),
        (
            f"{DROPPED}\nexpect 0 01\n{A}\nexpect 0 00\n",
            f"{DROPPED}\nno_packet\n{A}\nexpect 0 00\n",
        ),
        (
            f"expect 0 01 # Why.\n{DROPPED}\nexpect 0 00\n{A}\n",
            f"# Why.\n{DROPPED}\nexpect 0 00\n{A}\n",
        ),
        (f"{A}\n{B}\nexpect 0 00\nexpect 0 0e\n", f"{A}\n{B}\nexpect 0 00\nexpect 0 0d\n"),
        (f"{A}\n{B}\nexpect 0 0d\n", f"{A}\nexpect 0 000a0000 01000000 $\n{B}\nexpect 0 0d\n"),
        (f"{DIGEST}check_digest  address=1.1.1.1", f"{DIGEST}check_digest  address=10.0.0.1"),
        (f"{PAIR}check_register memory(0)==7 #", f"{PAIR}check_register memory(0)==0 #"),
        (f"{PAIR}check_counter seen(0) bytes == 7", f"{PAIR}check_counter seen(0) bytes == 0"),
    ],
)
def test_an_update_changes_only_what_it_must(run, file, before, after):
    after = after or f"{DROPPED}\nno_packet\n{A}\nexpect 0\n"
    result = run(before, LAB, UPDATING)
    assert (result.status, file.read_text()) == ("pass", after)
    assert result.difference.startswith("--- ") and result.difference in result.report
    assert run(after, LAB, UPDATING).difference == ""


def test_an_update_keeps_scapys_notation(run, file):
    payload = """/UDP()/'# "//'"""
    run(f"{ROUTED}{SENT}expect 2 {LEAVES.replace('63', '9')}{payload}\n{SENT}", tester=UPDATING)
    assert file.read_text() == ROUTED + f"{SENT}expect 2 {LEAVES}{payload}\n" * 2


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "latin-1"])
def test_an_update_keeps_the_encoding_and_the_line_ends(run, file, encoding):
    text = f"# Café\r\n{A}\r\n{{}}{A}\r\nexpect 0 {{}} # é\r\n"
    run(text.format("", "ff").encode(encoding), LAB, UPDATING)
    assert file.read_bytes() == text.format("expect 0 000a0000 01000000 $\r\n", "00").encode(
        encoding
    )


@pytest.mark.parametrize("check", ["check_counter seen(0) packets > 3", "add nothing a:1 b()"])
def test_an_update_leaves_what_it_cannot_decide(run, file, check):
    text = f"{A}\nexpect 0\n{check}\n"
    assert run(text, LAB, UPDATING).status != "pass" and file.read_text() == text
