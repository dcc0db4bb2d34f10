"""Source text, places in it, and what we say about them."""

from p4interp.support.diagnostics.diagnostic import Diagnostic, InputError, Label, P4Error, Severity
from p4interp.support.diagnostics.source import NOWHERE, Source, Span

__all__ = ["NOWHERE", "Diagnostic", "InputError", "Label", "P4Error", "Severity", "Source", "Span"]
