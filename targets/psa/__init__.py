"""The Portable Switch Architecture, by its specification."""

from .switch import Psa

__all__ = ["Psa"]
