"""Standard output, which under `--format json` holds nothing but JSON."""

import sys
from contextlib import redirect_stdout
from typing import TextIO

import click


def claim_output(is_data: bool) -> TextIO:
    """Where results go. If they are data, what a user's Python prints goes to standard error."""
    output = sys.stdout
    if is_data:
        click.get_current_context().with_resource(redirect_stdout(sys.stderr))
    return output
