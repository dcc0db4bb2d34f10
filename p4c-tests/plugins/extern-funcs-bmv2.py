"""An extern function that writes to its argument."""

from p4interp.plugin import Ref


def extern_func(destination: Ref[int], source: int) -> None:
    destination.value = source
