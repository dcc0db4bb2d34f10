"""Mutates the tokens of P4 programs, and looks for inputs on which `check` crashes or hangs.

python tests/support/fuzz.py --cases 50000 --out crashes FOLDER...
"""

import argparse
import random
import signal
import tempfile
import traceback
from collections import Counter
from pathlib import Path

from p4interp.cli.check import _diagnose, _Request
from p4interp.diagnostics import P4Error, sarif
from p4interp.diagnostics.reading import read_source
from p4interp.diagnostics.render import as_json, render
from p4interp.loading import ProgramOptions
from p4interp.syntax.lexer import is_directive, tokenize
from p4interp.syntax.parser.cursor import RESERVED, is_name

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
CLOSERS = {"(": ")", "{": "}", "[": "]"}


def load_seeds(folders):
    """The small programs in some folders, as pairs of a path and its tokens."""
    seeds = []
    for path in sorted(path for folder in folders for path in Path(folder).glob("*.p4")):
        if path.stat().st_size < MOST_TOKENS * 10:
            try:
                tokens = tokenize(read_source(path)).texts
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


def swap_in_kind(tokens, at, chance):
    token = tokens[at]
    names = [each for each in tokens if is_name(each)] or ["x"]
    for family in FAMILIES:
        if token in family.split():
            return chance.choice(family.split())
    if token[0].isdigit() or token[0] == '"' or token in ("true", "false"):
        return chance.choice(VALUES.split() if chance.random() < 0.7 else names)
    if not is_name(token):
        return None
    following = tokens[at + 1] if at + 1 < len(tokens) else ""
    others = TYPES.split() if is_name(following) else VALUES.split()
    roll = chance.random()
    if roll < 0.15:
        return token + chance.choice(SUFFIXES.split())
    return chance.choice(others if roll < 0.35 else names)


def mutate(tokens, chance):
    tokens = list(tokens)
    for _ in range(chance.choice((1, 1, 1, 2, 3))):
        if not tokens:
            break
        at = chance.randrange(len(tokens))
        roll = chance.random()
        if roll < 0.65:
            for index in chance.choices(range(len(tokens)), k=20):
                if replacement := swap_in_kind(tokens, index, chance):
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
        token + ("\n" if is_directive(token) or token in ";{}" else " ") for token in tokens
    )


def verdict(path, include_dir):
    """The code of the first error, or `ok`. A crash is raised."""
    options = ProgramOptions(include_dirs=[include_dir], extensions=["unions"])
    try:
        diagnostics = list(_diagnose(_Request(options, "json", False), str(path)))
    except P4Error as error:
        diagnostics = error.diagnostics
        assert any(each.severity == "error" for each in diagnostics)
    for each in diagnostics:
        assert each.code != "internal", each.message
        render(each), as_json(each), sarif.as_result(each, str(path))
    return next((each.code for each in diagnostics if each.severity == "error"), "ok")


def time_is_up(*_):
    raise TimeoutError


def fuzz(seeds, numbers, scratch):
    """Counts of the verdicts, and the shortest program for each place that crashed."""
    verdicts, crashes = Counter(), {}
    previous = signal.signal(signal.SIGPROF, time_is_up)
    for number in numbers:
        chance = random.Random(number)
        origin, tokens = chance.choice(seeds)
        text = mutate(tokens, chance)
        (scratch / "case.p4").write_text(text)
        signal.setitimer(signal.ITIMER_PROF, SECONDS_PER_CASE)
        try:
            verdicts[verdict(scratch / "case.p4", origin.parent)] += 1
        except Exception as error:
            frame = traceback.extract_tb(error.__traceback__)[-1]
            place = f"{type(error).__name__}-{Path(frame.filename).stem}-{frame.name}"
            verdicts["CRASH"] += 1
            crashes[place] = min(crashes.get(place, text), text, key=len)
        finally:
            signal.setitimer(signal.ITIMER_PROF, 0)
    signal.signal(signal.SIGPROF, previous)
    return verdicts, crashes


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+")
    parser.add_argument("--cases", type=int, default=1000)
    parser.add_argument("--first", type=int, default=0, help="the seed of the first case")
    parser.add_argument("--out", type=Path, required=True, help="where to keep the crashes")
    arguments = parser.parse_args()
    numbers = range(arguments.first, arguments.first + arguments.cases)
    with tempfile.TemporaryDirectory() as scratch:
        verdicts, crashes = fuzz(load_seeds(arguments.folders), numbers, Path(scratch))
    arguments.out.mkdir(parents=True, exist_ok=True)
    for place, text in crashes.items():
        (arguments.out / f"{place}.p4").write_text(text)
    print(dict(verdicts.most_common()), *crashes, sep="\n")
    raise SystemExit(bool(crashes))


if __name__ == "__main__":
    main()
