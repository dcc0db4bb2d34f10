"""The items of long YAML and JSON lists are skimmed, which must change nothing but the speed."""

import json

import pytest
from helpers.lab import LAB, Lab, refused
from hypothesis import given, settings
from hypothesis import strategies as st

from p4interp import P4Error
from p4interp.control.formats.document import Skimmed, read_json, read_yaml
from p4interp.support.diagnostics import Source


@pytest.fixture
def all_files_are_long(monkeypatch):
    monkeypatch.setattr("p4interp.control.formats._LARGE_FILE", 0)


def outcome(read, text, skims):
    try:
        return read(Source("a", text), skims).plain()
    except P4Error as error:
        return str(error)


SCALARS = st.sampled_from(
    [
        *("1", "10.0.0.0/8", "aa:bb:01", "2001:db8::", "1::1", "6&&&0xff", "1->2", "0x1*", "-3"),
        *("x", "null", "", "'7'", '"8 9"', "1 2", "[1, 2]", "{3: 4}", "{k: 5}", "[6:, 7]", "1 # 2"),
        *("&a 1", "*a", "|", '"', "[", "]", "!!str 1", "- 1", '"\\x31"'),
    ]
)
STARTS = st.sampled_from(
    ["- k: ", "- k: ", "  j: ", "    i: ", "  - h: ", "- ", "  ", "# ", "t: ", "", "-   1: "]
)


@settings(max_examples=600)
@given(st.lists(st.tuples(STARTS, SCALARS).map("".join), max_size=5).map("\n".join))
def test_skimmed_yaml_reads_as_it_does_in_full(text):
    assert outcome(read_yaml, text, lambda _: True) == outcome(read_yaml, text, None)


@pytest.mark.parametrize("text", ["t: |\n  - k: 1\n", 't: "\n  - k: 1\n  "', "t: a\n  - k: 1"])
def test_what_only_looks_like_an_item_is_not_skimmed(text):
    assert outcome(read_yaml, text, lambda _: True) == outcome(read_yaml, text, None)


@settings(max_examples=300)
@given(st.lists(st.sampled_from([*"[]{},", '"a":', '"[{"', "1", "{}", '{"a":[{}]}', "\n"])))
def test_skimmed_json_reads_as_it_does_in_full(pieces):
    text = f"[{''.join(pieces)}]"
    assert outcome(read_json, text, lambda _: True) == outcome(read_json, text, None)


@pytest.mark.parametrize(
    ("read", "text"),
    [(read_yaml, "- a: 1\n\n# c\n  b: [2]\n- {a: 3}\n"), (read_json, '[{"a": 1}, {"a": 3}]')],
)
def test_items_are_skimmed(read, text):
    items = read(Source("a", text), lambda _: True).items("it")
    assert [type(item) for item in items] == [Skimmed, Skimmed]


@pytest.mark.parametrize("name", ["lab.yaml", "lab.json"])
def test_a_skimmed_file_gives_the_same_entries_and_lines(name, request):
    def loaded():
        lab = Lab((LAB.parent / name).read_text(), name)
        entries = [e for editor in lab.control.editors.values() for e in editor.installed()]
        return lab.snapshot(), [entry.span.line for entry in entries]

    in_full = loaded()
    request.getfixturevalue("all_files_are_long")
    assert loaded() == in_full


def routes(extension, last_port):
    ports = [1, 2, last_port]
    if extension == "yaml":
        entry = (
            "  - match: {{address: {}/32}}\n    action: forward\n    arguments:\n      port: {}\n"
        )
        return "tables:\n  routes:\n" + "".join(entry.format(*each) for each in enumerate(ports))
    common = {"table": "routes", "action_name": "forward"}
    entries = [
        common | {"match": {"address": [at, 32]}, "action_params": {"port": port}}
        for at, port in enumerate(ports)
    ]
    return json.dumps({"table_entries": entries}, indent=1)


@pytest.mark.parametrize("extension", ["yaml", "json"])
def test_a_mistake_in_a_skimmed_item_still_gets_its_own_line(extension, all_files_are_long):
    text, lab = routes(extension, 999), Lab()
    with refused("value-too-wide", line=text[: text.index("999")].count("\n") + 1):
        lab.load(text, f"a.{extension}")
    assert len(lab.tables["routes"]) == 0
