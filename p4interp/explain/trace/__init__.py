"""What happened to one packet, as data and as text. See docs/traces.md."""

from p4interp.explain.trace.recorder import record
from p4interp.explain.trace.steps import Step, Trace

__all__ = ["Step", "Trace", "record"]
