"""The `p4interp` command, which imports only the subcommand that it runs."""

import io
import os
import sys
from importlib import import_module
from pathlib import Path
from typing import NoReturn

import click

from p4interp.support import gc_tuning, interruption
from p4interp.support.decimals import allowing_wide_decimals
from p4interp.support.diagnostics import Diagnostic, P4Error, bugs
from p4interp.support.entry_points import entry_points
from p4interp.support.recursion import deep_recursion

_BUILT_IN = (
    "parse",
    "check",
    "generate",
    "info",
    "run",
    "replay",
    "switch",
    "net",
    "playground",
    "lsp",
    "bmv2",
)
_GROUP = "p4interp.commands"


class _LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return [*_BUILT_IN, *entry_points(_GROUP)]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name in _BUILT_IN:
            module, attribute = f"p4interp.cli.{cmd_name}", cmd_name
        elif cmd_name in entry_points(_GROUP):
            module, _, attribute = entry_points(_GROUP)[cmd_name].partition(":")
        else:
            return None
        command: click.Command = getattr(import_module(module), attribute)
        return command


@click.group(cls=_LazyGroup, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="p4interp")
def p4interp() -> None:
    """A definitional interpreter and software switch for P4.

    \b
    Example:
      p4interp test examples/router
    """


def main() -> NoReturn:
    gc_tuning.collect_rarely()
    interruption.interrupt_on_sigterm()
    for name in "stdout", "stderr":
        if getattr(sys, name) is None:  # The shell has closed it.
            setattr(sys, name, Path(os.devnull).open("w", encoding="utf-8"))  # noqa: SIM115
    try:
        with allowing_wide_decimals(), deep_recursion:
            status = p4interp.main(prog_name="p4interp", standalone_mode=False)
        sys.stdout.flush()
    except click.ClickException as error:
        _show_usage_error(error)
        status = error.exit_code
    except (click.Abort, KeyboardInterrupt):
        status = interruption.EXIT_STATUS
    except P4Error as error:
        _report(*error.diagnostics)
        status = error.exit_status
    except BrokenPipeError:
        # The reader, such as `head`, has seen enough. Python would flush again on its way out.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        status = 1
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        _report(Diagnostic("system-error", f"{place}{error.strerror or error}"))
        status = 2
    except Exception as error:
        if bugs.wants_traceback():
            raise
        _report(bugs.internal(f"{type(error).__name__}: {error}"))
        status = bugs.EXIT_STATUS
    gc_tuning.skip_final_collection()
    sys.exit(status if isinstance(status, int) else 0)


def _show_usage_error(error: click.ClickException) -> None:
    """Its message may quote an argument, such as a file's name, that would drive a terminal."""
    from p4interp.support.diagnostics.render import printable, write

    error.show(text := io.StringIO())
    write(printable(text.getvalue(), keep="\n"), sys.stderr)


def _report(*diagnostics: Diagnostic) -> None:
    from p4interp.support.diagnostics.render import report

    report(diagnostics)
