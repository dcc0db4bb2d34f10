"""A switch class for Mininet scripts. See docs/net.md."""

from p4interp.dataplane.net.mininet import P4Switch

__all__ = ["P4Switch"]
