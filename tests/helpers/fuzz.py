"""Mutates the tokens of P4 programs, and looks for inputs on which `check` crashes or hangs.

python tests/helpers/fuzz.py --cases 50000 --out crashes FOLDER...
"""

import argparse
import json
import random
import re
import signal
import tempfile
from collections import Counter
from pathlib import Path
from typing import NamedTuple

from click.testing import CliRunner

from p4interp.cli.check import check
from p4interp.frontend.preprocessor.sections import sections
from p4interp.frontend.syntax.parser.cursor import RESERVED, is_name
from p4interp.support.diagnostics import P4Error
from p4interp.support.reading import read_source

MOST_TOKENS = 700
SECONDS_PER_CASE = 10

# A token that is swapped within its family usually gets past the parser, to the type checker.
FAMILIES = [
    "+ - * / % & | ^ << >> ++ |+| |-| == != <= >= && ||",
    "= += -= <<= >>= |= /= |+|=",
    "in out inout",
    "header struct header_union union",
    "bit int varbit",
    "typedef type",
    "parser control package",
    "exit return break continue",
    "exact lpm ternary range optional selector",
    "&&& ..",
]
VALUES = """0 1 2 -1 255 4294967296 0w0 1s0 1w1 8w300 8s128 65536w1 99999999999w1 (1<<70) (1/0)
    (1<<(1<<40)) true "s" _ default this ... {} {#} {...} {1,2} {a=1} {{1}} error.NoError"""
TYPES = """bool int string void error match_kind bit<0> bit<8> int<1> varbit<8> tuple<>
    tuple<bit<8>,bool> list<bit<8>> bit<8>[2] _"""
SUFFIXES = """() (1) [0] [-1] [7:0] [0+:1] <bit<8>> <_>() .apply() .isValid() .setValid() .next
    .last .size .hit .action_run .minSizeInBits() .push_front(1) .lastIndex"""
NOISE = [*sorted(RESERVED), *'{}()[]<>;,.:?@#"\\', "/*", "\n#if", "\n#define", "@pragma", "\x1b"]


class Language(NamedTuple):
    """What a token may be replaced with."""

    families: list[str]
    values: str
    suffixes: str
    keywords: str = ""  # Those that P4_16 does not reserve.


P4_16 = Language(FAMILIES, VALUES, SUFFIXES)
P4_14 = Language(
    [
        "+ - * / % & | ^ << >> == != <= >= < > and or",
        "header metadata",
        "counter meter register",
        "parser parser_exception",
        "return parse_error",
        "direct static",
        "size min_size max_size",
        "width instance_count length max_length",
        "exact lpm ternary range valid",
        "update verify",
        "hit miss default",
        "next last",
        "signed saturating",
        "add_header remove_header push pop resubmit recirculate truncate clone_i2e clone_e2i",
        "modify_field add_to_field subtract_from_field bit_not copy_header count generate_digest"
        " modify_field_from_rng push clone_i2i clone_egress_pkt_to_egress",
        "add subtract bit_and bit_orca shift_left shift_right min modify_field_conditionally"
        " modify_field_rng_uniform register_read register_write execute_meter",
    ],
    """0 1 2 -1 255 4294967296 0'0 1'1 8'300 8s128 65536'1 99999999999'1 (1<<70) (1/0) (1<<(1<<40))
    true * latest latest.a payload next current(0,8) valid(standard_metadata) standard_metadata
    standard_metadata.egress_spec standard_metadata.parser_status ingress egress start accept
    p4_pe_default intrinsic_metadata hdr main hash""",
    "[0] [-1] [next] [last] .valid +1 <<3 ==1 *-2 (signed) (saturating) ()",
    """header_type fields field_list field_list_calculation calculated_field input algorithm
    output_width extract set_metadata reads actions apply default_action action_profile type
    mask""",
)
CLOSERS = {"(": ")", "{": "}", "[": "]"}


def tokens_of(source):
    """A whole directive is one token, with a newline in front."""
    return [
        token
        for section in sections(source)
        for token in ([f"\n{section.text}"] if section.is_directive else section.tokens.texts)
    ]


def load_seeds(folders):
    """The small programs in some folders, as pairs of a path and its tokens."""
    seeds = []
    for path in sorted(path for folder in folders for path in Path(folder).glob("*.p4")):
        if path.stat().st_size < MOST_TOKENS * 10:
            try:
                tokens = tokens_of(read_source(path))
            except P4Error:
                continue
            if 0 < len(tokens) <= MOST_TOKENS:
                seeds.append((path, tokens))
    return seeds


def group_end(tokens, start):
    """The end of the statement or declaration that goes on from `start`."""
    depth = 0
    for index in range(start, len(tokens)):
        depth += (tokens[index] in CLOSERS) - (tokens[index] in CLOSERS.values())
        if depth < 0:
            return index
        if depth == 0 and tokens[index] in (";", "}"):
            return index + 1
    return len(tokens)


def role(tokens, at):
    """A guess at what a name does, from its neighbours."""
    before, after = tokens[at - 1], tokens[(at + 1) % len(tokens)]
    if before == ".":
        return "member"
    if is_name(after) or (before in ("<", "(") and after in (">", ">>")):
        return "type"
    if before in ("return", "else") or not (before.isidentifier() or before in (">", "@", "]")):
        return "place" if before in (";", "{", "}", "else") else "value"
    return "declared"


def swap_in_kind(tokens, at, chance, language):
    token = tokens[at]
    for family in language.families:
        if token in family.split() and (token != "=" or chance.random() < 0.1):
            return chance.choice(family.split())
    is_literal = token[0].isdigit() or token[0] == '"' or token in ("true", "false")
    keywords = " ".join([language.keywords, *language.families]).split()
    if not is_literal and (not is_name(token) or token in keywords):
        return None
    kind = "value" if is_literal else role(tokens, at)
    roll = chance.random()
    if kind == "declared" and roll < 0.8:
        return None
    if kind in ("value", "member") and roll < 0.2:
        return token + " " + chance.choice(language.suffixes.split())
    if kind in ("value", "type") and roll < 0.6:
        return chance.choice((language.values if kind == "value" else TYPES).split())
    names = [i for i, each in enumerate(tokens) if is_name(each) and each not in keywords]
    alike = [tokens[i] for i in names if roll > 0.95 or role(tokens, i) == kind]
    return chance.choice(alike or [None])


def mutate(tokens, chance, language=P4_16):
    tokens = list(tokens)
    for _ in range(chance.choice((1, 1, 1, 2, 3))):
        if not tokens:
            break
        at = chance.randrange(len(tokens))
        roll = chance.random()
        if roll < 0.65:
            for index in chance.choices(range(len(tokens)), k=20):
                if replacement := swap_in_kind(tokens, index, chance, language):
                    tokens[index] = replacement
                    break
        elif roll < 0.9:
            starts = [0, *(i + 1 for i, token in enumerate(tokens) if token in (";", "{", "}"))]
            start, to = chance.choices(starts, k=2)
            end = group_end(tokens, start)
            if roll < 0.73:
                del tokens[start:end]
            else:
                to = start if roll < 0.79 else to
                tokens[to:to] = tokens[start:end]
        elif roll < 0.95:
            del tokens[at]
        else:
            tokens.insert(at, chance.choice(NOISE))
    return "".join(
        token + ("\n" if token.startswith("\n") or token in ";{}" else " ") for token in tokens
    )


def verdict(path, include_dir):
    """The code and the message of the first error."""
    arguments = ["--format=json", "--extension=unions", f"-I{include_dir}", str(path)]
    result = CliRunner().invoke(check, arguments, catch_exceptions=False)
    errors = [d for d in json.loads(result.stdout)["diagnostics"] if d["severity"] == "error"]
    assert bool(errors) == bool(result.exit_code)
    return (errors[0]["code"], errors[0]["message"]) if errors else ("ok", "")


def time_is_up(*_):
    raise TimeoutError


def fuzz(seeds, numbers, scratch, language=P4_16):
    """Counts of the verdicts, and the shortest program for each kind of crash."""
    verdicts, crashes = Counter(), {}
    path = scratch / "case.p4"
    previous = signal.signal(signal.SIGPROF, time_is_up)
    for number in numbers:
        chance = random.Random(number)
        origin, tokens = chance.choice(seeds)
        text = mutate(tokens, chance, language)
        path.write_text(text)
        signal.setitimer(signal.ITIMER_PROF, SECONDS_PER_CASE)
        try:
            code, message = verdict(path, origin.parent)
        finally:
            signal.setitimer(signal.ITIMER_PROF, 0)
        verdicts[code] += 1
        if code == "internal":
            kind = re.sub(r"[\W\d]+", "-", message.removeprefix(f"{path}: "))[:60]
            crashes[kind] = min(crashes.get(kind, text), text, key=len)
    signal.signal(signal.SIGPROF, previous)
    return verdicts, crashes


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+")
    parser.add_argument("--cases", type=int, default=1000)
    parser.add_argument("--first", type=int, default=0, help="the seed of the first case")
    parser.add_argument("--out", type=Path, required=True, help="where to keep the crashes")
    parser.add_argument("--p4-14", action="store_true", help="the programs are in P4_14")
    arguments = parser.parse_args()
    language = P4_14 if arguments.p4_14 else P4_16
    numbers = range(arguments.first, arguments.first + arguments.cases)
    with tempfile.TemporaryDirectory() as scratch:
        verdicts, crashes = fuzz(load_seeds(arguments.folders), numbers, Path(scratch), language)
    arguments.out.mkdir(parents=True, exist_ok=True)
    for kind, text in crashes.items():
        (arguments.out / f"{kind}.p4").write_text(text)
    print(dict(verdicts.most_common()), *crashes, sep="\n")
    raise SystemExit(bool(crashes))


if __name__ == "__main__":
    main()
