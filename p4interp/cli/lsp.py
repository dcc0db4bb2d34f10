"""`p4interp lsp`."""

import click

from p4interp.support.diagnostics import InputError


@click.command(short_help="Serve the Language Server Protocol, for an editor.")
@click.option("--stdio", is_flag=True, hidden=True, expose_value=False)  # Some editors add it.
def lsp() -> None:
    """Serve the Language Server Protocol on standard input and output.

    An editor starts this command. It then shows errors as you type, completes names, and more.

    \b
    Example:
      p4interp lsp
    """
    try:
        from p4interp.servers.lsp.server import serve
    except ModuleNotFoundError as error:
        message = f"the language server needs the module `{error.name}`"
        hint = "install the extra: pip install 'p4interp[lsp]'"
        raise InputError.of("missing-extra", message, hint=hint) from None
    click.get_current_context().exit(serve())
