"""`p4c`, `p4c-bm2-ss` and `p4test`: they check a program, and write its JSON file and P4Info."""

import os
import sys
from argparse import Namespace
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import get_args

from p4interp.bmv2 import p4info_files
from p4interp.bmv2.flags import Parser, warn_of_ignored
from p4interp.control import bmv2_json
from p4interp.frontend.preprocessor.text import preprocessed_text
from p4interp.frontend.syntax import ast
from p4interp.frontend.syntax.printer import show
from p4interp.loading import (
    ProgramOptions,
    RunOptions,
    Standard,
    check_tree,
    link,
    parse_options,
    read_program,
)
from p4interp.support.diagnostics import Diagnostic, InputError, P4Error
from p4interp.support.diagnostics.render import report, write
from p4interp.support.reading import noting_files_read, read_source
from p4interp.support.writing import protect_inputs, write_file

_STANDARDS: dict[str, Standard] = {
    prefix + standard.removeprefix("p4-"): standard
    for standard in get_args(Standard)
    for prefix in ("", "p4-", "p4_", "P4-")
}
_SUMMARIES = {
    "p4c": "Checks a program, and writes FOLDER/NAME.json for `simple_switch`.",
    "p4c-bm2-ss": "Checks a program, and writes a JSON file for `simple_switch`.",
    "p4test": "Checks a program.",
}
_EVERY_WARNING = "*"


def compile_program(name: str, arguments: list[str]) -> int:
    given = _read_flags(name, arguments)
    warn_of_ignored(name, given.ignored)
    if name == "p4c" and given.target != "bmv2":
        message = f"p4interp's p4c stands in only for the target `bmv2`, not `{given.target}`"
        raise InputError.of("bad-option", message, hint="`p4interp run` runs the other targets")
    with noting_files_read() as inputs:
        outputs = dict(_outputs(name, given))
    if given.dependencies:
        outputs.update(_dependency_file(given, list(outputs), inputs))
    protect_inputs(outputs, inputs, "output")
    for path, content in outputs.items():
        write_file(path, content)
    return 0


def _outputs(name: str, given: Namespace) -> Iterator[tuple[Path, str | bytes]]:
    options, source = _program_options(name, given), read_source(given.program)
    if given.preprocess_only:
        write(preprocessed_text(source, parse_options(options)), sys.stdout)
        return
    written = read_program(source, options)
    tree = written if isinstance(written, ast.Program) else written.translate()
    if given.pp:
        yield given.pp, show(tree) if isinstance(written, ast.Program) else written.as_p4_16()[0]
    if given.parse_only:
        return
    program = check_tree(tree, options)
    _report_warnings(program.warnings, given)
    p4info_paths = p4info_files.requested(
        given.p4info_files, given.p4info_file, given.p4info_format
    )
    if name == "p4test" and not p4info_paths:
        return  # It takes a program for any architecture, and one with no `main`.
    pipeline = link(program, options, RunOptions())
    yield from p4info_files.contents(pipeline, p4info_paths)
    if path := _json_path(name, given):
        text = preprocessed_text(source, parse_options(options))
        yield path, bmv2_json.write(pipeline, bmv2_json.Embedded(source.name, text, options.std))
        if name == "p4c":
            yield path.with_suffix(".p4i"), text


def _json_path(name: str, given: Namespace) -> Path | None:
    if name == "p4c":
        return Path(given.output or ".", f"{Path(given.program).stem}.json")
    return Path(given.output) if given.output else None


def _program_options(name: str, given: Namespace) -> ProgramOptions:
    defines = {} if name == "p4test" else {"__TARGET_BMV2__": "1"}
    for macro, equals, value in (text.partition("=") for text in given.defines):
        if macro not in given.undefines:
            defines[macro] = value if equals else "1"
    own_library = filter(None, [os.environ.get("P4C_16_INCLUDE_PATH")])  # p4c reads it too.
    folders = [*given.include_dirs, *own_library]
    return ProgramOptions(folders, defines, std=_STANDARDS.get(given.std))


def _report_warnings(diagnostics: Iterable[Diagnostic], given: Namespace) -> None:
    """The flags take our own codes. p4c's `unused` covers those that start with that word."""

    def is_among(diagnostic: Diagnostic, flags: list[str]) -> bool:
        codes = [code.replace("_", "-") for flag in flags for code in flag.split(",")]
        return any(code == _EVERY_WARNING or diagnostic.code.startswith(code) for code in codes)

    shown = [
        replace(each, severity="error") if is_among(each, given.fatal) else each
        for each in dict.fromkeys(diagnostics)
        if each.severity == "error" or not is_among(each, given.silenced)
    ]
    if any(each.severity == "error" for each in shown):
        raise P4Error(*shown)
    report(shown)


def _dependency_file(
    given: Namespace, outputs: list[Path], inputs: list[str]
) -> Iterator[tuple[Path, str]]:
    """A rule for `make`, as `cpp -MD` writes one."""

    def quoted(path: object) -> str:
        return str(path).replace("$", "$$").replace("#", "\\#").replace(" ", "\\ ")

    needed = [quoted(path) for path in dict.fromkeys(inputs)]
    rules = [f"{' '.join(given.rule_targets or map(quoted, outputs))}: {' '.join(needed)}"]
    if given.phony_rules:
        rules += [f"{path}:" for path in needed[1:]]
    path = given.dependency_file or Path(Path(given.program).stem + ".d")
    yield path, "\n".join(rules) + "\n"


def _read_flags(name: str, arguments: list[str]) -> Namespace:
    parser = Parser(name, _SUMMARIES[name])
    add = parser.add_argument
    add("program", help="The P4 file.")
    add("-o", "--output", metavar="FOLDER" if name == "p4c" else "FILE", help="For the JSON file.")
    add("-I", dest="include_dirs", action="append", default=[], metavar="DIR")
    add("-D", dest="defines", action="append", default=[], metavar="NAME[=VALUE]")
    add("-U", dest="undefines", action="append", default=[], metavar="NAME")
    add("--std", "--p4v", "-x", choices=_STANDARDS, metavar="p4-14|p4-16")
    add("--p4-14", dest="std", action="store_const", const="14", help="The same as --std p4-14.")
    add("--target", "-b", default="bmv2")
    add("--arch", "-a", help="The package of `main` decides.")
    add("--p4runtime-files", dest="p4info_files", action="append", default=[], metavar="FILE,...")
    add("--p4runtime-file", dest="p4info_file", type=Path, metavar="FILE")
    add("--p4runtime-format", dest="p4info_format", choices=p4info_files.FORMATS, default="binary")
    add("-E", dest="preprocess_only", action="store_true", help="Print the preprocessed program.")
    add("--parse-only", action="store_true")
    add("--pp", type=Path, metavar="FILE", help="Write the program as it was parsed.")
    add("--Wdisable", dest="silenced", action="append", default=[], metavar="=CODE")
    add("--Werror", dest="fatal", action="append", default=[], metavar="=CODE")
    add("-MD", dest="dependencies", action="store_true", help="Write a rule for make.")
    add("-MF", dest="dependency_file", type=Path, metavar="FILE")
    add("-MT", "-MQ", dest="rule_targets", action="append", metavar="TARGET")
    add("-MP", dest="phony_rules", action="store_true")
    add("-V", action="version", version=f"{name}: a stand-in, from p4interp")
    add("--emit-externs", "--validate", "--nocpp", "-c", "-g", action="store_true", help="Implied.")
    parser.ignore("-v", "--debug", "--ndebug", "--loopsUnroll", "--parser-inline-opt", "-S", "-MG")
    parser.ignore("--testJson", "--preferSwitch", "--keepTuples", "--doNotEmitIncludes")
    parser.ignore("--p4runtime-entries-files", "--p4runtime-entries-file", "--metrics", values=1)
    parser.ignore("--top4", "--dump", "--toJSON", "--toJson", "-T", "--maxErrorCount", values=1)
    parser.ignore("--excludeFrontendPasses", "--excludeMidendPasses", values=1)
    parser.ignore("--disable-annotations", "--Wwarn", "--Winfo", "-O", "-W", values=1)
    return parser.parse_args(list(_spelt_out(arguments)))


def _spelt_out(arguments: list[str]) -> Iterator[str]:
    """p4c's flags for warnings take a value only after `=`, and its driver hands some flags on."""
    remaining = iter(arguments)
    for argument in remaining:
        flag, _, handed_on = argument.partition("=")
        if argument in ("--Wdisable", "--Werror", "--Wwarn", "--Winfo"):
            yield f"{argument}={_EVERY_WARNING}"
        elif flag in ("-Xp4c", "-Xpreprocessor"):
            yield from _spelt_out((handed_on or next(remaining, "")).split())
        else:
            yield argument
