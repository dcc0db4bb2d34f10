"""How every command reports a bug of ours."""

import os

from p4interp.support.diagnostics.diagnostic import Diagnostic

EXIT_STATUS = 70

_SWITCH = "P4INTERP_TRACEBACK"


def internal(message: str) -> Diagnostic:
    hint = f"this is a bug in p4interp; {_SWITCH}=1 shows where"
    return Diagnostic("internal", message, hint=hint)


def wants_traceback() -> bool:
    return bool(os.environ.get(_SWITCH))


def show_traceback() -> None:
    """Prints the traceback of the exception that is being handled, if the user asked for it."""
    if wants_traceback():
        import traceback

        traceback.print_exc()
