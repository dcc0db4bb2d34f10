"""The options that several commands share, gathered into one argument each."""

from collections.abc import Callable
from functools import wraps
from typing import Any, get_args

import click

from p4interp.loading import EngineName, ProgramOptions, RunOptions, Standard
from p4interp.semantics.runtime.havoc import POLICIES
from p4interp.support.project import read_defines

Command = Callable[..., Any]
Decorator = Callable[[Command], Command]


def _with(options: list[Decorator], command: Command) -> Command:
    for option in reversed(options):
        command = option(command)
    return command


def program_options(command: Command) -> Command:
    """Passes `options: ProgramOptions`."""

    @wraps(command)
    def gather(
        include_dirs: tuple[str, ...],
        defines: tuple[str, ...],
        target: str | None,
        extensions: tuple[str, ...],
        std: Standard | None,
        **others: Any,
    ) -> Any:
        options = ProgramOptions(include_dirs, read_defines(defines), target, extensions, std=std)
        return command(options=options, **others)

    return _with(
        [
            click.option(
                "-I", "include_dirs", metavar="DIR", multiple=True, help="Look for includes here."
            ),
            click.option(
                "-D", "defines", metavar="NAME[=VALUE]", multiple=True, help="Define a macro."
            ),
            click.option(
                "--target", metavar="NAME|FILE.py", help="Override the target that `main` implies."
            ),
            click.option(
                "--extension",
                "extensions",
                type=click.Choice(["unions"]),
                multiple=True,
                help="Allow a language extension.",
            ),
            click.option(
                "--std",
                type=click.Choice(get_args(Standard)),
                help="Name the language. Without this, the text decides.",
            ),
        ],
        gather,
    )


def run_options(default_engine: EngineName, *more_policies: str) -> Decorator:
    """Passes `run: RunOptions`. A command that adds policies finds its choice in `run.havoc`."""
    options: list[Decorator] = [
        click.option(
            "--engine",
            type=click.Choice(get_args(EngineName)),
            default=default_engine,
            show_default=True,
            help="The evaluator, the program as Python, as C, or as C where that pays.",
        ),
        click.option(
            "--havoc",
            type=click.Choice([*POLICIES, *more_policies]),
            default="target",
            show_default=True,
            help="What an undefined read gives.",
        ),
        click.option("--seed", type=int, default=0, metavar="N", help="Seed all randomness."),
        click.option(
            "--plugin", "plugins", metavar="FILE.py", multiple=True, help="Externs in Python."
        ),
        click.option("--safep4", is_flag=True, help="Run SafeP4 first; stop on a finding."),
        click.option("--pi4", is_flag=True, help="Run Π4 first; stop on a finding."),
    ]

    def decorate(command: Command) -> Command:
        @wraps(command)
        def gather(**given: Any) -> Any:
            names = "engine", "havoc", "seed", "plugins", "safep4", "pi4"
            run = RunOptions(**{name: given.pop(name) for name in names})
            return command(run=run, **given)

        return _with(options, gather)

    return decorate


def format_option(*more_formats: str) -> Decorator:
    """Passes `output_format: str`."""
    return click.option(
        "--format",
        "output_format",
        type=click.Choice(["text", "json", *more_formats]),
        default="text",
        show_default=True,
        help="`json` prints one object per line.",
    )


def jobs_option(command: Command) -> Command:
    """Passes `jobs: int`."""
    return click.option(
        "--jobs",
        "-j",
        type=click.IntRange(1),
        default=1,
        metavar="N",
        help="Work in this many processes.",
    )(command)
