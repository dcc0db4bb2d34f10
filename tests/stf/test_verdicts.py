import pytest
from helpers.lab import LAB
from p4interp.stf import tester as testing
from p4interp.stf.discovery import Case

from p4interp.loading import ProgramOptions, RunOptions

PLAIN = testing.Tester(ProgramOptions(), RunOptions())
PACKET = "00 0a000001 0000 00"
ROUTED = "add routes address:0/0 forward(port:1) = A\npacket 0 01 00000000 0000 00\n"


@pytest.fixture
def run(tmp_path):
    def run(text, tester=PLAIN):
        (tmp_path / "a.stf").write_text(text)
        return tester.test(Case("a", str(tmp_path / "a.stf"), str(LAB)))

    return run


@pytest.mark.parametrize(
    "text",
    [
        f"packet 0 {PACKET}\nexpect 0 {PACKET} $",
        f"expect 0 {PACKET}$\nPACKET 0 {PACKET.upper()}\nwait\nno_packet",
        f"packet 0 {PACKET}\nexpect 0 0* *a0",
        f"packet 0 {PACKET}\nexpect 0",
        "packet 0 01 00000000 0000 00\nno_packet",
        ROUTED
        + "expect 1\ncheck_counter routed($A) packets == 1\ncheck_counter routed(0) bytes < 9",
        ROUTED + "expect 1\ncheck_counter routed($A)\ncheck_counter seen(3) packets != 1",
        "meter_set_rates limit 0 0.000001:1 0.000001:1\n"
        + "packet 0 09 00000000 0000 ff\n" * 2
        + "wait 1\npacket 0 09 00000000 0000 ff\n"
        + "".join(f"expect 0 09 00000000 0000 0{colour}\n" for colour in (0, 2, 0)),
    ],
)
def test_passes(run, text):
    assert run(text)[:4] == ("pass", 0, "", "")


@pytest.mark.parametrize(
    ("text", "line", "phrase"),
    [
        (f"packet 0 {PACKET}\nexpect 0 00 0a000002", 2, "`hdr.probe.address`: expected 0xa000002"),
        (f"packet 0 {PACKET} 11\nexpect 0 {PACKET} 12", 2, "byte 8, in the payload"),
        (f"pvs_add tagged 0\npacket 0 {PACKET} 11\nexpect 0 {PACKET} 11", 3, "`hdr.tags[0].low`"),
        (f"packet 0 {PACKET}\nexpect 0 {PACKET} **", 2, "too short"),
        (f"packet 0 {PACKET} 11\nexpect 0 {PACKET} $", 2, "too long"),
        (f"packet 0 {PACKET}\nexpect 0\nexpect 0", 3, "expected 2 on port 0, got 1"),
        (f"expect 0\npacket 0 {PACKET}\npacket 0 {PACKET}", 3, "expected 1 on port 0, got 2"),
        (f"packet 0 {PACKET}", 1, "unexpected packet"),
        (f"packet 0 {PACKET}\nno_packet\nexpect 0", 2, "no packet was expected"),
        (
            f"packet 0 {PACKET} 01\npacket 0 {PACKET} 02\nexpect 0 {PACKET} 02\nexpect 0",
            3,
            "packet 1",
        ),
        (ROUTED + "expect 1\ncheck_counter routed($A) packets > 1", 4, "has counted 1 packets"),
        (ROUTED + "expect 1\ncheck_counter routed($A) bytes == 12", 4, "4-byte checksum"),
        (ROUTED + "check_counter routed($A) packets == 1", 2, "unexpected packet"),
        (ROUTED + "expect 2\ncheck_counter routed($A)", 2, "unexpected packet"),
    ],
)
def test_fails(run, text, line, phrase):
    result = run(text)
    assert (result.status, result.exit_status, result.diagnostics[0]["line"]) == ("fail", 1, line)
    assert phrase in result.message


def test_a_packet_before_no_packet_is_one_failure(run):
    failures = run(f"packet 0 {PACKET}\nno_packet").diagnostics
    assert [each["code"] for each in failures] == ["stf-no-packet"]


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("packet 0 abc", "bad-packet"),
        ("packet 0 0g", "bad-packet"),
        ("packet 0 0*", "bad-packet"),
        ("expect 0 00 $ 00", "bad-packet"),
        ("packet", "bad-command"),
        ("packet 512 00", "bad-value"),
        ("pakcet 0 00", "unknown-command"),
        ("add Lab_routes address:0/0 forward(port:1)", "unknown-table"),
        ("add routes key.field0:0/0 forward(port:1)", "unknown-key"),
        ("add routes address:0/0 forward()", "missing-parameter"),
        ("add nothing a:1 b()", "unknown-table"),
        ("check_counter seen(4)", "index-out-of-range"),
        ("check_counter routed($B)", "entry-missing"),
        ("check_counter seen(0) packets = 1", "bad-command"),
    ],
)
def test_a_bad_command_is_an_error_at_its_line(run, text, code):
    result = run(f"# A remark.\n{text}\n")
    assert (result.status, result.exit_status) == ("error", 1)
    assert (result.diagnostics[0]["code"], result.diagnostics[0]["line"]) == (code, 2)


@pytest.mark.parametrize("engine", ["reference", "compiled"])
def test_the_first_difference_is_marked(run, engine):
    tester = testing.Tester(ProgramOptions(), RunOptions(engine=engine))
    result = run(f"packet 0 {PACKET}\nexpect 0 00 **000001 0010 $", tester)
    assert result.diagnostics[0]["message"].splitlines() == [
        "packet 1 on port 0 differs at byte 6, in `hdr.probe.number`: expected 0x10, got 0x0",
        "   0 expected 00**0000 010010$",
        "     actual   000a0000 01000000",
        "                           ^",
    ]


def test_a_missing_packet_names_the_line_that_dropped_it(run):
    [label] = run("packet 0 01 00000000 0000 00\nexpect 0").diagnostics[0]["labels"]
    line = 1 + LAB.read_text().splitlines().index("    action drop() { mark_to_drop(standard); }")
    assert label["line"] == 1 and label["message"].endswith(f"lab.p4:{line}")


def test_a_forgotten_exact_key_gets_a_warning(run):
    [warning] = run("add policed police()\npacket 0 00\nexpect 0").diagnostics
    assert (warning["severity"], warning["line"]) == ("warning", 1)
    assert "`hdr.probe.number`" in warning["message"]


@pytest.mark.parametrize("line", ["expect drop", "expect 1 drop"])
def test_a_drop_is_expected_with_no_packet(run, line):
    assert "`no_packet`" in run(line).diagnostics[0]["hint"]


def test_an_empty_test_passes_with_a_warning(run):
    result = run("")
    assert (result.status, result.diagnostics[0]["code"]) == ("pass", "stf-no-input")


def test_havoc_all_finds_a_result_that_depends_on_an_undefined_value(run):
    tester = testing.Tester(ProgramOptions(), RunOptions(), tries_all_havoc=True)
    undefined = "packet 0 0e 00000000 0000 00\nexpect 0 0e 00000000 0000 "
    assert run(undefined + "00").status == "pass"
    assert run(undefined + "**", tester).status == "pass"
    result = run(undefined + "00", tester)
    assert (result.status, result.havoc["zero"], result.havoc["ones"]) == ("fail", "pass", "fail")
    assert "hdr.tags[1]" in result.diagnostics[0]["labels"][0]["message"]


def test_a_trap_fails_the_test_and_names_the_packet(run):
    tester = testing.Tester(ProgramOptions(), RunOptions(havoc="trap"))
    result = run("\npacket 0 0e 00000000 0000 00\nexpect 0", tester)
    assert (result.status, result.diagnostics[0]["labels"][-1]["line"]) == ("fail", 2)
