"""The tags on the rules of the type checker and the evaluator, as tables for docs/semantics.md.

A tag is a whole comment: `# E-IfT, E-IfF; "Conditional statement"`. Either half may be missing.
"""

import ast
import re
from typing import NamedTuple

from helpers.corpus import ROOT

_RULE = r"(?:(?:T|TS|Type|TyS|TyE|E|LE|LW)(?:-[A-Z][A-Za-z]*)+|Copy(?:In|Out|InOut))"
_TAG = re.compile(rf'# (?=[A-Z"])(?P<rules>{_RULE}(?:, {_RULE})*)?(?:; )?(?:"(?P<section>.+)")?$')


class Tag(NamedTuple):
    section: str
    rules: tuple[str, ...]
    path: str
    function: str


def tags_in(folder):
    for path in sorted((ROOT / folder).rglob("*.py")):
        text = path.read_text()
        functions = [n for n in ast.walk(ast.parse(text)) if isinstance(n, ast.FunctionDef)]
        for number, line in enumerate(text.splitlines(), 1):
            if found := _TAG.search(line):
                around = [f.name for f in functions if f.lineno <= number <= f.end_lineno]
                rules = tuple(found["rules"].split(", ")) if found["rules"] else ()
                relative = path.relative_to(ROOT).as_posix()
                yield Tag(found["section"] or "", rules, relative, around[0] if around else "")


def table_of(folder):
    """One row for each section of the specification."""
    sections = {}
    for tag in tags_in(folder):
        sections.setdefault(tag.section, []).append(tag)
    rows = ["| Section of the specification | Rules of Petr4 | Code |", "|---|---|---|"]
    for section in sorted(sections, key=lambda title: (not title, title.lower())):
        rules = dict.fromkeys(rule for tag in sections[section] for rule in tag.rules)
        links = dict.fromkeys(map(_link, sections[section]))
        rows.append(f"| {section or '(an extension)'} | {', '.join(rules)} | {', '.join(links)} |")
    return "\n".join(rows)


def _link(tag):
    module = tag.path.rpartition("/")[2].removesuffix(".py")
    return f"[`{'.'.join(filter(None, [module, tag.function]))}`](../{tag.path})"
