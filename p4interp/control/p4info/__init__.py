"""A program's P4Info, as p4c gives it. It is written as text, and so needs no protobuf library."""

from p4interp.control.p4info.objects import describe

__all__ = ["describe"]
