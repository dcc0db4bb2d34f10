"""From a file to a typed program, and from there to a pipeline."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from p4interp import ir
from p4interp.semantics.architecture import registry
from p4interp.support.diagnostics import P4Error, Source
from p4interp.support.reading import read_source
from p4interp.support.recursion import deep_recursion

if TYPE_CHECKING:
    from p4interp.frontend import p4_14
    from p4interp.frontend.elaboration import Index
    from p4interp.frontend.syntax import ParseOptions, ast
    from p4interp.semantics.architecture.pipeline import Engine, Pipeline
    from p4interp.semantics.runtime.havoc import Policy
    from p4interp.support.project import Project

EngineName = Literal["reference", "compiled", "native", "auto"]
Standard = Literal["p4-14", "p4-16"]

_CORE_INCLUDES = Path(__file__).parent / "frontend" / "include"


@dataclass(frozen=True)
class ProgramOptions:
    include_dirs: Sequence[str | Path] = ()
    defines: Mapping[str, str] = field(default_factory=dict)
    target: str | None = None  # A name or a Python file.
    extensions: Sequence[str] = ()
    confined: bool = False  # Include nothing from outside `include_dirs` and our own files.
    std: Standard | None = None  # The language. Without it, the text decides.
    # Text that stands for an included file, by the file's real path: an editor's unsaved buffers.
    buffers: Mapping[str, Source] = field(default_factory=dict)

    def within(self, project: Project) -> ProgramOptions:
        """These options over those of `p4interp.toml`."""
        return replace(
            self,
            include_dirs=(*self.include_dirs, *project.include_dirs),
            defines={**project.defines, **self.defines},
            target=self.target or project.target,
        )


@dataclass(frozen=True)
class RunOptions:
    engine: EngineName = "reference"
    havoc: Policy = "target"
    seed: int = 0
    plugins: Sequence[str | Path] = ()
    safep4: bool = False
    pi4: bool = False
    target_settings: Mapping[str, int] = field(default_factory=dict)  # Such as `drop_port`.

    def within(self, project: Project) -> RunOptions:
        return replace(self, plugins=self.plugins or project.plugins)


def parse_options(options: ProgramOptions) -> ParseOptions:
    from p4interp.frontend.syntax import ParseOptions

    return ParseOptions(
        include_dirs=tuple(map(Path, options.include_dirs)),
        library_dirs=(_CORE_INCLUDES, *registry.include_dirs(options.target)),
        defines={**registry.macros(options.target), **options.defines},
        extensions=frozenset(options.extensions),
        confined=options.confined,
        buffers=options.buffers,
        installed_targets=registry.default_macros if options.target is None else list,
    )


@deep_recursion
def read_program(
    program: str | Path | Source, options: ProgramOptions
) -> ast.Program | p4_14.Program:
    """The tree of a program, in its own language."""
    from p4interp.frontend.syntax import parse

    source = program if isinstance(program, Source) else read_source(program)
    reading = parse_options(options)
    failure = None
    if options.std != "p4-14":
        try:
            return parse(source, reading)
        except P4Error as error:
            if options.std or error.diagnostics[0].code in ("limit-exceeded", "unknown-extension"):
                raise
            failure = error
    from p4interp.frontend import p4_14

    if failure is None:
        return p4_14.parse(source, reading)
    if older := p4_14.parse_if_recognised(source, reading):
        return older
    raise failure


@deep_recursion
def parse_program(program: str | Path | Source, options: ProgramOptions) -> ast.Program:
    """The tree of a program, or of its translation if it is in P4_14."""
    from p4interp.frontend.syntax import ast

    tree = read_program(program, options)
    return tree if isinstance(tree, ast.Program) else tree.translate()


def load_program(program: str | Path | Source, options: ProgramOptions) -> ir.Program:
    return _elaborate(parse_program(program, options), options, None)


@deep_recursion
def check_tree(
    tree: ast.Program, options: ProgramOptions, index: Index | None = None
) -> ir.Program:
    """The typed program, with every warning: those of its target too, if it has one."""
    from p4interp.frontend.elaboration import Index
    from p4interp.frontend.lint import lint

    index = index or Index()
    program = _elaborate(tree, options, index)
    program.warnings = tuple(lint(tree, program, index, restrictions_of(program, options)))
    return program


@deep_recursion
def _elaborate(tree: ast.Program, options: ProgramOptions, index: Index | None) -> ir.Program:
    from p4interp.frontend.elaboration import elaborate
    from p4interp.frontend.extensions import desugar

    try:
        return elaborate(desugar(tree), index)
    except P4Error as error:
        from p4interp.frontend.missing_includes import with_include_hints

        folders = list(map(Path, parse_options(options).library_dirs))
        raise with_include_hints(error, tree, folders) from None


def restrictions_of(program: ir.Program, options: ProgramOptions) -> ir.Restrictions:
    try:
        return registry.select_target(program, options.target).restrictions
    except P4Error:  # A program that no target runs can still be checked.
        return ir.Restrictions()


@deep_recursion
def link(program: ir.Program, options: ProgramOptions, run: RunOptions) -> Pipeline:
    """The program on its target, with state of its own."""
    from p4interp.semantics.architecture.pipeline import Pipeline
    from p4interp.semantics.runtime.state import Runtime

    architecture = registry.select_target(program, options.target)
    plugins = [registry.load_module(path) for path in run.plugins]
    runtime = Runtime(program, run.seed, run.target_settings)
    return Pipeline(program, architecture, runtime, run.havoc, plugins)


@deep_recursion
def start_engine(pipeline: Pipeline, name: EngineName) -> Engine:
    if name == "compiled":
        from p4interp.backends.python import compile_pipeline

        return compile_pipeline(pipeline)
    if name in ("native", "auto"):
        from p4interp.backends.tiers import TieredEngine

        return TieredEngine(pipeline, must_be_native=name == "native")
    from p4interp.semantics.evaluator import Evaluator

    return Evaluator(pipeline)
