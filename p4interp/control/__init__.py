"""The one control-plane model, which Python, entries files, STF and P4Runtime all go through."""

from p4interp.control.formats import load_entries
from p4interp.control.plane import ControlPlane

__all__ = ["ControlPlane", "load_entries"]
