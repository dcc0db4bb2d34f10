"""The server as an editor meets it."""

import asyncio
import functools
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from helpers.drafts import PROGRAM, typed
from helpers.editor import PATIENCE, identifier, initialize, started
from lsprotocol import types
from pygls.exceptions import JsonRpcException

EDITS = int(os.environ.get("P4INTERP_LSP_EDITS", "80"))


def in_event_loop(test):
    @functools.wraps(test)
    def run(**fixtures):
        asyncio.run(asyncio.wait_for(test(**fixtures), 5 * PATIENCE))

    return run


def applied(edit, path, text):
    lines = text.split("\n")
    for change in sorted(edit.changes[path.as_uri()], key=lambda c: c.range.start, reverse=True):
        start, end = change.range.start, change.range.end
        line = lines[start.line]
        lines[start.line] = line[: start.character] + change.new_text + line[end.character :]
    return "\n".join(lines)


def codes(diagnostics):
    return [each.code for each in diagnostics]


@in_event_loop
async def test_one_unsaved_file(tmp_path):
    path = tmp_path / "never saved.p4"
    async with started() as editor:
        editor.open(path, PROGRAM)
        assert await editor.diagnostics(path) == []

        editor.edit(path, typed("apply", "/* 😀 */ hdr.ipv4.tll = 1;").replace("\n", "\r\n"))
        [error] = await editor.diagnostics(path)
        assert (error.code, error.severity) == ("unknown-member", types.DiagnosticSeverity.Error)
        assert error.range.start == editor.at(path, "|tll")["position"]

        editor.edit(path, typed("apply", "hdr.ipv4.tll = 1;"))
        [error] = await editor.diagnostics(path)
        asked = types.CodeActionParams(identifier(path), error.range, types.CodeActionContext([]))
        [action] = await editor.text_document_code_action_async(asked)
        assert applied(action.edit, path, editor.texts[path]) == typed("apply", "hdr.ipv4.ttl = 1;")

        editor.edit(path, typed("apply", "if (hdr.ipv4.) {"))
        assert (await editor.complete(path, "if (hdr.ipv4.|"))[:2] == ["ttl", "dst"]
        assert codes(await editor.diagnostics(path)) == ["syntax"]
        outline = types.DocumentSymbolParams(identifier(path))
        assert (await editor.text_document_document_symbol_async(outline))[-1].name == "main"

        editor.edit(path, PROGRAM)
        use = editor.at(path, "rou|tes.apply")
        hover = await editor.text_document_hover_async(types.HoverParams(**use))
        assert (
            hover.contents.value == "```p4\ntable routes\n```\n\nControl-plane name: `Route.routes`"
        )
        found = await editor.text_document_definition_async(types.DefinitionParams(**use))
        assert found.range.start == editor.at(path, "table |routes")["position"]
        params = types.ReferenceParams(types.ReferenceContext(include_declaration=False), **use)
        [reference] = await editor.text_document_references_async(params)
        assert reference.range.start == editor.at(path, "|routes.apply")["position"]
        with pytest.raises(JsonRpcException, match="declared twice"):
            await editor.text_document_rename_async(types.RenameParams(**use, new_name="hits"))

        editor.edit(path, "oops")
        await editor.diagnostics(path)
        editor.close(path)
        assert await editor.diagnostics(path, until=lambda found: not found) == []


@pytest.fixture
def split(tmp_path):
    """The program, with its types in a file that cannot be checked alone."""
    start, end = PROGRAM.index("// The part"), PROGRAM.index("parser Parse")
    (tmp_path / "include").mkdir()
    (tmp_path / "include/types.p4").write_text(PROGRAM[start:end])
    (tmp_path / "main.p4").write_text(
        f'{PROGRAM[:start]}#include "include/types.p4"\n{PROGRAM[end:]}'
    )
    return tmp_path / "main.p4", tmp_path / "include/types.p4"


@in_event_loop
async def test_an_included_file_is_checked_as_part_of_its_program(split):
    main, part = split
    async with started() as editor:
        editor.open(part)
        assert await editor.diagnostics(part) == []
        params = types.RenameParams(**editor.at(part, "t|tl;"), new_name="left")
        edit = await editor.text_document_rename_async(params)
        for path in split:
            assert applied(edit, path, path.read_text()) == path.read_text().replace("ttl", "left")

        editor.edit(part, part.read_text().replace("dst", "to"))
        assert codes(await editor.diagnostics(main, until=bool)) == ["unknown-member"]

        editor.edit(part, part.read_text().replace("port_t", "prot_t"))
        assert codes(await editor.diagnostics(part)) == ["unknown-type"]
        [pointer] = await editor.diagnostics(main, lambda found: codes(found) == ["unknown-type"])
        assert pointer.related_information[0].location.uri == part.as_uri()

        editor.close(part)
        await editor.diagnostics(main, until=lambda found: not found)


@in_event_loop
async def test_the_project_file_is_read_and_its_code_is_never_run(tmp_path):
    path, settings = tmp_path / "main.p4", tmp_path / "p4interp.toml"
    for name in ("mine.py", "json.py", "z3.py"):
        (tmp_path / name).write_text(f"open({str(tmp_path / 'ran')!r}, 'w')")
    (tmp_path / "mine.p4").write_text("const bit<8> MINE = LEVEL;")
    settings.write_text('target = "mine.py"\nplugins = ["mine.py"]\ndefines = { LEVEL = 1 }')
    async with started(cwd=tmp_path) as editor:
        editor.open(path, f"#include <mine.p4>\n{PROGRAM}")
        assert await editor.diagnostics(path) == []
        editor.save(path)
        assert set(codes(await editor.diagnostics(path, until=bool))) == {"safep4-parser"}

        settings.write_text("\ndefnies = []")
        editor.edit(path, PROGRAM)
        [error] = await editor.diagnostics(path)
        assert error.code == "bad-project"
        assert error.related_information[0].location.range.start.line == 1
    assert not (tmp_path / "ran").exists()


@in_event_loop
async def test_the_checkers_run_on_save_and_an_edit_clears_their_findings(tmp_path):
    path = tmp_path / "main.p4"
    async with started() as editor:
        editor.open(path, PROGRAM)
        editor.save(path)
        found = await editor.diagnostics(path, until=bool)
        assert editor.at(path, "hops = |hdr.ipv4.ttl")["position"] in [e.range.start for e in found]
        assert {each.severity for each in found} == {types.DiagnosticSeverity.Warning}
        editor.edit(path, PROGRAM + "\n")
        assert await editor.diagnostics(path) == []


@in_event_loop
async def test_overtaken_edits_are_dropped(tmp_path):
    path = tmp_path / "main.p4"
    long = typed("apply", "hops = hops + 1;\n" * 3000)
    async with started() as editor:
        editor.open(path, long)
        for count in range(30):
            editor.edit(path, f"{long}const bit<8> last = missing{count};")
        [error] = await editor.diagnostics(path)
        assert "missing29" in error.message
        assert len(editor.published[path.as_uri()]) < 15


@in_event_loop
async def test_any_messages_in_any_order(tmp_path):
    path, other = tmp_path / "main.p4", tmp_path / "other.p4"
    far = {"text_document": identifier(path), "position": types.Position(10**6, 10**6)}
    async with started(initializes=False) as editor:
        editor.open(path, PROGRAM)
        assert await editor.text_document_hover_async(types.HoverParams(**far)) is None
        await initialize(editor)
        editor.edit(other, "never opened")
        editor.save(other)
        editor.close(other)
        assert (
            list(await editor.text_document_completion_async(types.CompletionParams(**far))) == []
        )
        for body in (b"{", b"[]", b"\xff", b'{"jsonrpc": "2.0", "id": 77, "result": 1}'):
            editor.send_raw(body)
        with pytest.raises(JsonRpcException):
            await editor.ask_raw(types.TEXT_DOCUMENT_HOVER, {"position": 1})
        for uri in ("untitled:Untitled-1", "file:///a%00b.p4", "", "http://[", "file:///dev/zero"):
            item = {"uri": uri, "languageId": "p4", "version": 1, "text": "const \ud800 = ;"}
            message = {"jsonrpc": "2.0", "method": "textDocument/didOpen"}
            editor.send_raw(json.dumps(message | {"params": {"textDocument": item}}).encode())
        editor.open(path, "(" * 100_000)
        editor.open(path, '#include "main.p4"\n#include "/dev/zero"')
        assert "include-cycle" in codes(await editor.diagnostics(path))
        assert await editor.text_document_hover_async(types.HoverParams(**far)) is None
        editor.edit(path, PROGRAM)
        assert await editor.diagnostics(path) == []
        assert codes(editor.published["untitled:Untitled-1"][-1].diagnostics) == ["syntax"]


@pytest.mark.skipif(sys.platform != "linux", reason="reads the size of the process in /proc")
@in_event_loop
async def test_memory_does_not_grow(tmp_path):
    path = tmp_path / "main.p4"
    async with started() as editor:

        async def pages_after(edits):
            for count in range(edits):
                editor.edit(path, typed("apply", f"bit<8> n{count} = 1{';' if count % 3 else ''}"))
                await editor.diagnostics(path)
            return int(Path(f"/proc/{editor.pid}/statm").read_text().split()[1])

        editor.open(path, PROGRAM)
        before = await pages_after(25)
        growth = (await pages_after(EDITS) - before) * os.sysconf("SC_PAGE_SIZE")
    assert growth < 5_000_000  # One snapshot that stayed would take half a megabyte.


def test_the_extra_is_named_when_it_is_missing():
    code = "import sys; sys.modules['pygls'] = None; from p4interp.cli.main import main; main()"
    done = subprocess.run([sys.executable, "-c", code, "lsp"], capture_output=True, text=True)
    assert done.returncode == 2
    assert "p4interp[lsp]" in done.stderr
