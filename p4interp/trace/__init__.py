"""What happened to one packet, as data and as text. See docs/traces.md."""

from p4interp.trace.recorder import record
from p4interp.trace.steps import Step, Trace

__all__ = ["Step", "Trace", "record"]
