"""The Portable NIC Architecture, by its specification."""

from .nic import Pna

__all__ = ["Pna"]
