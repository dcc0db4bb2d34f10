"""The native architectures of Tofino 1 and Tofino 2. See docs/tofino.md."""

from .switch import T2na, Tna

__all__ = ["T2na", "Tna"]
