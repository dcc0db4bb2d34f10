"""The rules of P4Info that need no corpus. p4c-tests/ compares it with p4c's."""

import subprocess
import sys

import pytest
from google.protobuf import text_format
from helpers.captures import ROUTER, v1model

from p4interp.control.p4info import describe
from p4interp.loading import ProgramOptions, RunOptions, link, load_program
from p4interp.servers.p4runtime.messages import P4Info
from p4interp.support.diagnostics import P4Error
from p4interp.support.reading import text_source


def p4info(text):
    program = load_program(text_source("test.p4", text), ProgramOptions())
    return text_format.Parse(describe(link(program, ProgramOptions(), RunOptions())), P4Info())


def table(name):
    return f"table {name} {{ actions = {{ NoAction; }} }}"


def test_the_command_needs_no_extra():
    without = "import sys; sys.modules.update(grpc=None, google=None, p4=None)"
    code = f"{without}; from p4interp.cli.main import main; main()"
    printed = subprocess.check_output([sys.executable, "-c", code, "info", ROUTER, "--p4info"])
    ids = {a.preamble.name: a.preamble.id for a in text_format.Parse(printed, P4Info()).actions}
    assert any(name.endswith(".forward") for name in ids)


def test_ids_are_stated_or_hashed():
    found = p4info(v1model("t.apply();", declarations=f"@id(7) {table('t')}"))
    assert (found.tables[0].preamble.id, found.actions[0].preamble.id) == (0x02000007, 21257015)


@pytest.mark.parametrize("ids", [(7, 7), (7, 0x01000008), (7, '"x"')])
def test_a_bad_id_is_reported_where_it_stands(ids):
    declarations = " ".join(
        f"@id({id_}) {table(name)}" for id_, name in zip(ids, "tu", strict=True)
    )
    with pytest.raises(P4Error, match=r"test\.p4:6.*bad-id"):
        p4info(v1model("t.apply(); u.apply();", declarations=declarations))


def test_tables_that_cannot_run_are_left_out():
    code = "if (false) { t.apply(); } u.apply(); return; v.apply();"
    found = p4info(v1model(code, declarations=" ".join(map(table, "tuvw"))))
    assert [each.preamble.alias for each in found.tables] == ["u"]


def test_a_users_text_stays_text():
    brief = "é } ' \\\\ \t"
    found = p4info(v1model("t.apply();", declarations=f'@brief("{brief}") {table("t")}'))
    assert found.tables[0].preamble.doc.brief == brief


def test_the_package_describes_itself():
    notes = (
        '@pkginfo(name="a" ++ "b", version="1") @platform_property(multicast_group_table_size=9)'
    )
    package = p4info(v1model().replace("V1Switch", f"{notes} V1Switch")).pkg_info
    assert (package.name, package.version, package.arch) == ("ab", "1", "v1model")
    assert package.platform_properties.multicast_group_table_size == 9
