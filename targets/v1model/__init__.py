"""V1Model, as BMv2's `simple_switch` runs it."""

from .switch import V1Model

__all__ = ["V1Model"]
