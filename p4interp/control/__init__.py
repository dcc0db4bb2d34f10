"""The one control-plane model, which Python, entries files, STF and P4Runtime all go through."""

from p4interp.control.plane import ControlPlane
from p4interp.control.readers import load_entries

__all__ = ["ControlPlane", "load_entries"]
