"""Source text, places in it, and what we say about them."""

from p4interp.support.diagnostics.diagnostic import Diagnostic, InputError, Label, P4Error, Severity
from p4interp.support.diagnostics.source import NOWHERE, ExpandedSpan, FileLine, Source, Span

__all__ = [
    "NOWHERE",
    "Diagnostic",
    "ExpandedSpan",
    "FileLine",
    "InputError",
    "Label",
    "P4Error",
    "Severity",
    "Source",
    "Span",
]
