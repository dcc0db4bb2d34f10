"""The VS Code extension, and the settings that the manual gives for other editors."""

import json
import re
import tomllib

from helpers.corpus import ROOT

from p4interp.cli.lsp import lsp
from p4interp.frontend.syntax.parser.cursor import RESERVED

FOLDER = ROOT / "editors/vscode"
MANIFEST = json.loads((FOLDER / "package.json").read_text("utf-8"))


def test_the_manifest_names_files_and_settings_that_exist():
    [language], [grammar] = (MANIFEST["contributes"][key] for key in ("languages", "grammars"))
    assert json.loads((FOLDER / language["configuration"]).read_text())["comments"]
    assert json.loads((FOLDER / grammar["path"]).read_text())["scopeName"] == grammar["scopeName"]
    read = re.findall(r'settings\.get\("(\w+)"\)', (FOLDER / MANIFEST["main"]).read_text())
    declared = MANIFEST["contributes"]["configuration"]["properties"]
    assert {f"p4interp.{name}" for name in read} == set(declared)


def test_an_opened_folder_cannot_choose_the_command():
    assert (
        MANIFEST["contributes"]["configuration"]["properties"]["p4interp.path"]["scope"]
        == "machine"
    )


def test_every_reserved_word_is_coloured():
    rules = json.loads((FOLDER / "p4.tmLanguage.json").read_text())["patterns"]
    patterns = [re.compile(rule["match"]) for rule in rules if "match" in rule]
    assert [word for word in RESERVED if not any(p.fullmatch(word) for p in patterns)] == []


def test_the_settings_for_helix_start_the_server():
    [block] = re.findall(r"```toml\n(.*?)```", (ROOT / "docs/editors.md").read_text("utf-8"), re.S)
    settings = tomllib.loads(block)
    [name] = settings["language"][0]["language-servers"]
    assert settings["language-server"][name] == {"command": "p4interp", "args": [lsp.name]}
