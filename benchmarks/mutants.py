"""How many one-token mistakes in the tutorials' solutions the generated tests catch.

A mutant counts if random packets, with random entries, can tell it from the original.
"""

import re
import sys
from pathlib import Path
from random import Random

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from helpers.corpus import SHARED
from helpers.traffic import Packets, changes_for
from p4interp.stf.judge import Judge
from p4interp.stf.runner import Run

from p4interp.analysis import testgen
from p4interp.control import ControlPlane, load_entries
from p4interp.control.formats.stf.printer import print_test
from p4interp.control.formats.stf.reader import read_test
from p4interp.control.formats.stf.snapshot import setup_of
from p4interp.loading import ProgramOptions, RunOptions, link, load_program
from p4interp.semantics.evaluator import Evaluator
from p4interp.support.diagnostics import P4Error
from p4interp.support.reading import text_source

MUTANTS, PACKETS = 100, 100
TOKEN = re.compile(r"//.*|/\*[\s\S]*?\*/|#.*|bit<\d+>|(\w+|[=!<>]=|&&|\|\||[-+&|^<>])")
PAIRS = (
    "== !=, < <=, > >=, < >, + -, && ||, & |, ^ |, true false, setValid setInvalid,"
    " srcAddr dstAddr, srcPort dstPort, ingress_port egress_port, accept reject"
)


def replacements(token):
    if re.fullmatch(r"\d+|0x[\dA-Fa-f]+", token):
        number = int(token, 16 if "x" in token else 10)
        return [str(each) for each in (number + 1, number - 1) if each >= 0]
    pairs = [pair.split() for pair in PAIRS.split(",")]
    return [pair[1 - pair.index(token)] for pair in pairs if token in pair]


def start(program):
    return link(program, ProgramOptions(), RunOptions())


class Solution:
    def __init__(self, path):
        self.path, self.text = path, path.read_text()
        program = load_program(path, ProgramOptions())
        suite = testgen.generate(start(program), seconds=3600)
        self.tests = [read_test(text_source("test.stf", test.text)) for test in suite.tests]
        scout, rng = start(program), Random(path.name)
        packets = Packets(scout)
        self.traffic = [(packets.make(rng), rng.randrange(4)) for _ in range(PACKETS)]
        for data, port in self.traffic[::3]:
            changes_for(scout, data, port, rng)
        for group in range(8):
            ControlPlane(scout).multicast_groups[group + 1] = [0, 1, 2]
        self.entries = text_source("entries.stf", print_test(setup_of(ControlPlane(scout))))
        self.outputs = list(self.replay(program))

    def mutants(self):
        for found in TOKEN.finditer(self.text):
            for token in replacements(found[1]) if found[1] else ():
                line = self.text.count("\n", 0, found.start()) + 1
                text = self.text[: found.start()] + token + self.text[found.end() :]
                yield self, text, f"{self.path.name}:{line}: `{found[1]}` to `{token}`"

    def replay(self, program):
        pipeline = start(program)
        load_entries(ControlPlane(pipeline), self.entries)
        return (Evaluator(pipeline).process(data, port) for data, port in self.traffic)

    def tells(self, mutant):
        return any(a != b for a, b in zip(self.replay(mutant), self.outputs, strict=True))

    def catches(self, mutant):
        for commands in self.tests:
            pipeline = start(mutant)
            run = Run(ControlPlane(pipeline), Evaluator(pipeline))
            try:
                run.execute(commands)
            except P4Error:
                return True
            if Judge(mutant, dict).failures(run):
                return True
        return False


def main():
    solutions = map(Solution, sorted((SHARED / "corpus/tutorials").glob("*/solution/*.p4")))
    mutants = [mutant for solution in solutions for mutant in solution.mutants()]
    Random(0).shuffle(mutants)
    told = caught = 0
    for solution, text, description in mutants:
        try:
            mutant = load_program(text_source(solution.path.name, text), ProgramOptions())
            if not solution.tells(mutant):
                continue
        except P4Error:  # It is no program, or it does not take the entries.
            continue
        told += 1
        if solution.catches(mutant):
            caught += 1
        else:
            print(f"missed {description}", flush=True)
        if told == MUTANTS:
            break
    print(f"caught {caught} of {told}")


if __name__ == "__main__":
    main()
