"""Small P4_14 programs, run on an engine or as the P4_16 that `parse --lower` prints."""

import pytest
from helpers.stf_cases import ENGINES

from p4interp import P4Error, Switch
from p4interp.loading import ProgramOptions, check_tree, parse_program, read_program
from p4interp.support.reading import text_source

HEADERS = """
header_type h_t { fields { a : 8; b : 8; c : 16; } }
header_type m_t { fields { x : 8; y : 16; } }
header h_t h;
metadata m_t m;
"""
PARSER = "parser start { extract(h); return ingress; }\n"

every_way = pytest.mark.parametrize("way", [*ENGINES, "lowered"])


def with_action(body, declarations="", parser=PARSER):
    """A program that runs `body` on each packet. `declarations` begins on line 7."""
    return f"""{HEADERS}{parser}{declarations}
action act() {{ {body} }}
table run {{ actions {{ act; }} default_action : act; }}
control ingress {{ apply(run); }}
"""


def switch_for(text, way, folder, commands="", **options):
    if way == "lowered":
        text = printed(text)
    (folder / "program.p4").write_text(text)
    (folder / "commands.txt").write_text(commands)
    entries = folder / "commands.txt" if commands else None
    engine = "reference" if way == "lowered" else way
    return Switch.load(folder / "program.p4", entries, engine=engine, **options)


def outputs(switch, packet, port=0):
    """From hex to pairs of a port and hex."""
    sent = switch.send(bytes.fromhex(packet), port).outputs
    return [(output.port, output.data.hex()) for output in sent]


def answer(switch, packet):
    [(_, data)] = outputs(switch, packet)
    return data


def printed(text):
    return read_program(text_source("old.p4", text), ProgramOptions()).as_p4_16()[0]


def diagnostics(text, **options):
    """Errors if there are any, and otherwise all the warnings."""
    options = ProgramOptions(**options)
    try:
        return list(
            check_tree(parse_program(text_source("old.p4", text), options), options).warnings
        )
    except P4Error as error:
        return [each for each in error.diagnostics if each.severity == "error"]
